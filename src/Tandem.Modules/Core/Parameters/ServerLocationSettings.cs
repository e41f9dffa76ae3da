namespace Tandem.Modules.Core;

/// <summary>The core parameters of RFC 3263. They are checked and kept; only addresses are looked up.</summary>
[Module(ModuleAttribute.Core)]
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

    /// <summary>Whether an answer must lie in a search domain that was tried.</summary>
    [Parameter("dns_search_full_match")]
    public bool ChecksSearchDomain { get; set; } = true;

    public override void Start()
    {
        if (TriesNaptr || BalancesByWeight || FailsOver)
        {
            const string Warning = "a host name leads to its first address; there is no SRV, NAPTR or DNS failover";
            server.Log.Write(LogLevel.Warning, "core", Warning);
        }
    }
}
