using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>Follows each connection from its first moment to its last, and gives its messages to the workers.</summary>
internal sealed class ConnectionHandler(Server server) : IConnectionHandler
{
    public bool Admits(Connection connection)
    {
        if (server.Program is not { } program)
        {
            return false;
        }

        Worker worker = server.Workers[connection.Listener!.Loop.Index];
        if (server.Connections.Quota.Take(program.Tcp, connection.Transport, connection.Peer.Address) is { } reason)
        {
            server.Counters.RefusedConnections.Add(worker);
            worker.Complaints.Write(LogLevel.Warning, $"refused a connection from {connection.Peer}: {reason}");
            return false;
        }

        return true;
    }

    public void OnOpened(Connection connection)
    {
        if (connection.Listener is { } listener)
        {
            if (server.Program?.Tcp.RefusesDuplicates == true
                && server.Connections.Find(connection.Transport, connection.Remote) is not null)
            {
                connection.Close();
                return;
            }

            var accepted = new SipConnection(server.Connections.NextId(), connection, listener.Local);
            connection.Tag = accepted;
            server.Connections.Add(accepted);
        }

        Of(connection)!.TakeUnsent();
    }

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message)
    {
        SipConnection own = Of(connection)!;
        Worker worker = WorkerOf(connection);
        own.HeardAt = worker.Loop.Now;
        if (own.WebSocket is { } channel)
        {
            message = channel.Read(message);
            if (channel.Fault is { } fault)
            {
                worker.Complaints.Write(LogLevel.Error, $"closed {connection}: {fault}");
            }

            // RFC 7118 6: the keep-alive of RFC 5626 comes as a message of its own.
            if (message.SequenceEqual("\r\n\r\n"u8) && connection.Options.AnswersKeepAlives)
            {
                channel.Send("\r\n"u8);
            }
        }

        if (!StartLine.SkipPadding(message).IsEmpty)
        {
            worker.Inbox.Receive(new Inlet(connection.Remote, null, own), message);
        }
    }

    public void OnClosed(Connection connection, CloseCause cause, string detail)
    {
        Worker worker = WorkerOf(connection);
        LogLevel level = cause is CloseCause.PeerClosed or CloseCause.Idle or CloseCause.Reset
            ? LogLevel.Debug
            : LogLevel.Error;
        worker.Complaints.Write(level, $"{connection} {(connection.HasOpened ? "ended" : "failed")}: {detail}");
        if (cause == CloseCause.BadFrame)
        {
            server.Counters.Malformed.Add(worker);
        }

        Of(connection)?.Ending = cause;
        Forget(connection);
    }

    public void OnReleased(Connection connection)
    {
        server.Connections.Quota.Return(connection.Transport, connection.IsInbound ? connection.Peer.Address : null);
        Of(connection)?.WebSocket?.Clear();

        // Not from inside the connection's own step, nor once the server has ended.
        connection.Loop.Post(() => Forget(connection));
    }

    private static SipConnection? Of(Connection connection) => (SipConnection?)connection.Tag;

    private Worker WorkerOf(Connection connection) => server.Workers[connection.Loop.Index];

    private void Forget(Connection connection)
    {
        if (Of(connection) is not { } own)
        {
            return;
        }

        foreach (BranchId branch in own.TakeUnsent())
        {
            Worker owner = server.Workers[branch.Transaction.Worker % server.Workers.Count];
            owner.Loop.Post(() => TransactionTimers.OnSendError(owner, branch));
        }

        server.Connections.Remove(WorkerOf(connection), own);
    }
}
