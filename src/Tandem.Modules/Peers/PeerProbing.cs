using Tandem.Proxy.Gateways;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Peers;

/// <summary>Sends OPTIONS to each URI of each peer, and raises <c>peers:down</c> and <c>peers:up</c>.</summary>
[Module("peers")]
internal sealed class PeerProbing(RoutingProgram program) : Module
{
    private const int ServiceUnavailable = 503;

    private TransactionLayer? _layer;
    private Prober<PeerUri>? _prober;
    private ReplyCodes? _liveCodes;

    /// <summary>The seconds from one probe of a URI to the next. With 0 there are none, and every peer is up.</summary>
    [Parameter("ping_interval", Min = 0, Max = 86_400)]
    public int Interval { get; set; } = 10;

    /// <summary>The milliseconds after which an unanswered probe has failed.</summary>
    [Parameter("ping_timeout", Min = 100, Max = 60_000)]
    public int TimeoutMs { get; set; } = 2000;

    /// <summary>The URI in a probe's From.</summary>
    [Parameter("ping_from")]
    public Text From { get; set; } = Text.From("sip:peers@localhost");

    /// <summary>The probes in a row that must fail for a URI to be down.</summary>
    [Parameter("down_threshold", Min = 1)]
    public int DownThreshold { get; set; } = 2;

    /// <summary>The probes in a row that must succeed for it to be up again.</summary>
    [Parameter("up_threshold", Min = 1)]
    public int UpThreshold { get; set; } = 1;

    public bool IsOn => Interval > 0;

    /// <summary>The replies besides 2xx that a probe may get, as <c>403,405</c>; unset, any but 503.</summary>
    [Parameter("ping_reply_codes")]
    public void SetLiveCodes(string codes) => _liveCodes = ReplyCodes.ParseList(codes).OrThrow();

    public override void Validate()
    {
        if (!SipUri.TryParse(From.Span, out _))
        {
            throw new ConfigException($"ping_from must be a URI, not `{From}`");
        }

        _layer = program.Scope.Modules.Find<TransactionLayer>();
        if (IsOn && _layer is null)
        {
            throw new ConfigException("probes need the module tm", "load it, or set ping_interval to 0");
        }
    }

    /// <param name="uris">Is asked at the start of each round.</param>
    public void Begin(Func<IEnumerable<PeerUri>> uris)
    {
        if (IsOn)
        {
            TimeSpan timeout = TimeSpan.FromMilliseconds(TimeoutMs);
            _prober = new Prober<PeerUri>(
                _layer!,
                TimeSpan.FromSeconds(Interval),
                () => uris().Select(uri => (uri, new Probe(uri.Text, From) { Timeout = timeout })),
                Report);
            _prober.Start();
        }
    }

    public void End() => _prober?.Stop();

    private void Report(Worker worker, PeerUri uri, ProbeOutcome outcome)
    {
        // Many gateways refuse OPTIONS, which still shows that they are there.
        bool isAlive = outcome.IsAnswered && (_liveCodes?.Contains(outcome.Code) ?? outcome.Code != ServiceUnavailable);
        if (!(isAlive ? uri.Health.Succeed(UpThreshold) : uri.Health.Fail(DownThreshold)))
        {
            return;
        }

        string state = isAlive ? "up" : "down";
        program.Server.Log.Write(
            LogLevel.Warning, "peers", $"`{uri.Peer.Name}` is {state} at {uri.Text}: {Why(outcome)}");
        if (program.FindEventRoute($"peers:{state}") is { } route)
        {
            worker.RunEvent(program, route, prepare: run => PeerChoice.Expose(run, uri.Peer, uri));
        }
    }

    private static string Why(ProbeOutcome outcome) => outcome switch
    {
        { IsAnswered: true } => $"it answered {outcome.Code}",
        { IsSent: true } => "it did not answer",
        _ => $"{outcome.Reason}",
    };
}
