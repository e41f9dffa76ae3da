using Tandem.Proxy.Gateways;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Keepalive;

[Module("keepalive", About = "Pings destinations with OPTIONS, for a script or for `drouting`.")]
internal sealed class KeepaliveModule(Server server, TransactionLayer layer) : Module
{
    private const int Duplicate = -2;
    private const int RoundMs = 1000;

    private readonly List<Text> _configured = [];
    private Prober<Destination>? _prober;

    /// <summary>The seconds between two pings of a destination.</summary>
    [Parameter("ping_interval", Min = 1, Max = int.MaxValue)]
    public int IntervalSeconds { get; set; } = 30;

    /// <summary>A destination that has failed more pings in a row than this is pinged no more; 0 for never.</summary>
    [Parameter("delete_counter", Min = 0, Max = int.MaxValue)]
    public int MostFailures { get; set; } = 5;

    /// <summary>The From URI of a ping.</summary>
    [Parameter("ping_from")]
    public Text From { get; set; } = Text.From("sip:keepalive@kamailio.org");

    public DestinationList Destinations => field ??= server.State("keepalive", () => new DestinationList());

    /// <summary>Adds a destination, as <c>host[:port]</c> or a URI.</summary>
    [Parameter("destination")]
    public void Configure(Text uri) =>
        _configured.Add(DestinationList.UriOf(uri.Trim()) ?? throw new ConfigException($"`{uri}` is not a SIP URI"));

    /// <summary>2 if a destination, written without <c>sip:</c>, is down; -1 if it is not pinged; else 1.</summary>
    [Function("ka_is_alive")]
    public int IsAlive(Run run, Text destination)
    {
        Destination? found = Destinations.Find(run.Arena.NewText().Append("sip:"u8).Append(destination).Finish(), null)
            ?? Destinations.Find(run.Arena.NewText().Append("sips:"u8).Append(destination).Finish(), null);
        return found is null ? -1 : Math.Max(1, (int)found.State);
    }

    /// <summary>Starts to ping a destination. -2 if the owner has it already.</summary>
    [Function("ka_add_destination", Routes.Request | Routes.Branch | Routes.Reply)]
    public int Add(Run run, Text uri, string owner)
    {
        if (DestinationList.UriOf(uri) is not { } whole)
        {
            return run.Fail($"`{uri}` is not a SIP URI");
        }

        if (Destinations.Add(whole, owner, out bool isNew) is null)
        {
            return run.Fail($"there are {DestinationList.MaxDestinations} destinations already");
        }

        return isNew ? 1 : Duplicate;
    }

    /// <summary>Ends the pings of an owner's destination.</summary>
    [Function("ka_del_destination")]
    public bool Remove(Text uri, string owner) => Destinations.Remove(uri, owner);

    public override void Start()
    {
        server.Changeover.OnceAccepted(() => Destinations.Replace("_params", _configured));
        _prober = new(layer, TimeSpan.FromMilliseconds(RoundMs), Round, Report);
        _prober.Start();
    }

    public override void Stop() => _prober?.Stop();

    private IEnumerable<(Destination, Probe)> Round()
    {
        long now = server.Workers[0].Loop.Now;
        foreach (Destination destination in Destinations.ToArray())
        {
            if (destination.DueAt <= now && (MostFailures == 0 || destination.Failures <= MostFailures))
            {
                // Half a round early, so that a round which starts on time does not just miss it.
                destination.DueAt = now + (1000L * IntervalSeconds) - (RoundMs / 2);
                destination.CheckedAt = server.Network.UtcNow.ToUnixTimeSeconds();
                yield return (destination, new Probe(destination.Uri, From));
            }
        }
    }

    private void Report(Worker worker, Destination destination, ProbeOutcome outcome)
    {
        bool isUp = ReplyCodes.Success.Contains(outcome.Code);
        if (destination.Report(isUp, server.Network.UtcNow.ToUnixTimeSeconds()))
        {
            server.Log.Write(LogLevel.Notice, "keepalive", $"{destination.Uri} is {(isUp ? "up" : "down")}");
        }

        if (MostFailures > 0 && destination.Failures == MostFailures + 1L)
        {
            server.Log.Write(
                LogLevel.Warning, "keepalive", $"{destination.Uri} is pinged no more, as delete_counter says");
        }
    }
}
