namespace Tandem.Proxy.Rpc;

/// <summary>
/// One management address, which stays open while any program wants it. The newest program's protocol answers, so a
/// swap drops no request and no connection.
/// </summary>
internal sealed class RpcListener : IManagementProtocol
{
    private readonly List<RpcProtocol> _users = [];
    private volatile RpcProtocol _current;
    private ManagementServer? _socket;

    private RpcListener(RpcProtocol first) => _current = first;

    public IReadOnlyList<Endpoint?> Clients => _socket?.Clients ?? [];

    public static RpcListener For(Server server, RpcProtocol protocol) =>
        server.State(protocol.Address.ToString(), () => new RpcListener(protocol));

    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public void Attach(Network network, RpcProtocol protocol, ManagementOptions options)
    {
        _current = protocol;
        _socket ??= network.Serve(protocol.Address, this, options);
        _users.Add(protocol);
    }

    public void Detach(RpcProtocol protocol)
    {
        _users.Remove(protocol);
        if (_users.Count > 0)
        {
            _current = _users[^1];
            return;
        }

        _socket?.Dispose();
        _socket = null;
    }

    public int Measure(ReadOnlySpan<byte> bytes) => _current.Measure(bytes);

    public ValueTask<ManagementAnswer?> AnswerAsync(byte[] request) => _current.AnswerAsync(request);
}
