namespace Tandem.Modules.Core;

/// <summary>The core parameters of TCP and TLS. They are checked and kept; neither transport is served.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class TcpSettings
{
    /// <summary>Whether <c>alias</c> in a Via lets its connection be used for that port.</summary>
    [Parameter("tcp_accept_aliases")]
    public bool AcceptsAliases { get; set; }

    /// <summary>Whether each connection starts with a PROXY protocol header.</summary>
    [Parameter("tcp_accept_haproxy")]
    public bool ExpectsProxyHeader { get; set; }

    /// <summary>Whether HEP3 packets may arrive on a connection.</summary>
    [Parameter("tcp_accept_hep3")]
    public bool AcceptsHep3 { get; set; }

    /// <summary>The protocols besides SIP that may arrive on a connection.</summary>
    [Parameter("tcp_accept_protocols")]
    public string? AcceptedProtocols { get; set; }

    /// <summary>The most connections from one address; 0 for no limit.</summary>
    [Parameter("tcp_accept_iplimit")]
    public int MaxConnectionsOfAddress { get; set; } = 1024;

    /// <summary>Whether a message may lack Content-Length.</summary>
    [Parameter("tcp_accept_no_cl")]
    public bool AcceptsMissingContentLength { get; set; }

    /// <summary>Whether a second connection from one address and port is refused.</summary>
    [Parameter("tcp_accept_unique")]
    public bool RefusesDuplicates { get; set; }

    /// <summary>Whether an HTTP reply is read as a SIP reply would be.</summary>
    [Parameter("http_reply_parse", "http_reply_hack")]
    public bool ParsesHttpReplies { get; set; }

    /// <summary>The seconds after which an idle connection is closed.</summary>
    [Parameter("tcp_connection_lifetime")]
    public int IdleSeconds { get; set; } = 120;

    /// <summary>With 1, the local port also counts when a connection is looked for.</summary>
    [Parameter("tcp_connection_match")]
    public int ConnectionMatch { get; set; }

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

    /// <summary>The milliseconds to wait for a PROXY protocol header.</summary>
    [Parameter("tcp_wait_data")]
    public int ProxyHeaderMilliseconds { get; set; } = 5000;

    /// <summary>The most bytes waiting to be written to one connection.</summary>
    [Parameter("tcp_conn_wq_max")]
    public int MaxQueuedOfConnection { get; set; } = 32 * 1024;

    /// <summary>The most bytes waiting to be written to all connections.</summary>
    [Parameter("tcp_wq_max")]
    public long MaxQueued { get; set; } = 10 * 1024 * 1024;

    /// <summary>The longest message that a connection can carry.</summary>
    [Parameter("tcp_rd_buf_size")]
    public int MaxMessageSize { get; set; } = 4096;

    /// <summary>The most connections.</summary>
    [Parameter("tcp_max_connections")]
    public int MaxConnections { get; set; } = 2048;

    /// <summary>The connections that may wait to be accepted.</summary>
    [Parameter("tcp_listen_backlog")]
    public int Backlog { get; set; } = 1024;

    /// <summary>Whether two line ends are answered with one (RFC 5626 4.4.1).</summary>
    [Parameter("tcp_crlf_ping")]
    public bool AnswersPings { get; set; } = true;

    /// <summary>The seconds for which a connection is not accepted unless it sends data.</summary>
    [Parameter("tcp_defer_accept")]
    public int DeferAcceptSeconds { get; set; }

    /// <summary>Whether the handshake's last ACK goes with the first data.</summary>
    [Parameter("tcp_delayed_ack")]
    public bool DelaysAck { get; set; } = true;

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

    /// <summary>Whether a connection stays open after its message failed.</summary>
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
    public int MaxTlsConnections { get; set; } = 2048;

    /// <summary>Whether each TLS domain has connections of its own to a peer.</summary>
    [Parameter("tls_connection_match_domain")]
    public bool MatchesTlsDomain { get; set; }

    /// <summary>The opposite of <c>enable_tls</c>.</summary>
    [Parameter("disable_tls", "tls_disable")]
    public void DisableTls(bool isDisabled) => EnablesTls = !isDisabled;
}
