using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>Gives the script what a relay reports of a call when it is queried or deleted.</summary>
[Module("rtpengine")]
internal sealed class CallQuality : Module
{
    private readonly ProxyEvents _events;
    private readonly NgClient _client;
    private readonly RelayStatistics _statistics;
    private readonly QualityVariables _call = new();
    private readonly QualityVariables _legA = new();
    private readonly QualityVariables _legB = new();
    private Variable? _labelA;
    private Variable? _labelB;

    public CallQuality(RtpEngineModule module, NgClient client, ProxyEvents events)
    {
        _events = events;
        _client = client;
        _statistics = new RelayStatistics(module.Pool, FetchTotalsAsync);
    }

    /// <summary>
    /// A variable that gets the lowest, highest or average MOS of the call, or what went with that: the time, the loss
    /// in percent, the jitter in milliseconds, the round trip in microseconds, or the number of samples.
    /// </summary>
    [Parameter(
        "mos_min_pv", "mos_min_at_pv", "mos_min_packetloss_pv", "mos_min_jitter_pv", "mos_min_roundtrip_pv",
        "mos_max_pv", "mos_max_at_pv", "mos_max_packetloss_pv", "mos_max_jitter_pv", "mos_max_roundtrip_pv",
        "mos_average_pv", "mos_average_samples_pv", "mos_average_packetloss_pv", "mos_average_jitter_pv",
        "mos_average_roundtrip_pv")]
    public void SetCallVariable(ParameterSite site) => _call.Add(site.Name, site.Writable());

    /// <summary>The same for the parties whose <c>label=</c> is in <c>mos_A_label_pv</c>.</summary>
    [Parameter(
        "mos_min_A_pv", "mos_min_at_A_pv", "mos_min_packetloss_A_pv", "mos_min_jitter_A_pv", "mos_min_roundtrip_A_pv",
        "mos_min_roundtrip_leg_A_pv", "mos_max_A_pv", "mos_max_at_A_pv", "mos_max_packetloss_A_pv",
        "mos_max_jitter_A_pv", "mos_max_roundtrip_A_pv", "mos_max_roundtrip_leg_A_pv", "mos_average_A_pv",
        "mos_average_samples_A_pv", "mos_average_packetloss_A_pv", "mos_average_jitter_A_pv",
        "mos_average_roundtrip_A_pv", "mos_average_roundtrip_leg_A_pv")]
    public void SetLegAVariable(ParameterSite site) => _legA.Add(site.Name, site.Writable());

    /// <summary>The same for those whose label is in <c>mos_B_label_pv</c>.</summary>
    [Parameter(
        "mos_min_B_pv", "mos_min_at_B_pv", "mos_min_packetloss_B_pv", "mos_min_jitter_B_pv", "mos_min_roundtrip_B_pv",
        "mos_min_roundtrip_leg_B_pv", "mos_max_B_pv", "mos_max_at_B_pv", "mos_max_packetloss_B_pv",
        "mos_max_jitter_B_pv", "mos_max_roundtrip_B_pv", "mos_max_roundtrip_leg_B_pv", "mos_average_B_pv",
        "mos_average_samples_B_pv", "mos_average_packetloss_B_pv", "mos_average_jitter_B_pv",
        "mos_average_roundtrip_B_pv", "mos_average_roundtrip_leg_B_pv")]
    public void SetLegBVariable(ParameterSite site) => _legB.Add(site.Name, site.Writable());

    /// <summary>A variable that holds the label of leg A.</summary>
    [Parameter("mos_A_label_pv")]
    public void SetLabelA(ParameterSite site) => _labelA = site.Readable();

    /// <summary>A variable that holds the label of leg B.</summary>
    [Parameter("mos_B_label_pv")]
    public void SetLabelB(ParameterSite site) => _labelB = site.Readable();

    /// <summary>
    /// The call's bytes, packets and errors, as of the arrival of a request inside it, or of a later query or delete.
    /// </summary>
    [Variable("rtpstat", "rtpestat")]
    public Parsed<Variable> Totals(VariableSite site) => _statistics.Bind();

    public override void Start() => _statistics.Start(_events);

    public void Publish(Run run, Bencoded report)
    {
        NoteTotals(run, report);
        long created = report["created"u8].Number ?? 0;
        _call.Set(run, report["SSRC"u8].Members.Select(member => member.Value), created);
        _legA.Set(run, SourcesOf(report, _labelA?.Evaluate(run).ToText(run.Arena) ?? default), created);
        _legB.Set(run, SourcesOf(report, _labelB?.Evaluate(run).ToText(run.Arena) ?? default), created);
    }

    private static void NoteTotals(Run run, Bencoded report)
    {
        static string Spell(Bencoded counts) => $"{counts["bytes"u8].Number} bytes, "
            + $"{counts["packets"u8].Number} packets, {counts["errors"u8].Number} errors";

        if (report["totals"u8] is { Kind: BencodedKind.Dictionary } totals)
        {
            string text = $"RTP: {Spell(totals["RTP"u8])}; RTCP: {Spell(totals["RTCP"u8])}";
            RelayStatistics.Note(run, Text.From(text, Origin.Service));
        }
    }

    // A stream names its source by `SSRC`, or in newer relays by `ingress SSRCs`.
    private static IEnumerable<Bencoded> SourcesOf(Bencoded report, Text label) =>
        from party in report["tags"u8].Members
        where !label.IsEmpty && party.Value["label"u8].Text == label
        from media in party.Value["medias"u8].Items
        let stream = media["streams"u8].Items.FirstOrDefault()
        let source = stream["SSRC"u8].Number ?? stream["ingress SSRCs"u8].Items.FirstOrDefault()["SSRC"u8].Number
        select report["SSRC"u8][Text.From($"{source}").Span];

    private async ValueTask FetchTotalsAsync(Run run, int set)
    {
        if (NgCommand.For(run, NgOperation.Query, new NgFlags()).TryGet(out NgCommand? query, out _))
        {
            NoteTotals(run, await _client.SendAsync(run, set, query));
        }
    }
}
