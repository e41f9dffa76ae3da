using Tandem.Proxy.Metrics;

namespace Tandem.Modules.XhttpProm;

/// <summary>Lets the script change its metrics. Each function ends with a value for each label.</summary>
[Module("xhttp_prom")]
internal sealed class MetricFunctions(ScriptMetrics metrics)
{
    /// <summary>Sets a counter to 0.</summary>
    [Function("prom_counter_reset")]
    public int ResetCounter(Run run, Text name, Text? l0 = null, Text? l1 = null, Text? l2 = null) =>
        Apply(run, MetricKind.Counter, name, (l0, l1, l2), Operation.Reset, 0);

    /// <summary>Adds a whole number that is not negative to a counter.</summary>
    [Function("prom_counter_inc")]
    public int Count(Run run, Text name, long number, Text? l0 = null, Text? l1 = null, Text? l2 = null) => number < 0
        ? run.Fail($"a counter cannot go down, and {number} is negative")
        : Apply(run, MetricKind.Counter, name, (l0, l1, l2), Operation.Count, number);

    /// <summary>Sets a gauge to 0.</summary>
    [Function("prom_gauge_reset")]
    public int ResetGauge(Run run, Text name, Text? l0 = null, Text? l1 = null, Text? l2 = null) =>
        Apply(run, MetricKind.Gauge, name, (l0, l1, l2), Operation.Reset, 0);

    /// <summary>Sets a gauge to a number, which may have a fraction.</summary>
    [Function("prom_gauge_set")]
    public int SetGauge(Run run, Text name, Text number, Text? l0 = null, Text? l1 = null, Text? l2 = null) =>
        Apply(run, MetricKind.Gauge, name, (l0, l1, l2), Operation.Set, Amount.Of(number));

    /// <summary>Adds a number to a gauge. It may have a fraction, and be negative.</summary>
    [Function("prom_gauge_inc")]
    public int AddToGauge(Run run, Text name, Text number, Text? l0 = null, Text? l1 = null, Text? l2 = null) =>
        Apply(run, MetricKind.Gauge, name, (l0, l1, l2), Operation.Add, Amount.Of(number));

    /// <summary>Counts a number in the buckets of a histogram, and adds it to the sum.</summary>
    [Function("prom_histogram_observe")]
    public int Observe(Run run, Text name, Text number, Text? l0 = null, Text? l1 = null, Text? l2 = null) =>
        Apply(run, MetricKind.Histogram, name, (l0, l1, l2), Operation.Observe, Amount.Of(number));

    private int Apply(
        Run run, MetricKind kind, Text name, (Text?, Text?, Text?) labels, Operation operation, double amount)
    {
        ReadOnlySpan<Text> given = labels switch
        {
            ({ } first, { } second, { } third) => [first, second, third],
            ({ } first, { } second, _) => [first, second],
            ({ } first, _, _) => [first],
            _ => [],
        };
        return metrics.TryApply(kind, name, given, operation, amount) is { } fault ? run.Fail(fault) : 1;
    }
}
