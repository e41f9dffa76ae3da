using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;
using Tandem.Script.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Modules.JsonRpcs;

/// <summary>Management commands as JSON-RPC 2.0.</summary>
[Module("jsonrpcs", About = "Serves the management commands as JSON-RPC, which is what kamctl speaks.")]
[NoEffect("dgram_workers")]
internal sealed class JsonRpcsModule(Server server, ProcessSettings process, Scope scope) : Module
{
    private const int HttpTransport = 1;
    private const int FifoTransport = 2;
    private const int DatagramTransport = 4;
    private const int TcpTransport = 8;
    private const int OwnerAndGroup = 0b110_110_000;

    private readonly RpcSockets _sockets = new(server, "jsonrpcs");

    /// <summary>Whether answers are laid out in lines, with tabs.</summary>
    [Parameter("pretty_format")]
    public bool IsPretty { get; set; } = true;

    /// <summary>
    /// The sum of 1 for HTTP, 2 for the FIFO, 4 for datagrams and 8 for TCP, or 0 for all that are set up.
    /// </summary>
    [Parameter("transport", Min = 0, Max = 15)]
    public int Transports { get; set; } = FifoTransport | DatagramTransport;

    /// <summary>The FIFO that takes requests; a relative path starts at the run directory.</summary>
    [Parameter("fifo_name")]
    public string FifoName { get; set; } = "kamailio_rpc.fifo";

    /// <summary>The FIFO's permissions; the default is 0660 in octal.</summary>
    [Parameter("fifo_mode", Min = 0, Max = 4095)]
    public int FifoMode { get; set; } = OwnerAndGroup;

    /// <summary>The FIFO's owner, by name or number.</summary>
    [Parameter("fifo_user")]
    public string? FifoUser { get; set; }

    /// <summary>The FIFO's group, by name or number.</summary>
    [Parameter("fifo_group")]
    public string? FifoGroup { get; set; }

    /// <summary>The directory of the FIFO that a request names as <c>reply_name</c>.</summary>
    [Parameter("fifo_reply_dir")]
    public string ReplyDirectory { get; set; } = "/tmp/";

    /// <summary>A Unix socket's path, which may start at the run directory, or <c>udp:address:port</c>.</summary>
    [Parameter("dgram_socket")]
    public string DatagramSocket { get; set; } = "kamailio_rpc.sock";

    /// <summary>The Unix socket's permissions; the default is 0660 in octal.</summary>
    [Parameter("dgram_mode", Min = 0, Max = 4095)]
    public int DatagramMode { get; set; } = OwnerAndGroup;

    /// <summary>The Unix socket's owner, by name or number.</summary>
    [Parameter("dgram_user")]
    public string? DatagramUser { get; set; }

    /// <summary>The Unix socket's group, by name or number.</summary>
    [Parameter("dgram_group")]
    public string? DatagramGroup { get; set; }

    /// <summary>The milliseconds after which an answer that the client does not take is given up.</summary>
    [Parameter("dgram_timeout", Min = 1)]
    public int DatagramTimeout { get; set; } = 2000;

    /// <summary>An address, <c>tcp:address:port</c>, that takes one request after another on a connection.</summary>
    [Parameter("tcp_socket")]
    public string TcpSocket { get; set; } = "";

    /// <summary>What a request must hold as its <c>token</c> member, on an address other than loopback.</summary>
    [Parameter("token")]
    public string? Token { get; set; }

    /// <summary>Answers with its arguments.</summary>
    [Rpc("jsonrpc.echo")]
    public static RpcValue Echo(params RpcValue[] values) => new RpcArray(values);

    public override void Validate()
    {
        if ((Transports & HttpTransport) != 0 && !scope.Modules.IsLoaded("xhttp"))
        {
            throw new ConfigException("transport 1, HTTP, needs the module xhttp", "add `loadmodule \"xhttp.so\"`");
        }

        if (Wants(FifoTransport, FifoName))
        {
            var options = new ManagementOptions { Mode = (UnixFileMode)FifoMode, User = FifoUser, Group = FifoGroup };
            Listen(new ManagementAddress(ManagementKind.Fifo, process.InRuntimeDirectory(FifoName)), options);
        }

        if (Wants(DatagramTransport, DatagramSocket))
        {
            Listen(_sockets.Confine(DatagramAddress(), "dgram_socket", Token), new ManagementOptions
            {
                Mode = (UnixFileMode)DatagramMode,
                User = DatagramUser,
                Group = DatagramGroup,
                SendTimeout = TimeSpan.FromMilliseconds(DatagramTimeout),
            });
        }

        if (Wants(TcpTransport, TcpSocket))
        {
            string address = TcpSocket.StartsWith("tcp:", StringComparison.Ordinal) ? TcpSocket[4..] : TcpSocket;
            var written = new ManagementAddress(ManagementKind.Tcp, Endpoint: _sockets.ParseEndpoint(address, 0));
            Listen(_sockets.Confine(written, "tcp_socket", Token), new());
        }
    }

    public override void Review(Outline outline, DiagnosticBag diagnostics) => _sockets.Review(outline, diagnostics);

    public override void Listen() => _sockets.Start();

    public override void Stop() => _sockets.Stop();

    private bool Wants(int transport, string place) =>
        place != "" && (Transports == 0 || (Transports & transport) != 0);

    private ManagementAddress DatagramAddress() => DatagramSocket.StartsWith("udp:", StringComparison.OrdinalIgnoreCase)
        ? new ManagementAddress(ManagementKind.Udp, Endpoint: _sockets.ParseEndpoint(DatagramSocket[4..], 0))
        : new ManagementAddress(ManagementKind.UnixDatagram, process.InRuntimeDirectory(DatagramSocket));

    private void Listen(ManagementAddress address, ManagementOptions options) =>
        _sockets.Add(new JsonRpcProtocol(server, address, this), options, Token);
}
