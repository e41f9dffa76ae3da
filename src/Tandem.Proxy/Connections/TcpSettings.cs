namespace Tandem.Proxy;

/// <summary>The core parameters of TCP and TLS. It makes the options of each connection from them.</summary>
[Module(ModuleAttribute.Core)]
[NoEffect("tcp_wq_max", "tcp_delayed_ack", "tcp_connection_match", "tcp_wait_data")]

// In Kamailio these serve modules that read what passes, which Tandem does not have.
[NoEffect("tcp_accept_hep3", "http_reply_parse", "http_reply_hack")]
internal sealed class TcpSettings(RoutingProgram program) : Module
{
    /// <summary>
    /// What a connection may queue besides <c>tcp_conn_wq_max</c>, as all of a turn is written at once.
    /// </summary>
    public const int TurnAllowance = 4 * 1024 * 1024;

    /// <summary>A handshake takes a millisecond or more, and must leave time for calls.</summary>
    public const int TlsAcceptsPerSecond = 300;

    private const int UsualLimitOfAddress = 1024;

    private volatile TlsTransport? _tls;

    /// <summary>Whether <c>alias</c> in a Via lets its connection be used for that port.</summary>
    [Parameter("tcp_accept_aliases")]
    public bool AcceptsAliases { get; set; }

    /// <summary>Whether each connection starts with a PROXY protocol header.</summary>
    [Parameter("tcp_accept_haproxy")]
    public bool ExpectsProxyHeader { get; set; }

    /// <summary>
    /// The protocols besides SIP that may arrive on a connection. HTTP is the only other that is read.
    /// </summary>
    [Parameter("tcp_accept_protocols")]
    public string? AcceptedProtocols { get; set; }

    /// <summary>
    /// The most connections from one address; 0 for no limit. Unless set it is 1024, and loopback has none.
    /// </summary>
    [Parameter("tcp_accept_iplimit")]
    public int? MaxConnectionsOfAddress { get; set; }

    /// <summary>Whether a message may lack Content-Length.</summary>
    [Parameter("tcp_accept_no_cl")]
    public bool AcceptsMissingContentLength { get; set; }

    /// <summary>Whether a second connection from one address and port is closed.</summary>
    [Parameter("tcp_accept_unique")]
    public bool RefusesDuplicates { get; set; }

    /// <summary>The seconds after which an idle connection is closed.</summary>
    [Parameter("tcp_connection_lifetime")]
    public int IdleSeconds { get; set; } = 120;

    /// <summary>The seconds that connecting may take.</summary>
    [Parameter("tcp_connect_timeout")]
    public int ConnectSeconds { get; set; } = 10;

    /// <summary>The seconds that a connection may stay unable to take data.</summary>
    [Parameter("tcp_send_timeout")]
    public int SendSeconds { get; set; } = 10;

    /// <summary>The seconds that a new connection may stay silent.</summary>
    [Parameter("tcp_msg_data_timeout")]
    public int FirstDataSeconds { get; set; } = 20;

    /// <summary>The seconds that reading one message may take.</summary>
    [Parameter("tcp_msg_read_timeout")]
    public int MessageSeconds { get; set; } = 20;

    /// <summary>The most bytes waiting to be written to one connection, beyond the first 4 MB.</summary>
    [Parameter("tcp_conn_wq_max")]
    public int MaxQueuedOfConnection { get; set; } = 32 * 1024;

    /// <summary>The longest message that a connection can carry.</summary>
    [Parameter("tcp_rd_buf_size")]
    public int MaxMessageSize { get; set; } = Message.MaxLength;

    /// <summary>The most connections.</summary>
    [Parameter("tcp_max_connections")]
    public int MaxConnections { get; set; } = 50_000;

    /// <summary>The connections that may wait to be accepted.</summary>
    [Parameter("tcp_listen_backlog")]
    public int Backlog { get; set; } = 4096;

    /// <summary>Whether two line ends are answered with one (RFC 5626 4.4.1).</summary>
    [Parameter("tcp_crlf_ping")]
    public bool AnswersPings { get; set; } = true;

    /// <summary>The seconds for which a connection is not accepted unless it sends data.</summary>
    [Parameter("tcp_defer_accept")]
    public int DeferAcceptSeconds { get; set; }

    /// <summary>Whether idle connections are probed.</summary>
    [Parameter("tcp_keepalive")]
    public bool KeepsAlive { get; set; } = true;

    /// <summary>The unanswered probes after which a connection is closed.</summary>
    [Parameter("tcp_keepcnt")]
    public int? KeepAliveCount { get; set; }

    /// <summary>The idle seconds before the first probe.</summary>
    [Parameter("tcp_keepidle")]
    public int? KeepAliveIdleSeconds { get; set; }

    /// <summary>The seconds between probes.</summary>
    [Parameter("tcp_keepintvl")]
    public int? KeepAliveIntervalSeconds { get; set; }

    /// <summary>The seconds that a closed connection waits for the peer's FIN.</summary>
    [Parameter("tcp_linger2")]
    public int? OrphanSeconds { get; set; }

    /// <summary>Whether connections are closed with a reset.</summary>
    [Parameter("tcp_close_rst")]
    public bool ClosesWithReset { get; set; }

    /// <summary>How often a SYN is sent again.</summary>
    [Parameter("tcp_syncnt")]
    public int? SynRetransmissions { get; set; }

    /// <summary>Whether only connections that peers have opened are used.</summary>
    [Parameter("tcp_no_connect")]
    public bool NeverConnects { get; set; }

    /// <summary>Whether connections are opened from the listening port.</summary>
    [Parameter("tcp_reuse_port")]
    public bool ConnectsFromListeningPort { get; set; }

