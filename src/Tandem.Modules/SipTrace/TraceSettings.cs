using Tandem.Proxy.Rpc;

namespace Tandem.Modules.SipTrace;

/// <summary>The bits of <c>trace_mode</c>: where a message is traced to.</summary>
[Flags]
internal enum Sinks
{
    None = 0,
    Hep = 1,
    Database = 2,
    Plain = 4,
}

[Module("siptrace", About = "Copies messages to a capture server, by HEP or as they are, or into a table.")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("evcb_msg")]
[NoEffect("trace_db_mode", "trace_delayed")]
internal sealed class TraceSettings(RoutingProgram program) : Module
{
    private const int OnlyAllTraffic = 1;
    private const int OnlyScript = 2;

    private Switch _switch = new();
    private Terminal? _local;

    /// <summary>Whether anything is traced. <c>siptrace.status</c> changes it.</summary>
    [Parameter("trace_on")]
    public bool StartsOn { get; set; }

    /// <summary>
    /// Where all traffic goes, without a script, added up: by HEP 1, into the table 2, as plain copies 4.
    /// </summary>
    [Parameter("trace_mode", Min = 0, Max = 7)]
    public int Mode { get; set; }

    /// <summary>With 1 only <c>trace_mode</c> traces, with 2 only the script does, and with 0 both do.</summary>
    [Parameter("trace_init_mode", Min = 0, Max = OnlyScript)]
    public int InitMode { get; set; }

    /// <summary>The flag with which <c>sip_trace()</c> covers the whole transaction; 0 for none.</summary>
    [Parameter("trace_flag", Min = 0, Max = 31)]
    public int Flag { get; set; }

    /// <summary>Whether the script's traces go into the table.</summary>
    [Parameter("trace_to_database")]
    public bool Stores { get; set; } = true;

    /// <summary>The SIP URI of the capture server.</summary>
    [Parameter("duplicate_uri")]
    public Text DuplicateUri { get; set; }

    /// <summary>Whether the script's copies are sent by HEP, and not as they are.</summary>
    [Parameter("hep_mode_on")]
    public bool UsesHep { get; set; }

    /// <summary>The version of HEP.</summary>
    [Parameter("hep_version", Min = 1, Max = 3)]
    public int HepVersion { get; set; } = 1;

    /// <summary>This server's number in HEP 2 and 3.</summary>
    [Parameter("hep_capture_id", Min = 0, Max = uint.MaxValue)]
    public long CaptureId { get; set; } = 1;

    /// <summary>The key that HEP 3 presents to the capture server.</summary>
    [Parameter("auth_key")]
    public Text AuthKey { get; set; }

    /// <summary>The name of the socket that copies leave from.</summary>
    [Parameter("send_sock_name")]
    public Text SocketName { get; set; }

    /// <summary>Without a name, that socket's address, as a SIP URI.</summary>
    [Parameter("send_sock_addr", "force_send_sock")]
    public Text SocketUri { get; set; }

    /// <summary>What stands for this server's address in a trace.</summary>
    [Parameter("trace_local_ip")]
    public Text LocalAddress { get; set; }

    /// <summary>With 1, a socket's advertised address stands for it.</summary>
    [Parameter("data_mode", Min = 0, Max = 1)]
    public int DataMode { get; set; }

    /// <summary>
    /// Whether the script's plain copies get <c>X-Siptrace</c> headers, which say where they were captured.
    /// </summary>
    [Parameter("xheaders_write")]
    public bool WritesHeaders { get; set; }

    /// <summary>Whether the script traces only messages that have those headers, and as they say.</summary>
    [Parameter("xheaders_read")]
    public bool ReadsHeaders { get; set; }

    public bool IsOn => _switch.IsOn;

    public Sinks ForAllTraffic => InitMode == OnlyScript ? Sinks.None : (Sinks)Mode;

    public bool ServesScript => InitMode != OnlyAllTraffic;

    public Sinks ForScript => (Stores ? Sinks.Database : Sinks.None) | (UsesHep ? Sinks.Hep : Sinks.Plain);

    public Hep Hep => field ??= new Hep(HepVersion, (uint)CaptureId, AuthKey);

    /// <summary>Null leaves the choice to the server.</summary>
    public ListenSocket? Socket { get; private set; }

    /// <summary>
    /// Switches tracing with <c>on</c> or <c>off</c>, or leaves it with <c>check</c>. Gives its state.
    /// </summary>
    [Rpc("siptrace.status")]
    public RpcValue Status(string state = "")
    {
        _switch.IsOn = state.ToLowerInvariant() switch
        {
            "on" => true,
            "off" => false,
            "check" => IsOn,
            _ => throw new RpcException(500, "The parameter must be on, off or check"),
        };
        return IsOn ? "Enabled" : "Disabled";
    }

    public override void Validate()
    {
        program.Scope.AddSecret(AuthKey.ToString());
        if (InitMode == OnlyAllTraffic && Mode == 0)
        {
            throw new ConfigException("with trace_init_mode 1 and trace_mode 0, nothing would be traced");
        }

        if (!DuplicateUri.IsEmpty && !(SipUri.TryParse(DuplicateUri.Span, out SipUri uri) && uri.IsSip))
        {
            throw new ConfigException($"duplicate_uri must be a SIP URI, not `{DuplicateUri}`");
        }

        if (LocalAddress.Span.ContainsAny("\r\n"u8))
        {
            throw new ConfigException("trace_local_ip must be one line");
        }

        _local = Terminal.Parse(LocalAddress);
        Socket = SocketName.IsEmpty ? FindByUri() : program.Sockets.FindByName(SocketName);
        if (Socket is null && (SocketName.IsEmpty ? SocketUri : SocketName) is { IsEmpty: false } named)
        {
            throw new ConfigException($"copies cannot be sent from `{named}`: the server has no such socket");
        }
    }

    public override void Start()
    {
        // What siptrace.status has set holds until the config itself says something new.
        Changeover changeover = program.Server.Changeover;
        _switch = program.Server.State("siptrace", () => new Switch());
        if (changeover.Running<TraceSettings>()?.StartsOn != StartsOn)
        {
            changeover.OnceAccepted(() => _switch.IsOn = StartsOn);
        }
    }

    public Capture Passing(Direction direction, ListenSocket socket, Endpoint peer)
    {
        var far = new Terminal(socket.Transport, peer);
        Endpoint address = DataMode == 1 && IpAddress.TryParse(socket.PublicHost.Span, out IpAddress advertised)
            ? new Endpoint(advertised, (ushort)socket.PublicPort)
            : socket.Local;
        var near = new Terminal(socket.Transport, _local?.Address ?? address, LocalAddress);
        DateTimeOffset now = program.Server.Network.UtcNow;
        return direction == Direction.In ? new Capture(far, near, direction, now) : new Capture(near, far, direction, now);
    }

    private ListenSocket? FindByUri() => SipUri.TryParse(SocketUri.Span, out SipUri uri)
        ? program.Sockets.Find(
            uri.Host.Of(SocketUri.Span), uri.Port, uri.Transport == Transport.None ? Transport.Udp : uri.Transport)
        : null;

    private sealed class Switch
    {
        public bool IsOn { get; set; }
    }
}
