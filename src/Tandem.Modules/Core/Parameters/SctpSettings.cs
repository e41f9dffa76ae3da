namespace Tandem.Modules.Core;

/// <summary>The core parameters of SCTP. They are checked and kept; the transport is not served.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class SctpSettings
{
    /// <summary>Whether SCTP is wanted: 0 for no, 1 for yes, 2 for where the system has it.</summary>
    [Parameter("enable_sctp")]
    public int Mode { get; set; } = 2;

    /// <summary>The bytes of a socket's receive buffer.</summary>
    [Parameter("sctp_socket_rcvbuf", "sctp_socket_receive_buffer")]
    public int? ReceiveBuffer { get; set; }

    /// <summary>The bytes of a socket's send buffer.</summary>
    [Parameter("sctp_socket_sndbuf", "sctp_socket_send_buffer")]
    public int? SendBuffer { get; set; }

    /// <summary>The seconds after which an idle association is closed.</summary>
    [Parameter("sctp_autoclose")]
    public int IdleSeconds { get; set; } = 180;

    /// <summary>The milliseconds after which an unsent message is given up.</summary>
    [Parameter("sctp_send_ttl")]
    public int SendMilliseconds { get; set; } = 32_000;

    /// <summary>How often a message is sent again on a new association.</summary>
    [Parameter("sctp_send_retries")]
    public int SendRetries { get; set; }

    /// <summary>Whether associations are remembered.</summary>
    [Parameter("sctp_assoc_tracking")]
    public bool TracksAssociations { get; set; } = true;

    /// <summary>Whether a reply takes its request's association.</summary>
    [Parameter("sctp_assoc_reuse")]
    public bool ReusesAssociations { get; set; } = true;

    /// <summary>The most associations; -1 for no limit.</summary>
    [Parameter("sctp_max_assocs")]
    public int MaxAssociations { get; set; } = -1;

    /// <summary>The first retransmission timeout, in milliseconds.</summary>
    [Parameter("sctp_srto_initial")]
    public int? InitialRto { get; set; }

    /// <summary>The longest retransmission timeout, in milliseconds.</summary>
    [Parameter("sctp_srto_max")]
    public int? MaxRto { get; set; }

    /// <summary>The shortest retransmission timeout, in milliseconds.</summary>
    [Parameter("sctp_srto_min")]
    public int? MinRto { get; set; }

    /// <summary>The most retransmissions on an association.</summary>
    [Parameter("sctp_asocmaxrxt")]
    public int? MaxAssociationRetransmissions { get; set; }

    /// <summary>The most retransmissions on one path.</summary>
    [Parameter("sctp_pathmaxrxt")]
    public int? MaxPathRetransmissions { get; set; }

    /// <summary>How often an INIT is sent.</summary>
    [Parameter("sctp_init_max_attempts")]
    public int? MaxInitAttempts { get; set; }

    /// <summary>The longest wait between INITs, in milliseconds.</summary>
    [Parameter("sctp_init_max_timeo")]
    public int? MaxInitRto { get; set; }

    /// <summary>The milliseconds between heartbeats; -1 for none.</summary>
    [Parameter("sctp_hbinterval")]
    public int? HeartbeatMilliseconds { get; set; }

    /// <summary>The milliseconds that an acknowledgement may wait.</summary>
    [Parameter("sctp_sack_delay")]
    public int? SackMilliseconds { get; set; }

    /// <summary>The packets after which an acknowledgement is sent at once.</summary>
    [Parameter("sctp_sack_freq")]
    public int? SackFrequency { get; set; }

    /// <summary>The most packets sent in one burst.</summary>
    [Parameter("sctp_max_burst")]
    public int? MaxBurst { get; set; }

    /// <summary>The opposite of <c>enable_sctp</c>.</summary>
    [Parameter("disable_sctp")]
    public void Disable(bool isDisabled) => Mode = isDisabled ? 0 : 1;
}
