namespace Tandem.Proxy;

/// <summary>The core parameters of RFC 3263.</summary>
[Module(ModuleAttribute.Core)]
[NoEffect("dns_search_full_match")]
internal sealed class ServerLocationSettings(Server server) : Module
{
    /// <summary>Whether NAPTR records choose the transport.</summary>
    [Parameter("dns_try_naptr")]
    public bool TriesNaptr { get; set; }

    /// <summary>Whether <c>dns_udp_pref</c> and its like outrank the NAPTR records' own order.</summary>
    [Parameter("dns_naptr_ignore_rfc")]
    public bool IgnoresNaptrOrder { get; set; } = true;

    /// <summary>How much UDP is preferred; below 0 for never.</summary>
    [Parameter("dns_udp_pref", "dns_udp_preference")]
    public int UdpPreference { get; set; } = 30;

    /// <summary>How much TCP is preferred; below 0 for never.</summary>
    [Parameter("dns_tcp_pref", "dns_tcp_preference")]
    public int TcpPreference { get; set; } = 20;

    /// <summary>How much TLS is preferred; below 0 for never.</summary>
    [Parameter("dns_tls_pref", "dns_tls_preference")]
    public int TlsPreference { get; set; } = 10;

    /// <summary>How much SCTP is preferred; below 0 for never.</summary>
    [Parameter("dns_sctp_pref", "dns_sctp_preference")]
    public int SctpPreference { get; set; } = 20;

    /// <summary>Whether SRV records are chosen by their weights.</summary>
    [Parameter("dns_srv_lb", "dns_srv_loadbalancing")]
    public bool BalancesByWeight { get; set; }

    /// <summary>Whether the next record is tried when a destination fails.</summary>
    [Parameter("use_dns_failover", "dns_use_failover")]
    public bool FailsOver { get; set; }

    /// <summary>How many of the system's name servers are asked.</summary>
    [Parameter("dns_servers_no")]
    public int? NameServers { get; set; }

    /// <summary>Whether the system's search domains are tried.</summary>
    [Parameter("dns_use_search_list")]
    public bool UsesSearchList { get; set; } = true;

    public int PreferenceOf(Transport transport) => transport switch
    {
        Transport.Udp => UdpPreference,
        Transport.Tcp => TcpPreference,
        Transport.Tls => TlsPreference,
        _ => SctpPreference,
    };

    public override void Start() => server.Changeover.OnceAccepted(() =>
    {
        server.Network.Resolver.MaxServers = NameServers is > 0 and int count ? count : int.MaxValue;
        server.Network.Resolver.UsesSearchList = UsesSearchList;
    });
}
