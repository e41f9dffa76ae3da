namespace Tandem.Proxy;

/// <summary>What the script has said about the connection that a message takes.</summary>
[Flags]
internal enum ConnectionUse : byte
{
    Any = 0,
    NoConnect = 1,
    Close = 2,
}

/// <summary>Where a message goes next and from which socket, or why it cannot.</summary>
internal readonly record struct Hop(ListenSocket? Socket, Endpoint Destination, ForwardError Error = ForwardError.None)
{
    /// <summary>The connection to take while it lasts; 0 for whichever leads there.</summary>
    public int ConnectionId { get; init; }

    public ConnectionUse Use { get; init; }

    public TlsChoice? Tls { get; init; }

    /// <summary>Where else its name leads, if <c>use_dns_failover</c> is on.</summary>
    public NextHops? Others { get; init; }

    /// <summary>Whether the transport delivers or fails, so that nothing is sent twice (RFC 3261 17).</summary>
    public bool IsReliable => Socket is { Transport: not Transport.Udp };

    public static Hop Failed(ForwardError error) => new(null, default, error);

    /// <summary>Finds the hop that a URI names. The run parks only if its host is a name that is not cached.</summary>
    /// <param name="forced">The socket to send from, if the script chose one.</param>
    /// <param name="transport">Overrides the URI's, unless it is None.</param>
    public static ValueTask<Hop> ResolveAsync(
        Run run, Text uri, ListenSocket? forced, Transport transport = Transport.None)
    {
        if (!run.Memo.TryParseUri(uri, out SipUri parts) || !parts.IsSip)
        {
            run.Error($"cannot send to `{uri}`: it is not a SIP URI");
            return new(Failed(ForwardError.BadAddress));
        }

        if (transport == Transport.None)
        {
            transport = parts.IsSecure && parts.Transport != Transport.Ws ? Transport.Tls : parts.Transport;
        }

        // Kamailio passes over a maddr here; only loose_route() obeys one.
        Extent host = parts.Host;
        return ResolveAsync(run, new SocketAddress(transport, uri.Slice(host.Start, host.Length), parts.Port), forced);
    }

    /// <summary>
    /// The same for a host. DNS may choose what is left out; else it is UDP, and the transport's own port.
    /// </summary>
    public static ValueTask<Hop> ResolveAsync(Run run, SocketAddress address, ListenSocket? forced) =>
        IpAddress.TryParse(address.Host.Span, out IpAddress literal)
            ? new(To(run, address.Transport, literal, address.Port, forced))
            : ServerLocation.LocateAsync(run, address, forced);

    /// <summary>The way back to the sender of a request (RFC 3261 18.2.2, RFC 3581).</summary>
    public static Hop BackFrom(Run run)
    {
        ref readonly Via via = ref run.Message.TopVia;
        int stated = StatedPort(run);
        bool isSymmetric = via.Rport.IsPresent || run.Has(MessageMarks.ForceRport);
        var back = new Endpoint(run.Source.Address, isSymmetric ? run.Source.Port : (ushort)stated);
        if (run.Settings.RepliesToVia && run.Connection is null)
        {
            back = new Endpoint(AddressIfKnown(run, run.Message[via.Host]) ?? back.Address, (ushort)stated);
        }

        return new Hop(run.Socket, back) { ConnectionId = run.ConnectionId, Use = UseForReply(run) };
    }

    /// <summary>The port that the top Via gives, or stands for.</summary>
    public static int StatedPort(Run run) =>
        run.Message.TopVia.Port is not 0 and var port ? port : run.Socket.Transport.DefaultPort();

    /// <summary>The way over a connection that is open; null if the program no longer has its socket.</summary>
    public static Hop? Over(Run run, SipConnection connection) =>
        run.Program.Sockets.Of(connection) is { } socket
            ? new Hop(socket, connection.Remote) { ConnectionId = connection.Id, Use = UseFor(run) }
            : null;

    public static ConnectionUse UseForReply(Run run) => UseBy(run, MessageMarks.ReplyNoConnect, MessageMarks.ReplyClose);

    /// <summary>The hop to an address. No transport is UDP, and port 0 is the transport's own.</summary>
    public static Hop To(Run run, Transport transport, IpAddress host, int port, ListenSocket? forced)
    {
        transport = transport == Transport.None ? Transport.Udp : transport;
        var destination = new Endpoint(host, (ushort)(port == 0 ? transport.DefaultPort() : port));
        if (transport != Transport.Udp && Forced(run) is { } chosen)
        {
            return chosen;
        }

        if (transport.IsWebSocket())
        {
            return OverWebSocket(run, destination, forced);
        }

        ListenSocket received = (run.FirstSocket ?? run.Socket).Carrier;
        SocketTable sockets = run.Program.Sockets;
        if (sockets.Choose(transport, host, forced?.Carrier, received, run.Settings.IsMultihomed) is not { } socket)
        {
            run.Error($"cannot send to {destination}: there is no {transport.ToString().ToUpperInvariant()} socket for it");
            return Failed(sockets.HasFamily(host.IsV6) ? ForwardError.NoSocket : ForwardError.BadAddress);
        }

        return transport == Transport.Udp ? new Hop(socket, destination) : new Hop(socket, destination)
        {
            ConnectionId = Registered(run, destination) is { } known && known.Transport == transport ? known.Id : 0,
            Use = UseFor(run),
            Tls = transport == Transport.Tls ? run.Program.Tcp.Tls?.Choose(run) : null,
        };
    }

    // A browser cannot be connected to, and only its connection tells whether it has TLS.
    private static Hop OverWebSocket(Run run, Endpoint destination, ListenSocket? forced)
    {
        SipConnection? connection = Registered(run, destination) is { WebSocket: not null } known
            ? known
            : run.Server.Connections.Find(Transport.Ws, destination, forced?.Local);
        if (connection is not null && Over(run, connection) is { } hop)
        {
            return hop;
        }

        run.Error($"cannot send to {destination}: it has no WebSocket connection");
        return Failed(ForwardError.Send);
    }

    private static Hop? Forced(Run run) =>
        run.Has(MessageMarks.ForceConnection) && run.Server.Connections.Find(run.Target.ConnectionId) is { } connection
            ? Over(run, connection)
            : null;

    // The script may have aimed the request elsewhere since the registration gave it a connection.
    private static SipConnection? Registered(Run run, Endpoint destination) =>
        run.Server.Connections.Find(run.Target.ConnectionId) is { } found && found.Remote == destination ? found : null;

    private static ConnectionUse UseFor(Run run) => run.Message.IsRequest
        ? UseBy(run, MessageMarks.ForwardNoConnect, MessageMarks.ForwardClose)
        : UseForReply(run);

    private static ConnectionUse UseBy(Run run, MessageMarks noConnect, MessageMarks close) =>
        (run.Has(noConnect) ? ConnectionUse.NoConnect : ConnectionUse.Any)
        | (run.Has(close) ? ConnectionUse.Close : ConnectionUse.Any);

    private static IpAddress? AddressIfKnown(Run run, ReadOnlySpan<byte> host)
    {
        if (IpAddress.TryParse(host, out IpAddress literal))
        {
            return literal;
        }

        return run.Server.Network.Resolver.TryGetCached(host, out IpAddress[] cached) && cached is [var first, ..]
            ? first
            : null;
    }
}
