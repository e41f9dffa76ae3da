using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Modules.Ctl;

/// <summary>Management commands for kamcmd, and in SER's protocol of lines.</summary>
[Module("ctl", About = "Serves the management commands in the binary protocol of kamcmd, and as lines of text.")]
[NoEffect("binrpc_buffer_size", "binrpc_max_body_size", "binrpc_struct_max_body_size")]
internal sealed class CtlModule(Server server, ProcessSettings process) : Module
{
    private const string DefaultSocket = "kamailio_ctl";
    private const int DefaultPort = 2049;

    private readonly RpcSockets _sockets = new(server, "ctl");
    private readonly List<(ManagementAddress Address, bool IsBinrpc)> _wanted = [];

    /// <summary>The permissions of Unix sockets and FIFOs; the default is 0600 in octal.</summary>
    [Parameter("mode", Min = 0, Max = 4095)]
    public int Mode { get; set; } = (int)Network.OwnerOnly;

    /// <summary>The owner of Unix sockets and FIFOs, by name or number.</summary>
    [Parameter("user")]
    public string? User { get; set; }

    /// <summary>The group of Unix sockets and FIFOs, by name or number.</summary>
    [Parameter("group")]
    public string? Group { get; set; }

    /// <summary>Whether a number may stand for a string argument, and digits for a number.</summary>
    [Parameter("autoconversion")]
    public bool Converts { get; set; } = true;

    /// <summary>What a command must have as its first argument, on an address other than loopback.</summary>
    [Parameter("token")]
    public string? Token { get; set; }

    private IEnumerable<(CtlProtocol Protocol, RpcListener Listener)> Open =>
        _sockets.Open.Select(open => ((CtlProtocol)open.Protocol, open.Listener));

    /// <summary>
    /// An address for kamcmd: <c>unix:path</c>, <c>unixd:path</c>, <c>udp:host:port</c> or <c>tcp:host:port</c>.
    /// Without one, it is <c>kamailio_ctl</c> in the run directory.
    /// </summary>
    [Parameter("binrpc")]
    public void AddBinrpc(string address)
    {
        ManagementAddress parsed = Parse(address.Trim(), ManagementKind.UnixStream);
        Add(parsed.Kind != ManagementKind.Fifo ? parsed : throw new ConfigException("binrpc cannot use a FIFO"), true);
    }

    /// <summary>An address for the protocol of lines: <c>fifo:path</c>, or as for <c>binrpc</c>.</summary>
    [Parameter("fifo")]
    public void AddFifo(string address) => Add(Parse(address.Trim(), ManagementKind.Fifo), false);

    /// <summary>For each address, its protocol, transport, path or host, and port.</summary>
    [Rpc("ctl.listen")]
    public RpcValue Listening() => new RpcArray(Open.SelectMany<(CtlProtocol Protocol, RpcListener), RpcValue>(
        open => [open.Protocol.Name, NameOf(open.Protocol.Address.Kind), .. Place(open.Protocol.Address)]));

    /// <summary>The number of open connections.</summary>
    [Rpc("ctl.connections")]
    public RpcValue CountConnections() => Open.Sum(open => open.Listener.Clients.Count);

    /// <summary>For each open connection, its protocol, transport, client and port, and own address and port.</summary>
    [Rpc("ctl.who")]
    public RpcValue Connections()
    {
        var rows = new RpcArray();
        foreach ((CtlProtocol protocol, RpcListener listener) in Open)
        {
            foreach (Endpoint? client in listener.Clients)
            {
                RpcValue[] source = client is { } remote ? Place(remote) : ["<anonymous unix socket>", ""];
                ManagementAddress own = protocol.Address;
                rows.Items.AddRange([protocol.Name, NameOf(own.Kind), .. source, .. Place(own)]);
            }
        }

        return rows.Items.Count > 0 ? rows : throw new RpcException(400, "no open stream connection");
    }

    public override void Validate()
    {
        if (!_wanted.Exists(wanted => wanted.IsBinrpc))
        {
            _wanted.Add((new ManagementAddress(ManagementKind.UnixStream, DefaultSocket), true));
        }

        var options = new ManagementOptions { Mode = (UnixFileMode)Mode, User = User, Group = Group };
        foreach ((ManagementAddress written, bool isBinrpc) in _wanted)
        {
            ManagementAddress address = written.IsFile
                ? written with { Path = process.InRuntimeDirectory(written.Path) }
                : _sockets.Confine(written, isBinrpc ? "binrpc" : "fifo", Token);
            _sockets.Add(
                isBinrpc ? new BinrpcProtocol(server, address, this) : new FifoProtocol(server, address, this),
                options,
                Token);
        }
    }

    public override void Review(Outline outline, DiagnosticBag diagnostics) => _sockets.Review(outline, diagnostics);

    public override void Listen() => _sockets.Start();

    public override void Stop() => _sockets.Stop();

    private static string NameOf(ManagementKind kind) => kind switch
    {
        ManagementKind.UnixStream => "unix_stream",
        ManagementKind.UnixDatagram => "unix_dgram",
        ManagementKind.Fifo => "fifo",
        ManagementKind.Udp => "udp",
        _ => "tcp",
    };

    private static RpcValue[] Place(ManagementAddress address) =>
        address.IsFile ? [address.Path, ""] : Place(address.Endpoint);

    private static RpcValue[] Place(Endpoint endpoint) => [$"{endpoint.Address}", $"{endpoint.Port}"];

    private void Add(ManagementAddress address, bool isBinrpc)
    {
        if (_wanted.Contains((address, !isBinrpc)))
        {
            throw new ConfigException($"{address} cannot serve both binrpc and fifo");
        }

        if (!_wanted.Contains((address, isBinrpc)))
        {
            _wanted.Add((address, isBinrpc));
        }
    }

    /// <param name="pathKind">What a path without a protocol is.</param>
    private ManagementAddress Parse(string text, ManagementKind pathKind)
    {
        string[] parts = text.Split(':', 2);
        ManagementKind? named = parts.Length < 2 ? null : parts[0].ToLowerInvariant() switch
        {
            "unix" or "unixs" => ManagementKind.UnixStream,
            "unixd" => ManagementKind.UnixDatagram,
            "fifo" => ManagementKind.Fifo,
            "udp" => ManagementKind.Udp,
            "tcp" => ManagementKind.Tcp,
            _ => null,
        };
        string place = named is null ? text : parts[1];
        if (place == "")
        {
            throw new ConfigException($"`{text}` has no path or address", "write unix:/path or tcp:127.0.0.1:2049");
        }

        bool isPath = place.Contains('/') || (pathKind == ManagementKind.Fifo && parts.Length < 2);
        ManagementKind kind = named ?? (isPath ? pathKind : ManagementKind.Udp);
        return kind is ManagementKind.Udp or ManagementKind.Tcp
            ? new ManagementAddress(kind, Endpoint: _sockets.ParseEndpoint(place, DefaultPort))
            : new ManagementAddress(kind, place);
    }
}
