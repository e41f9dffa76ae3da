using Tandem.Proxy.Transactions;

namespace Tandem.Proxy.Gateways;

/// <summary>What came of a <see cref="Probe"/>.</summary>
/// <param name="Code">The final reply's, or one made up, as 408 for silence; 0 if the probe could not be sent.</param>
/// <param name="Reason">The reply's phrase, or why the probe could not be sent.</param>
/// <param name="Latency">From sending to the outcome, in whole milliseconds.</param>
/// <param name="Reply">Empty unless the gateway answered.</param>
internal sealed record ProbeOutcome(int Code, Text Reason, TimeSpan Latency, byte[] Reply)
{
    public bool IsSent => Code != 0;

    public bool IsAnswered => Reply.Length > 0;

    public static ProbeOutcome NotSent(string why) => new(0, Text.From(why), TimeSpan.Zero, []);

    public static ProbeOutcome Of(LocalOutcome outcome, TimeSpan latency) =>
        new(outcome.Code, outcome.Reason, latency, outcome.Reply);
}
