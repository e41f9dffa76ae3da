namespace Tandem.Net;

/// <summary>The listeners and connections of a <see cref="MemoryNetwork"/>, and the order in which they act.</summary>
internal sealed class MemoryTcp(MemoryNetwork network)
{
    // Each holder is a listener or an outgoing socket.
    private readonly PortTable<object> _ports = new("tcp");
    private readonly Queue<Action> _events = new();

    public IEnumerable<IpAddress> Addresses => _ports.Addresses;

    public BufferPool Pool { get; } = new();

    public bool HasEvents => _events.Count > 0;

    public void Enqueue(Action action) => _events.Enqueue(action);

    public void RunNext() => _events.Dequeue().Invoke();

    public ConnectionListener Listen(
        MemoryLoop loop, Endpoint local, ConnectionOptions options, IConnectionHandler handler)
    {
        Endpoint chosen = _ports.Choose(local, rival => rival is not Listener);
        var listener = new Listener(this, loop, chosen, options, handler);
        _ports.Add(chosen, listener);
        return listener;
    }

    // As on Linux, connections to different peers may leave from one port.
    public StreamSocket Connect(Endpoint local, Endpoint remote, ConnectionOptions options, string? refusal)
    {
        bool MayShareWith(object rival) =>
            rival is not Listener listener || (listener.Options.SharesPort && options.SharesPort);

        local = _ports.Choose(local, MayShareWith, NetworkException.Connecting);
        if (local.Address.IsAny)
        {
            local = local with { Address = network.SourceFor(remote.Address) ?? remote.Address };
        }

        if (_ports.At(local).Any(bound => bound.Holder is MemoryStreamSocket other && other.Remote == remote))
        {
            refusal ??= StreamSocket.NoFreePort;
        }

        var socket = new MemoryStreamSocket(this, local, remote, options);
        _ports.Add(local, socket);
        if (refusal is not null || network.IsUnreachable?.Invoke(remote) == true)
        {
            socket.Fail(refusal ?? "Network is unreachable");
        }
        else if (network.IsSilent?.Invoke(remote) != true)
        {
            Enqueue(() => Arrive(socket));
        }

        return socket;
    }

    /// <summary>The client's end of a connection from elsewhere. Null if nothing listens there.</summary>
    public MemoryStreamSocket? ConnectFromOutside(Endpoint from, Endpoint to)
    {
        var client = new MemoryStreamSocket(this, from, to, new ConnectionOptions());
        return ListenerAt(to) is { } listener && Join(client, listener) ? client : null;
    }

    public void Forget(MemoryStreamSocket socket) => _ports.Remove(socket.Local, socket);

    private void Arrive(MemoryStreamSocket client)
    {
        if (client.IsClosed)
        {
            return;
        }

        if (ListenerAt(client.Remote) is { } listener)
        {
            Join(client, listener);
        }
        else if (!network.TryAcceptOutside(client))
        {
            client.Fail("Connection refused");
        }
    }

    private Listener? ListenerAt(Endpoint remote) =>
        _ports.At(remote)
            .Where(bound => !bound.Local.Address.IsAny || !network.HasOutside || network.IsOwn(remote.Address))
            .Select(bound => bound.Holder)
            .OfType<Listener>()
            .FirstOrDefault();

    private bool Join(MemoryStreamSocket client, Listener listener)
    {
        var server = new MemoryStreamSocket(this, client.Remote, client.Local, listener.Options);
        client.Join(server);
        listener.Admit(server);
        return !server.IsClosed;
    }

    private sealed class Listener(
        MemoryTcp tcp, MemoryLoop loop, Endpoint local, ConnectionOptions options, IConnectionHandler handler)
        : ConnectionListener(loop, local, options, handler)
    {
        protected override void Release() => tcp._ports.Remove(Local, this);
    }
}
