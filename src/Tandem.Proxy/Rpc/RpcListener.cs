namespace Tandem.Proxy.Rpc;

/// <summary>
/// One management address, which stays open while any program wants it. The newest accepted program's protocol
/// answers, so a swap drops no request and no connection.
/// </summary>
internal sealed class RpcListener(Server server) : IManagementProtocol
{
    private readonly List<RpcProtocol> _users = [];
    private volatile RpcProtocol? _current;
    private ManagementServer? _socket;
    private ManagementOptions? _options;

    public IReadOnlyList<Endpoint?> Clients => _socket?.Clients ?? [];

    public static RpcListener For(Server server, RpcProtocol protocol) =>
        server.State(protocol.Address.ToString(), () => new RpcListener(server));

    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public void Attach(RpcProtocol protocol, ManagementOptions options)
    {
        server.Changeover.OnceAccepted(() => _current = protocol);
        if (_socket is null)
        {
            _socket = server.Network.Serve(protocol.Address, this, options);
            _options = options;
        }
        else if (options != _options)
        {
            server.Changeover.NeedsRestart($"{protocol.Address} keeps the mode, owner and timeout that it was opened with");
        }

        _users.Add(protocol);
    }

    public void Detach(RpcProtocol protocol)
    {
        if (_users.Remove(protocol) && _users.Count == 0)
        {
            _socket?.Dispose();
            _socket = null;
            _current = null;
        }
    }

    public int Measure(ReadOnlySpan<byte> bytes) => _current?.Measure(bytes) ?? bytes.Length;

    public ValueTask<ManagementAnswer?> AnswerAsync(byte[] request) => _current?.AnswerAsync(request) ?? default;
}
