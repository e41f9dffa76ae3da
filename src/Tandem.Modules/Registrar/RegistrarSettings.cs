using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>The registrar's parameters.</summary>
[Module("registrar")]
[Refused(MemberKind.Parameter, "Kamailio has removed it: give the function a URI", "aor_avp")]
[Refused(MemberKind.Parameter, "Kamailio has removed it: use registered()'s match_option", "reg_callid_avp")]
internal sealed class RegistrarSettings(UsrlocModule usrloc, BindingStore store, CoreSettings core, Server server)
    : Module
{
    public CoreSettings Core => core;

    public UsrlocModule Usrloc => usrloc;

    public BindingStore Store => store;

    /// <summary>The seconds granted to a Contact that asks for no particular time.</summary>
    [Parameter("default_expires", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int DefaultExpires { get; set; } = 3600;

    /// <summary>Up to this many percent are taken off <c>default_expires</c> at random.</summary>
    [Parameter("default_expires_range", Min = 0, Max = 100, Runtime = true)]
    public int DefaultExpiresRange { get; set; }

    /// <summary>Up to this many percent are taken at random off the time that a Contact asks for.</summary>
    [Parameter("expires_range", Min = 0, Max = 100, Runtime = true)]
    public int ExpiresRange { get; set; }

    /// <summary>The shortest time that is granted.</summary>
    [Parameter("min_expires", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int MinExpires { get; set; } = 60;

    /// <summary>Answers 423 to a request for less than <c>min_expires</c>, instead of granting more.</summary>
    [Parameter("min_expires_mode")]
    public bool RefusesBriefInterval { get; set; }

    /// <summary>The longest time that is granted; 0 for no limit.</summary>
    [Parameter("max_expires", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int MaxExpires { get; set; }

    /// <summary>The q of a Contact that has none, in thousandths; -1 leaves it without.</summary>
    [Parameter("default_q", Runtime = true)]
    public int DefaultQ { get; set; } = -1;

    /// <summary>Taken off the front of the domain of an address of record.</summary>
    [Parameter("realm_prefix", "realm_pref", Runtime = true)]
    public Text RealmPrefix { get; set; }

    /// <summary>Whether <c>lookup()</c> makes a branch of each binding after the first.</summary>
    [Parameter("append_branches", Runtime = true)]
    public bool AppendsBranches { get; set; } = true;

    /// <summary>Whether user names that differ in case are different users.</summary>
    [Parameter("case_sensitive", Runtime = true)]
    public bool IsCaseSensitive
    {
        get => usrloc.IsCaseSensitive;
        set => usrloc.IsCaseSensitive = value;
    }

    /// <summary>The Contact parameter that shows the received address in a reply; empty for none.</summary>
    [Parameter("received_param")]
    public Text ReceivedParameter { get; set; } = Text.From("received");

    /// <summary>The most bindings of one user; 0 leaves only usrloc's own limit.</summary>
    [Parameter("max_contacts", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int MaxContacts { get; set; }

    /// <summary>The Retry-After of a 5xx reply; 0 for none.</summary>
    [Parameter("retry_after", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int RetryAfter { get; set; }

    /// <summary>The flag that makes <c>save()</c> take the socket from <c>sock_hdr_name</c>; -1 for none.</summary>
    [Parameter("sock_flag", Min = -1, Max = 31)]
    public int SocketFlag { get; set; } = -1;

    /// <summary>The header that <c>add_sock_hdr()</c> wrote on another server.</summary>
    [Parameter("sock_hdr_name")]
    public Text SocketHeader { get; set; }

    /// <summary>Shows a binding's socket by its advertised address.</summary>
    [Parameter("sock_mode")]
    public bool ShowsAdvertisedSocket { get; set; }

    /// <summary>
    /// Whether <c>lookup()</c> passes over phones that do not allow the method of an initial request.
    /// </summary>
    [Parameter("method_filtering")]
    public bool FiltersByMethod { get; set; }

    /// <summary>Whether Path headers are stored (RFC 3327).</summary>
    [Parameter("use_path", Runtime = true)]
    public bool UsesPath { get; set; }

    /// <summary>The reply shows the Path never (0), if the phone supports it (1), or else is a 420 (2).</summary>
    [Parameter("path_mode", Min = 0, Max = 2)]
    public int PathMode { get; set; } = 2;

    /// <summary>Takes the received address from the first Path URI, and marks the binding as behind NAT.</summary>
    [Parameter("path_use_received")]
    public bool UsesPathReceived { get; set; }

    /// <summary>Whether <c>lookup()</c> leaves out a first Path hop that is this server.</summary>
    [Parameter("path_check_local")]
    public bool SkipsOwnPath { get; set; }

    /// <summary>The XAVP whose fields override parameters for one message.</summary>
    [Parameter("xavp_cfg")]
    public string? OverridesXavp { get; set; }

    /// <summary>The XAVP that is given the details of the bindings that were saved or found.</summary>
    [Parameter("xavp_rcd")]
    public string? RecordXavp { get; set; }

    /// <summary>
    /// What to leave out of <c>xavp_rcd</c>: ruid (1), contact (2), expires (4), received (8), path (16).
    /// </summary>
    [Parameter("xavp_rcd_mask")]
    public int RecordMask { get; set; }

    /// <summary>Whether a phone that supports GRUU is given its two addresses (RFC 5627).</summary>
    [Parameter("gruu_enabled")]
    public bool GivesGruu { get; set; } = true;

    /// <summary>Outbound (RFC 5626) is unsupported (0), supported (1) or required (2).</summary>
    [Parameter("outbound_mode", Min = 0, Max = 2)]
    public int OutboundMode { get; set; }

    /// <summary>Takes a <c>reg-id</c> even from behind a proxy that does not support outbound.</summary>
    [Parameter("regid_mode")]
    public bool AlwaysTakesRegId { get; set; }

    /// <summary>The Flow-Timer that an outbound phone is given; 0 for none.</summary>
    [Parameter("flow_timer", Min = 0, Max = int.MaxValue)]
    public int FlowTimer { get; set; }

    /// <summary>The longest contact URI that is taken.</summary>
    [Parameter("contact_max_size", Min = 1, Max = int.MaxValue)]
    public int MaxContactLength { get; set; } = 512;

    /// <summary>
    /// With 1, <c>lookup()</c> gives only bindings that have one of the branch flags <c>rlf_bflags</c>. With 2 it
    /// passes over those whose connection has ended.
    /// </summary>
    [Parameter("lookup_filter_mode", Min = 0, Max = 3)]
    public int LookupFilter { get; set; }

    /// <summary>Whether <c>lookup()</c> gives bindings that have expired and are not yet swept.</summary>
    [Parameter("use_expired_contacts", Runtime = true)]
    public bool UsesExpired { get; set; }

    public AvpName? ReceivedAvp { get; private set; }

    /// <summary>
    /// With <c>handle_lost_tcp</c> a binding is gone with its connection, and need not wait for the sweep.
    /// </summary>
    public bool HidesLost => usrloc.DropsLost && !store.IsUncached;

    /// <summary>The AVP in which the script or nathelper leaves the URI that a REGISTER came from.</summary>
    [Parameter("received_avp")]
    public void SetReceivedAvp(ParameterSite site) => ReceivedAvp = site.Text().IsEmpty ? null : site.Parse<AvpName>();

    /// <summary>A field of <c>xavp_cfg</c>; null if it is not set.</summary>
    public Value Override(Run run, string field) =>
        OverridesXavp is { } name ? run.AttributesIfAny?.Xavps.Read(name, field) ?? Value.Null : Value.Null;

    public override void Validate()
    {
        if (FlowTimer > 0 && OutboundMode == 0)
        {
            throw new ConfigException("flow_timer needs outbound_mode 1 or 2");
        }
    }

    public override void Start()
    {
        Show("max_expires", () => MaxExpires);
        Show("max_contacts", () => MaxContacts);
        Show("default_expire", () => DefaultExpires);
        Show("default_expires_range", () => DefaultExpiresRange);
        Show("expires_range", () => ExpiresRange);
    }

    private void Show(string name, Func<long> read) =>
        server.Statistics.DeclareGauge("registrar", name, read, "The value of the parameter.");
}
