using System.Numerics;

namespace Tandem.Modules.Dialogs;

/// <summary>How a request finds its dialog.</summary>
internal enum MatchMode
{
    Cookie = 0,
    CookieOrTags = 1,
    Tags = 2,
}

/// <summary>The parameters of <c>dialog</c>, but for those of its tables.</summary>
[Module("dialog", About = "Follows calls from INVITE to end: to count them, keep values with them, and end them.")]
[NoEffect("wait_ack", "timer_procs", "db_fetch_rows", "debug_variables", "initial_cbs_inscript", "dlg_ctxiuid_mode")]
[Refused(MemberKind.Parameter, "there is no DMQ: share dialogs through db_mode", "enable_dmq", Unless = "0")]
internal sealed class DialogSettings(Server server) : Module
{
    private const int ShortestPingInterval = 30;

    private readonly Dictionary<Text, Profile> _profiles = [];

    /// <summary>Whether the statistics of the group <c>dialog</c> exist.</summary>
    [Parameter("enable_stats")]
    public bool HasStatistics { get; set; } = true;

    /// <summary>The range of <c>h_entry</c>, a power of two. Servers that share a table need the same.</summary>
    [Parameter("hash_size")]
    public int HashSize { get; set; } = 4096;

    /// <summary>The parameter of Record-Route that names the dialog.</summary>
    [Parameter("rr_param")]
    public Text CookieName { get; set; } = Text.From("did");

    /// <summary>The flag of an INVITE that gets a dialog with its transaction; -1 for none. Retired by Kamailio.</summary>
    [Parameter("dlg_flag", Min = -1, Max = 31)]
    public int Flag { get; set; } = -1;

    /// <summary>An AVP whose value, when a dialog is made or matched, is its lifetime in seconds.</summary>
    [Parameter("timeout_avp")]
    public AvpName? TimeoutAvp { get; set; }

    /// <summary>The seconds that an answered call may last without a request.</summary>
    [Parameter("default_timeout", Min = 1)]
    public int DefaultTimeout { get; set; } = 43_200;

    /// <summary>The seconds after which a call with no final reply is forgotten.</summary>
    [Parameter("early_timeout", Min = 0)]
    public int EarlyTimeout { get; set; } = 300;

    /// <summary>The seconds after which a call with no ACK has 10 more to live.</summary>
    [Parameter("noack_timeout", Min = 0)]
    public int NoAckTimeout { get; set; } = 60;

    /// <summary>The most seconds for which a call is kept after its end.</summary>
    [Parameter("end_timeout", Min = 0)]
    public int EndTimeout { get; set; } = 300;

    /// <summary>Whole header lines for the BYEs that the module sends.</summary>
    [Parameter("dlg_extra_hdrs")]
    public Text ByeHeaders { get; set; }

    /// <summary>Whole header lines for the BYEs and pings that go to the callee.</summary>
    [Parameter("lreq_callee_headers")]
    public Text CalleeHeaders { get; set; }

    /// <summary>How <c>loose_route()</c> finds a dialog. 0: by the cookie. 1: else by the tags. 2: by the tags.</summary>
    [Parameter("dlg_match_mode", Min = 0, Max = 2)]
    public int MatchNumber { get; set; }

    /// <summary>Whether an INVITE that comes through again keeps its dialog.</summary>
    [Parameter("detect_spirals")]
    public bool DetectsSpirals { get; set; } = true;

    /// <summary>The From of <c>dlg_bridge</c>'s call, and the Referred-By of each REFER.</summary>
    [Parameter("bridge_controller")]
    public Text Controller { get; set; } = Text.From("sip:controller@kamailio.org");

    /// <summary>The Contact of those requests.</summary>
    [Parameter("bridge_contact")]
    public Text ControllerContact { get; set; } = Text.From("sip:controller@kamailio.org:5060");

    /// <summary>Whether both parties get a BYE when a call's time is up.</summary>
    [Parameter("send_bye")]
    public bool SendsBye { get; set; }

