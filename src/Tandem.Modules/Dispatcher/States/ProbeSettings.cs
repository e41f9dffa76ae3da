using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Dispatcher;

/// <summary>Which destinations are probed, how, and what takes one down or brings it back.</summary>
[Module("dispatcher")]
[NoEffect("ds_timer_mode")]
internal sealed class ProbeSettings(RoutingProgram program) : Module
{
    // The values of ds_probing_mode.
    public const int Once = 0;
    public const int All = 1;
    public const int Inactive = 2;
    public const int Flagged = 3;

    /// <summary>The seconds between probes; 0 for none. Probes need <c>tm</c>.</summary>
    [Parameter("ds_ping_interval")]
    public int IntervalSeconds { get; set; }

    /// <summary>
    /// Who is probed: 0, once, whoever is flagged as probing; 1 all; 2 those that are inactive and flagged; 3 those
    /// that are flagged, for good. A disabled destination never is.
    /// </summary>
    [Parameter("ds_probing_mode")]
    public int Mode { get; set; }

    /// <summary>The method of a probe.</summary>
    [Parameter("ds_ping_method")]
    public Text Method { get; set; } = Text.From("OPTIONS");

    /// <summary>The From of a probe, unless the attribute <c>ping_from</c> gives one.</summary>
    [Parameter("ds_ping_from")]
    public Text From { get; set; } = Text.From("sip:dispatcher@localhost");

    /// <summary>The next hop of a probe, unless the attribute <c>obproxy</c> gives one.</summary>
    [Parameter("outbound_proxy")]
    public Text OutboundProxy { get; set; }

    /// <summary>The socket of a probe, unless the attribute <c>ping_socket</c> gives one.</summary>
    [Parameter("ds_ping_socket")]
    public Text SocketAddress { get; set; }

    /// <summary>
    /// How long a probe waits for its answer, in sixteenths of a second as in Kamailio; 0 for <c>fr_timer</c>.
    /// </summary>
    [Parameter("ds_ping_fr_timer", Min = 0, Max = 10_000_000)]
    public int TimeoutTicks { get; set; }

    /// <summary>The failures in a row that make a destination inactive.</summary>
    [Parameter("ds_probing_threshold", "ds_probing_threshhold")]
    public int FailureThreshold { get; set; } = 1;

    /// <summary>The answered probes in a row that make an inactive destination active again.</summary>
    [Parameter("ds_inactive_threshold")]
    public int SuccessThreshold { get; set; } = 1;

    /// <summary>The replies beside 2xx that count as an answer, as in <c>class=3;code=403</c>.</summary>
    [Parameter("ds_ping_reply_codes")]
    public string ReplyRules
    {
        get => AliveCodes.ToString();
        set => AliveCodes = ReplyCodes.ParseRules(value, PassOver);
    }

    /// <summary><c>ds_probing_threshold</c>, as <c>cfg.set</c> names it.</summary>
    [Parameter("probing_threshold", Runtime = true)]
    public int RuntimeFailureThreshold
    {
        get => FailureThreshold;
        set => FailureThreshold = value;
    }

    /// <summary><c>ds_inactive_threshold</c>, as <c>cfg.set</c> names it.</summary>
    [Parameter("inactive_threshold", Runtime = true)]
    public int RuntimeSuccessThreshold
    {
        get => SuccessThreshold;
        set => SuccessThreshold = value;
    }

    /// <summary><c>ds_ping_reply_codes</c>, as <c>cfg.set</c> names it.</summary>
    [Parameter("ping_reply_codes", Runtime = true)]
    public string RuntimeReplyRules
    {
        get => ReplyRules;
        set => ReplyRules = value;
    }

    /// <summary>Measures how long probes take, for <c>dispatcher.list</c> and algorithms 11 and 13.</summary>
    [Parameter("ds_ping_latency_stats")]
    public bool MeasuresLatency { get; set; }

    /// <summary>Keeps the measured latencies at a reload.</summary>
    [Parameter("ds_retain_latency_stats")]
    public bool RetainsLatency { get; set; }

    /// <summary>The share of the latest answer in the estimate of latency, in thousandths from 1 to 999.</summary>
    [Parameter("ds_latency_estimator_alpha")]
    public int AlphaThousandths { get; set; } = 100;

    public ReplyCodes AliveCodes { get; private set; } = ReplyCodes.Success;

    public ListenSocket? Socket { get; private set; }

    public TimeSpan Timeout => TimeSpan.FromSeconds(TimeoutTicks / 16.0);

    public bool IsOn => IntervalSeconds > 0;

    /// <summary>Whether a destination in that state is probed.</summary>
    public bool Probes(DestinationFlags state) => !state.HasFlag(DestinationFlags.Disabled) && Mode switch
    {
        All => true,
        Inactive => state.HasFlag(DestinationFlags.Inactive | DestinationFlags.Probing),
        _ => state.HasFlag(DestinationFlags.Probing),
    };

    public override void Validate()
    {
        Socket = SendingSocket.Find(program, default, SocketAddress).OrThrow();
        if (IsOn && !AsciiText.IsToken(Method.Span))
        {
            throw new ConfigException($"ds_ping_method must be one word, not `{Method}`");
        }

        if (AlphaThousandths is < 1 or > 999)
        {
            Warn($"ds_latency_estimator_alpha is {AlphaThousandths}, and must be from 1 to 999; 100 is used");
            AlphaThousandths = 100;
        }
    }

    private void PassOver(string item) =>
        Warn($"ds_ping_reply_codes: `{item}` is neither `code=404` nor `class=4`, and is passed over");

    private void Warn(string text) => program.Server.Log.Write(LogLevel.Warning, "dispatcher", text);
}
