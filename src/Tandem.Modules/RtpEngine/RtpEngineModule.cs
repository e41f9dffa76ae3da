using Tandem.Data;
using Tandem.Proxy.Media;

namespace Tandem.Modules.RtpEngine;

/// <summary>The sets of relays, and how they are spoken to.</summary>
[Module("rtpengine", About = "Sends the media of calls through rtpengine daemons, by their ng protocol.")]
[NoEffect("hash_table_size")]
[Refused(MemberKind.Parameter, "a relay is controlled over UDP, not WebSocket", "wsapi", Unless = "")]
[Refused(MemberKind.Parameter, "servers with the same sets pick the same relay", "enable_dmq", Unless = "0")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("event_callback")]
internal sealed class RtpEngineModule : Module
{
    private static readonly byte[] Ping = "d7:command4:pinge"u8.ToArray();

    private readonly Server _server;
    private readonly Databases _databases;
    private readonly RelaySettings _settings = new();
    private readonly List<RelayEntry> _listed = [];
    private Database? _database;
    private Repeater? _pings;

    public RtpEngineModule(Server server, Databases databases)
    {
        _server = server;
        _databases = databases;
        Pool = new RelayPool(server, "rtpengine", _settings, PingAsync);
    }

    public RelayPool Pool { get; }

    /// <summary>The set that is used unless the script chooses one, and that relays without a set are in.</summary>
    [Parameter("setid_default", Min = 0, Max = int.MaxValue)]
    public int DefaultSet { get; set; }

    /// <summary>The milliseconds that each attempt waits for its answer.</summary>
    [Parameter("rtpengine_tout_ms", Min = 1, Max = RelaySettings.MaxTimeoutMs, Runtime = true)]
    public int TimeoutMs { get => _settings.TimeoutMs; set => _settings.TimeoutMs = value; }

    /// <summary>How often a command is sent before its relay counts as down.</summary>
    [Parameter("rtpengine_retr", Min = 0, Max = RelaySettings.MaxAttempts, Runtime = true)]
    public int Attempts { get => _settings.Attempts; set => _settings.Attempts = value; }

    /// <summary>The seconds after which a call has a relay that is down tested again.</summary>
    [Parameter("rtpengine_disable_tout", Min = 0, Max = int.MaxValue, Runtime = true)]
    public int RestSeconds { get => _settings.RestSeconds; set => _settings.RestSeconds = value; }

    /// <summary>Whether a call that finds its whole set down has it tested at once, and waits for that.</summary>
    [Parameter("aggressive_redetection", Runtime = true)]
    public bool TestsAtOnce { get => _settings.TestsWhenAllAreDown; set => _settings.TestsWhenAllAreDown = value; }

    /// <summary>The most relays that an offer tries, from 1 to 30.</summary>
    [Parameter("queried_nodes_limit", Runtime = true)]
    public int QueriedLimit
    {
        get => _settings.QueriedLimit;
        set => _settings.QueriedLimit = Math.Clamp(value, 1, RelaySettings.MaxQueried);
    }

    /// <summary>
    /// With 2, a relay that is switched off still serves its calls; with 1, so does one that is down.
    /// </summary>
    [Parameter("rtpengine_allow_op", Min = 0, Max = 2)]
    public int Drains { get => (int)_settings.Draining; set => _settings.Draining = (Draining)value; }

    /// <summary>The seconds after its last command for which a call's relay is remembered.</summary>
    [Parameter("hash_table_tout", Min = 0, Max = int.MaxValue)]
    public int CallSeconds { get => _settings.CallSeconds; set => _settings.CallSeconds = value; }

    /// <summary>What picks a relay from a Call-ID: 1 is SHA-1, and any other number CRC-32.</summary>
    [Parameter("hash_algo")]
    public int HashAlgorithm { get; set; } = 2;

    /// <summary>Whether the relays are pinged at the start.</summary>
    [Parameter("ping_mode")]
    public bool PingsAtStart { get; set; } = true;

    /// <summary>The seconds between two pings of each relay; 0 for none.</summary>
    [Parameter("ping_interval", Min = 0, Max = int.MaxValue)]
    public int PingSeconds { get; set; } = 60;

    /// <summary>The database that lists the relays, in place of <c>rtpengine_sock</c>.</summary>
    [Parameter("db_url")]
    public string DatabaseUrl { get; set; } = "";

    /// <summary>Its table.</summary>
    [Parameter("table_name")]
    public string Table { get; set; } = "rtpengine";

    /// <summary>The column of a relay's set.</summary>
    [Parameter("setid_col")]
    public string SetColumn { get; set; } = "setid";

    /// <summary>The column of its address.</summary>
    [Parameter("url_col")]
    public string UrlColumn { get; set; } = "url";

    /// <summary>The column of its weight.</summary>
    [Parameter("weight_col")]
    public string WeightColumn { get; set; } = "weight";

    /// <summary>The column that switches it off.</summary>
    [Parameter("disabled_col")]
    public string DisabledColumn { get; set; } = "disabled";

    /// <summary>Adds relays to a set: <c>[set ==] udp:host:port[=weight] …</c>.</summary>
    [Parameter("rtpengine_sock")]
    public void AddSet(string text) => _listed.AddRange(RelayEntry.ParseSet(text, DefaultSet));

    /// <summary>The address that commands are sent from.</summary>
    [Parameter("force_send_interface")]
    public void SetSource(string address) => _settings.Source = address switch
    {
        "" => null,
        _ when IpAddress.TryParse(address, out IpAddress source) => source,
        _ => throw new ConfigException($"force_send_interface must be an IP address, not `{address}`"),
    };

    /// <summary>The type of service of commands, from 0 to 255. Any other number leaves it to the system.</summary>
    [Parameter("control_cmd_tos")]
    public void SetTos(int tos) => _settings.Tos = tos is >= 0 and <= byte.MaxValue ? tos : null;

    public override void Validate() => _database = DatabaseUrl is "" ? null : _databases.Find(DatabaseUrl);

    public override void Start()
    {
        Pool.Start(() => _database is null
            ? _listed
            : RelayRows.Read(_database, Table, [SetColumn, UrlColumn, WeightColumn, DisabledColumn]));
        if (PingsAtStart)
        {
            Pool.TestAll();
        }

        _pings = new Repeater(_server, TimeSpan.FromSeconds(PingSeconds), () =>
        {
            Pool.TestAll();
            return default;
        });
        _pings.Start();
    }

    public override void Stop() => _pings?.Stop();

    private async Task<bool> PingAsync(Worker worker, MediaRelay relay) =>
        await Pool.SendAsync(worker, relay, Ping) is { } answer
        && Bencoded.Parse(answer)["result"u8].Text.Span.SequenceEqual("pong"u8);
}