    /// <summary>With 1, a dialog that was loaded from another server's row gets no pings and no time-out here.</summary>
    [Parameter("dlg_filter_mode")]
    public int FilterMode { get; set; }

    /// <summary>Other than 0 allows pings. Each call has a timer of its own, so the value does not matter.</summary>
    [Parameter("ka_timer")]
    public int PingTimer { get; set; }

    /// <summary>The seconds between two pings of a call: 0, or at least 30.</summary>
    [Parameter("ka_interval", Min = 0)]
    public int PingInterval { get; set; }

    /// <summary>After this many pings in a row that time out or get 481, a call has 10 seconds to live.</summary>
    [Parameter("ka_failed_limit", Min = 0, Max = 255)]
    public int FailedPingLimit { get; set; } = 1;

    /// <summary>Whether a call's time runs from its answer, and not from its last request.</summary>
    [Parameter("timeout_noreset")]
    public bool KeepsTimeout { get; set; }

    /// <summary>Whether <c>uac_auth()</c> raises the CSeq, in that request and in the caller's later ones.</summary>
    [Parameter("track_cseq_updates")]
    public bool TracksCSeq { get; set; }

    /// <summary>
    /// What each <c>h_id</c> is above a multiple of <c>h_id_step</c>; -1 for the core's <c>server_id</c>.
    /// </summary>
    [Parameter("h_id_start", Min = -1)]
    public int IdStart { get; set; }

    /// <summary>The distance between two <c>h_id</c>. Servers that share a table need the same.</summary>
    [Parameter("h_id_step", Min = 1)]
    public int IdStep { get; set; } = 1;

    /// <summary>
    /// Whether the module's requests pass through this proxy: to the callee (1), the caller (2), or both.
    /// </summary>
    [Parameter("keep_proxy_rr", Min = 0, Max = 3)]
    public int KeepsOwnRoute { get; set; }

    /// <summary>The code of the reply with which <c>dlg_bye</c> ends a call that is not answered.</summary>
    [Parameter("bye_early_code", Min = 300, Max = 699)]
    public int EarlyCode { get; set; } = 480;

    /// <summary>The reason phrase of that reply.</summary>
    [Parameter("bye_early_reason")]
    public Text EarlyReason { get; set; } = Text.From("Temporarily Unavailable");

    /// <summary>With 1, transactions do not change a dialog's state, and the script calls <c>dlg_set_state</c>.</summary>
    [Parameter("dlg_mode")]
    public bool IsManual { get; set; }

    public MatchMode Matching => (MatchMode)MatchNumber;

    public bool Pings => PingTimer > 0 && PingInterval > 0;

    public IEnumerable<Profile> Profiles => _profiles.Values;

    /// <summary>The profiles that count calls for each value, with semicolons between.</summary>
    [Parameter("profiles_with_value")]
    public void AddProfilesWithValue(string names) => AddProfiles(names, hasValues: true);

    /// <summary>The profiles that have one count.</summary>
    [Parameter("profiles_no_value")]
    public void AddProfilesWithoutValue(string names) => AddProfiles(names, hasValues: false);

    public Profile? FindProfile(Text name) => _profiles.GetValueOrDefault(name);

    public uint EntryOf(ReadOnlySpan<byte> callId) =>
        CoreHash.Of(callId) & ((1u << BitOperations.Log2((uint)Math.Max(HashSize, 1))) - 1);

    public override void Validate()
    {
        if (PingInterval is > 0 and < ShortestPingInterval)
        {
            throw new ConfigException($"ka_interval is {PingInterval}, and must be 0 or at least {ShortestPingInterval}");
        }

        if (!AsciiText.IsToken(CookieName.Span))
        {
            throw new ConfigException($"rr_param is `{CookieName}`, which cannot be the name of a parameter");
        }
    }

    private void AddProfiles(string names, bool hasValues)
    {
        foreach (string name in names.Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries))
        {
            Profile profile = server.State($"{name};{hasValues}", () => new Profile(name, hasValues));
            if (!_profiles.TryAdd(Text.From(name), profile))
            {
                throw new ConfigException($"the profile `{name}` is defined twice");
            }
        }
    }
}
