using Tandem.Script.Variables;

namespace Tandem.Proxy;

/// <summary>The core parameters that receiving, forwarding and replying obey.</summary>
[Module(
    ModuleAttribute.Core,
    About = "Sockets, DNS, the log and stateless forwarding. Settings for SCTP load, but it is not served.")]
[Raises(
    "core:modinit-before", "core:worker-one-init", "core:msg-received", "core:pre-routing", "core:receive-parse-error")]
internal sealed class CoreSettings(Server server, RoutingProgram program) : Module
{
    private LogLevel _configuredLevel;

    /// <summary>The number of workers, up to the number of cores.</summary>
    [Parameter("children", Min = 0)]
    public int Children { get; set; } = 8;

    /// <summary>The most detailed level that is logged: -1 for errors, 2 for information, 3 for everything.</summary>
    [Parameter("debug", Runtime = true)]
    public int Debug
    {
        get;
        set
        {
            field = value;
            if (server.Program == program)
            {
                server.Log.Level = (LogLevel)value;
            }
        }
    }

    /// <summary>A format that goes before each line logged about a message.</summary>
    [Parameter("log_prefix")]
    public Format? LogPrefix { get; set; }

    /// <summary>Whether the prefix is made for each line, and not once when the message arrives.</summary>
    [Parameter("log_prefix_mode")]
    public bool RenewsLogPrefix { get; set; }

    /// <summary>The level at which a datagram that is not SIP is logged.</summary>
    [Parameter("corelog", "sip_parser_log", Runtime = true)]
    public int ParserLogLevel { get; set; } = (int)LogLevel.Error;

    /// <summary>
    /// Whether a SIP URI with <c>user=phone</c> is read as a tel URI, whose number ends at a semicolon.
    /// </summary>
    [Parameter("phone2tel")]
    public bool ReadsPhoneAsTel { get; set; } = true;

    /// <summary>The host in Via, for a socket that advertises none of its own.</summary>
    [Parameter("advertised_address")]
    public Text AdvertisedAddress { get; set; }

    /// <summary>The port in Via, for a socket that advertises none of its own.</summary>
    [Parameter("advertised_port", Min = 0, Max = 65535)]
    public int AdvertisedPort { get; set; }

    /// <summary>Whether a reply is dropped unless its top Via names this server.</summary>
    [Parameter("check_via")]
    public bool ChecksVia { get; set; }

    /// <summary>As if <c>force_rport()</c> were called for every request.</summary>
    [Parameter("force_rport", Runtime = true)]
    public bool ForcesRport { get; set; }

    /// <summary>As if <c>add_local_rport()</c> were called for every request.</summary>
    [Parameter("local_rport")]
    public bool AddsLocalRport { get; set; }

    /// <summary>
    /// Whether a local reply goes to the host in the top Via, and not to where the request came from.
    /// </summary>
    [Parameter("reply_to_via")]
    public bool RepliesToVia { get; set; }

    /// <summary>Whether the routing table picks the socket to send from.</summary>
    [Parameter("mhomed")]
    public bool IsMultihomed { get; set; }

    /// <summary>Whether a host name may resolve to an IPv6 address.</summary>
    [Parameter("dns_try_ipv6", Runtime = true)]
    public bool TriesIpv6 { get; set; } = true;

    /// <summary>Which addresses of a host name count: 1 for only IPv4, 2 for only IPv6, 4 for IPv6 first.</summary>
    [Parameter("dns_cache_flags", Min = 0, Max = 7, Runtime = true)]
    public int AddressFamilies { get; set; }

    /// <summary>The milliseconds that looking up the next hop may take unreported; 0 for any.</summary>
    [Parameter("dns_slow_query_ms", Min = 0, Runtime = true)]
    public int SlowLookUp { get; set; }

    /// <summary>The most branches of one request.</summary>
    [Parameter("max_branches", Min = 1, Max = 31)]
    public int MaxBranches { get; set; } = 12;

    /// <summary>A message of this many bytes or more is dropped.</summary>
    [Parameter("msg_recv_max_size", Min = 1)]
    public int MaxReceivedSize { get; set; } = 32767;

    /// <summary>The size above which a request would rather take <c>udp_mtu_try_proto</c>; 0 for none.</summary>
    [Parameter("udp_mtu", Min = 0, Max = 65535, Runtime = true)]
    public int Mtu { get; set; }

    /// <summary>What <c>udp_mtu_try_proto</c> says.</summary>
    public Transport MtuTransport { get; set; } = Transport.Udp;

    /// <summary>Whether <c>onsend_route</c> runs for the replies that are passed on, too.</summary>
    [Parameter("onsend_route_reply")]
    public bool OnSendSeesReplies { get; set; }

    /// <summary>Whether <c>event_route[core:msg-received]</c> runs.</summary>
    [Parameter("received_route_mode")]
    public bool RunsReceivedRoute { get; set; }

    /// <summary>Whether local replies have a Server header, and local requests a User-Agent.</summary>
    [Parameter("server_signature")]
    public bool Signs { get; set; } = true;

    /// <summary>The whole Server header.</summary>
    [Parameter("server_header")]
    public Text ServerHeader { get; set; } = Text.From($"Server: Tandem {Server.Version}");

    /// <summary>The whole User-Agent header.</summary>
    [Parameter("user_agent_header")]
    public Text UserAgentHeader { get; set; } = Text.From($"User-Agent: Tandem {Server.Version}");

    /// <summary>Whether local replies have a Warning header that tells how the request arrived.</summary>
    [Parameter("sip_warning")]
    public bool AddsWarning { get; set; }

    /// <summary>The number that tells this server from the others of a cluster.</summary>
    [Parameter("server_id")]
    public int ServerId { get; set; }

    /// <summary>The XAVP whose fields become parameters of the server's Via.</summary>
    [Parameter("xavp_via_params")]
    public string? ViaParametersXavp { get; set; }

    /// <summary>The XAVP whose <c>address</c> and <c>port</c> go into the server's Via.</summary>
    [Parameter("xavp_via_fields")]
    public string? ViaFieldsXavp { get; set; }

    /// <summary>The XAVP whose fields become parameters of the top Via of a reply.</summary>
    [Parameter("xavp_via_reply_params")]
    public string? ViaReplyParametersXavp { get; set; }

    public override void Start()
    {
        // A level that a command has set stays, unless the config's has changed.
        _configuredLevel = (LogLevel)(server.Options.Debug ?? Debug);
        if (server.Changeover.Running<CoreSettings>()?._configuredLevel != _configuredLevel)
        {
            server.Changeover.OnceAccepted(() => server.Log.Level = _configuredLevel);
        }
    }

    /// <summary>A URI as <c>phone2tel</c> has it read.</summary>
    public SipUri Interpret(in SipUri uri) => ReadsPhoneAsTel ? uri : uri.IgnoringUserPhone();
}
