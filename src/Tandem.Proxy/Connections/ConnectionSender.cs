namespace Tandem.Proxy;

/// <summary>Sends a message over a connection that there is, or over a new one (RFC 3261 18.1.1, 18.2.2).</summary>
internal static class ConnectionSender
{
    public static bool Send(Worker worker, RoutingProgram program, in Hop hop, ReadOnlySpan<byte> message)
    {
        if ((Find(program, hop) ?? Open(worker, program, hop, message)) is not { } connection)
        {
            return false;
        }

        connection.Watch(message);
        if (!connection.Send(message))
        {
            string reason = connection.Link.IsClosed ? "its connection has ended" : "the peer does not read";
            Complain(worker, hop, message, reason);
            return false;
        }

        if (hop.Use.HasFlag(ConnectionUse.Close) && !message.StartsWith("SIP/2.0 1"u8))
        {
            connection.Close();
        }

        return true;
    }

    /// <summary>The connection that a message would take without another being opened.</summary>
    public static SipConnection? Find(RoutingProgram program, in Hop hop)
    {
        ConnectionRegistry registry = program.Server.Connections;
        ListenSocket socket = hop.Socket!;
        TlsChoice? tls = program.Tcp.MatchesTlsDomain && socket.Transport == Transport.Tls ? ChoiceOf(hop) : null;
        return registry.Find(hop.ConnectionId, hop.Destination.Address)
            ?? registry.Find(socket.Transport, hop.Destination, socket.Local, tls);
    }

    private static TlsChoice ChoiceOf(in Hop hop) => hop.Tls ?? TlsChoice.None;

    private static SipConnection? Open(Worker worker, RoutingProgram program, in Hop hop, ReadOnlySpan<byte> message)
    {
        if (hop.Socket!.Transport.IsWebSocket() || hop.Use.HasFlag(ConnectionUse.NoConnect) || program.Tcp.NeverConnects)
        {
            Complain(worker, hop, message, "it has no connection, and none may be opened");
            return null;
        }

        // Of two workers that need the same peer, the second takes the first one's connection.
        lock (worker.Server.Connections.Lock)
        {
            return Find(program, hop) ?? Connect(worker, program, hop, message);
        }
    }

    private static SipConnection? Connect(Worker worker, RoutingProgram program, in Hop hop, ReadOnlySpan<byte> message)
    {
        ConnectionRegistry registry = worker.Server.Connections;
        ListenSocket socket = hop.Socket!;
        if (registry.Quota.Take(program.Tcp, socket.Transport, source: null) is { } reason)
        {
            Complain(worker, hop, message, reason);
            return null;
        }

        try
        {
            ConnectionOptions options = program.Tcp.ToConnect(socket, hop.Destination, ChoiceOf(hop));
            Endpoint local = program.Tcp.SourceOf(socket);
            Connection link = worker.Loop.Connect(local, hop.Destination, options, worker.Server.ConnectionHandler);
            var connection = new SipConnection(registry.NextId(), link, socket.Local) { TlsChoice = ChoiceOf(hop) };
            link.Tag = connection;
            registry.Add(connection);
            return connection;
        }
        catch (NetworkException error)
        {
            registry.Quota.Return(socket.Transport, source: null);
            Complain(worker, hop, message, error.Message);
            return null;
        }
    }

    private static void Complain(Worker worker, in Hop hop, ReadOnlySpan<byte> message, string reason) =>
        worker.Complaints.Write(
            LogLevel.Error, $"cannot send from {hop.Socket} to {hop.Destination}: {reason}", LogContext.Of(message));
}