    /// <summary>Whether a connection stays open although its first message is not SIP.</summary>
    [Parameter("tcp_script_mode")]
    public bool SurvivesScriptErrors { get; set; }

    /// <summary>The IPv4 address from which connections are opened.</summary>
    [Parameter("tcp_source_ipv4")]
    public string? SourceIpv4 { get; set; }

    /// <summary>The IPv6 address from which connections are opened.</summary>
    [Parameter("tcp_source_ipv6")]
    public string? SourceIpv6 { get; set; }

    /// <summary>Whether TLS is wanted.</summary>
    [Parameter("enable_tls", "tls_enable")]
    public bool EnablesTls { get; set; }

    /// <summary>The most TLS connections.</summary>
    [Parameter("tls_max_connections")]
    public int MaxTlsConnections { get; set; } = 50_000;

    /// <summary>Whether each TLS domain has connections of its own to a peer.</summary>
    [Parameter("tls_connection_match_domain")]
    public bool MatchesTlsDomain { get; set; }

    /// <summary>Null without the <c>tls</c> module, which replaces it at each reload.</summary>
    public TlsTransport? Tls
    {
        get => _tls;
        set => _tls = value;
    }

    public bool AcceptsHttp => AcceptedProtocols?.Contains("http", StringComparison.OrdinalIgnoreCase) != false;

    /// <summary>The opposite of <c>enable_tls</c>.</summary>
    [Parameter("disable_tls", "tls_disable")]
    public void DisableTls(bool isDisabled) => EnablesTls = !isDisabled;

    public override void Validate()
    {
        foreach (string? source in (ReadOnlySpan<string?>)[SourceIpv4, SourceIpv6])
        {
            if (source is not null && !IpAddress.TryParse(source, out _))
            {
                throw new ConfigException($"connections cannot leave from `{source}`: it is not an IP address");
            }
        }
    }

    // A balancer or a web server in front brings all clients from one address.
    public int LimitOf(IpAddress source) => MaxConnectionsOfAddress switch
    {
        _ when ExpectsProxyHeader => int.MaxValue,
        null => source.IsLoopback ? int.MaxValue : UsualLimitOfAddress,
        <= 0 => int.MaxValue,
        { } limit => limit,
    };

    /// <summary>The address that a new connection of a socket leaves from.</summary>
    public Endpoint SourceOf(ListenSocket socket)
    {
        string? given = socket.Local.Address.IsV6 ? SourceIpv6 : SourceIpv4;
        IpAddress address = given is not null && socket.Local.Address.IsAny ? IpAddress.Parse(given) : socket.Local.Address;
        return new Endpoint(address, ConnectsFromListeningPort ? socket.Local.Port : (ushort)0);
    }

    public ConnectionOptions ToAccept(ListenSocket socket)
    {
        ConnectionOptions options = Common() with
        {
            SpreadOverLoops = true,
            ExpectsProxyHeader = ExpectsProxyHeader,
            FirstFrameTimeout = Seconds(FirstDataSeconds),
        };
        return socket.Transport != Transport.Tls || Tls is not { } tls ? options : options with
        {
            Tls = tls.Servers.Choose(socket.Local).Settings,
            TlsByName = ChooserOf(tls.Servers, socket.Local),
            FirstFrameTimeout = options.FirstFrameTimeout > tls.SilenceLimit || FirstDataSeconds <= 0
                ? tls.SilenceLimit
                : options.FirstFrameTimeout,
            MaxAcceptsPerSecond = TlsAcceptsPerSecond * program.Server.Workers.Count,
        };
    }

    public ConnectionOptions ToConnect(ListenSocket socket, Endpoint peer, TlsChoice choice)
    {
        if (socket.Transport != Transport.Tls)
        {
            return Common();
        }

        TlsProfile profile = Tls!.Clients.Choose(peer, choice.ServerName, choice.ServerId);
        return Common() with { Tls = profile.Settings, ServerName = choice.ServerName ?? profile.ServerName };
    }

    // A connection keeps this, and must not keep the program alive with it.
    private static Func<string, TlsSettings> ChooserOf(TlsProfiles profiles, Endpoint local) =>
        name => profiles.Choose(local, name).Settings;

    private static TimeSpan? Seconds(int count) => count > 0 ? TimeSpan.FromSeconds(count) : null;

    private ConnectionOptions Common() => new()
    {
        Framing = AcceptsMissingContentLength ? Framing.Sip : Framing.StrictSip,
        AnswersKeepAlives = AnswersPings,
        SharesPort = ConnectsFromListeningPort,
        MaxMessage = Math.Clamp(MaxMessageSize, 512, Message.MaxLength),
        MaxQueuedBytes = TurnAllowance + Math.Clamp(MaxQueuedOfConnection, 0, ConnectionOptions.MaxSize - TurnAllowance),
        MaxConnections = int.MaxValue,
        ConnectTimeout = Seconds(ConnectSeconds) ?? TimeSpan.FromMinutes(2),
        SendTimeout = Seconds(SendSeconds),
        MessageTimeout = Seconds(MessageSeconds),
        IdleTimeout = Seconds(IdleSeconds),
        Tos = program.Scope.Modules.Require<ListenSettings>().UdpOptions.Tos,
        Tuning = new TcpTuning
        {
            Backlog = Backlog > 0 ? Backlog : null,
            KeepsAlive = KeepsAlive,
            KeepAliveIdleSeconds = KeepAliveIdleSeconds,
            KeepAliveIntervalSeconds = KeepAliveIntervalSeconds,
            KeepAliveCount = KeepAliveCount,
            DeferAcceptSeconds = DeferAcceptSeconds,
            SynRetransmissions = SynRetransmissions,
            OrphanSeconds = OrphanSeconds,
            ClosesWithReset = ClosesWithReset,
        },
    };
}
