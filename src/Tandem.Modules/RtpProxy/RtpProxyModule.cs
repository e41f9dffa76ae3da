using System.Text;
using Tandem.Data;
using Tandem.Proxy.Media;
using Tandem.Proxy.Rpc;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpProxy;

/// <summary>What an rtpproxy has said that it understands.</summary>
[Flags]
internal enum RelayFeatures
{
    Basics = 1,
    Repacketizing = 2,
    CodecLists = 4,
}

/// <summary>The sets of relays, and how they are spoken to.</summary>
[Module("rtpproxy", About = "Sends the media of calls through Sippy RTPproxy daemons.")]
internal sealed class RtpProxyModule : Module
{
    private const int MillisecondsPerSecond = 1000;

    private readonly Databases _databases;
    private readonly RelaySettings _settings = new() { Draining = Draining.SwitchedOff };
    private readonly List<RelayEntry> _listed = [];
    private Database? _database;
    private WritableVariable? _relayVariable;

    public RtpProxyModule(Server server, Databases databases)
    {
        _databases = databases;
        Pool = new RelayPool(server, "rtpproxy", _settings, TestAsync);
    }

    public RelayPool Pool { get; }

    /// <summary>The seconds that each attempt waits for its answer.</summary>
    [Parameter("rtpproxy_tout", Min = 1, Max = RelaySettings.MaxTimeoutMs / MillisecondsPerSecond)]
    public int Timeout
    {
        get => _settings.TimeoutMs / MillisecondsPerSecond;
        set => _settings.TimeoutMs = value * MillisecondsPerSecond;
    }

    /// <summary>How often a command is sent before its relay counts as down.</summary>
    [Parameter("rtpproxy_retr", Min = 0, Max = RelaySettings.MaxAttempts)]
    public int Attempts { get => _settings.Attempts; set => _settings.Attempts = value; }

    /// <summary>The seconds after which a call has a relay that is down tested again.</summary>
    [Parameter("rtpproxy_disable_tout", Min = 0, Max = int.MaxValue)]
    public int RestSeconds { get => _settings.RestSeconds; set => _settings.RestSeconds = value; }

    /// <summary>The database that lists the relays, in place of <c>rtpproxy_sock</c>.</summary>
    [Parameter("db_url")]
    public string DatabaseUrl { get; set; } = "";

    /// <summary>Its table.</summary>
    [Parameter("table_name")]
    public string Table { get; set; } = "rtpproxy";

    /// <summary>The set that the script has chosen for the run's message.</summary>
    public static int SetOf(Run run) => run.State<ChosenSet>().Id;

    public static bool Has(MediaRelay relay, RelayFeatures feature) => (relay.Features & (int)feature) != 0;

    /// <summary>
    /// Adds relays to a set: <c>[set ==] address[=weight] …</c>, with <c>udp:host:port</c> or a path.
    /// </summary>
    [Parameter("rtpproxy_sock")]
    public void AddSet(string text) => _listed.AddRange(RelayEntry.ParseSet(text, 0));

    /// <summary>A variable that gets the address of the relay that has served a command.</summary>
    [Parameter("rtp_inst_pvar")]
    public void SetRelayVariable(WritableVariable variable) => _relayVariable = variable;

    /// <summary>Chooses the set for this message's commands, in place of set 0.</summary>
    [Function("set_rtp_proxy_set")]
    public int ChooseSet(Run run, int set)
    {
        if (Pool.Table[set] is [])
        {
            return run.Fail($"there is no set {set} of relays");
        }

        run.State<ChosenSet>().Id = set;
        return 1;
    }

    /// <summary>Shows the relays.</summary>
    [Rpc("rtpproxy.list")]
    public RpcValue List(RpcCall call) => new RpcArray(Pool.Table.All.Select(listed => new RpcStruct
    {
        { "setid", listed.Relay.Set },
        { "url", listed.Relay.Url },
        { "index", listed.Index },
        { "disabled", listed.Relay.IsActive ? 0 : 1 },
        { "weight", listed.Weight },
        { "recheck", listed.Relay.SecondsToRetry(call.Worker.Loop.Now) },
    }));

    /// <summary>Switches a relay off for new calls with 0, and on with any other number.</summary>
    [Rpc("rtpproxy.enable")]
    public void Enable(string url, int isOn)
    {
        MediaRelay[] found = [.. Pool.Table.All.Select(listed => listed.Relay).Where(relay => relay.Url == url)];
        foreach (MediaRelay relay in found is [] ? throw new RpcException(404, "RTPProxy not found") : found)
        {
            relay.IsSwitchedOff = isOn == 0;
            relay.MarkUp();
        }
    }

    public override void Validate() => _database = DatabaseUrl is "" ? null : _databases.Find(DatabaseUrl);

    public override void Start()
    {
        Pool.Start(() =>
            _database is null ? _listed : RelayRows.Read(_database, Table, ["setid", "url", "weight", "flags"]));
        Pool.TestAll();
    }

    /// <summary>As <see cref="RelayPool.UseAsync"/>, with a relay whose features are known.</summary>
    public async ValueTask<bool> UseAsync(
        Run run, int set, SessionChange change, Func<MediaRelay, ValueTask<RelayOutcome>> attempt)
    {
        Text callId = run.TextOf(run.Message.CallId);
        MediaRelay? used = await Pool.UseAsync(run, new RelayRequest(set, callId, Hash(callId), change), async relay =>
            relay.Features != 0 || await Pool.TestAsync(run.Worker, relay)
                ? await attempt(relay)
                : RelayOutcome.Unavailable);
        if (used is not null)
        {
            _relayVariable?.Set(run, run.Arena.Copy(used.Url));
        }

        return used is not null;
    }

    /// <summary>Gives the line that answers a command; null if the relay is down.</summary>
    public async ValueTask<string?> AskAsync(Worker worker, MediaRelay relay, byte[] command) =>
        await Pool.SendAsync(worker, relay, command) is { } answer
            ? Encoding.Latin1.GetString(answer).Split('\r', '\n', '\0')[0].Trim()
            : null;

    // It picks the relay that Kamailio is seen to pick.
    private static uint Hash(Text callId)
    {
        byte sum = 0;
        foreach (byte next in callId.Span)
        {
            sum += next;
        }

        return sum;
    }

    // The protocol and each extension of it are named by their dates.
    private async Task<bool> TestAsync(Worker worker, MediaRelay relay)
    {
        async ValueTask<bool> KnowsAsync(string date) =>
            await AskAsync(worker, relay, Encoding.ASCII.GetBytes($"VF {date}")) is "1";

        if (await AskAsync(worker, relay, [(byte)'V']) is not "20040107" || !await KnowsAsync("20050322"))
        {
            return false;
        }

        relay.Features = (int)(RelayFeatures.Basics
            | (await KnowsAsync("20071116") ? RelayFeatures.Repacketizing : 0)
            | (await KnowsAsync("20081102") ? RelayFeatures.CodecLists : 0));
        return true;
    }

    private sealed class ChosenSet : RunState
    {
        public int Id { get; set; }

        public override void Reset() => Id = 0;
    }
}
