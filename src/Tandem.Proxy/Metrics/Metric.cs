namespace Tandem.Proxy.Metrics;

internal enum MetricKind
{
    Counter,
    Gauge,
    Histogram,
    Untyped,
}

/// <summary>One series. Its labels come from the config or a fixed list, and never from a caller.</summary>
internal sealed record Sample(double Value, params (string Name, string Value)[] Labels)
{
    /// <summary>What a histogram adds to its name, such as <c>_sum</c>.</summary>
    public string Suffix { get; init; } = "";
}

/// <summary>Series of one name, which are worked out when they are asked for.</summary>
/// <param name="Read">Called on any thread.</param>
internal sealed record Metric(string Name, MetricKind Kind, string Help, Func<IEnumerable<Sample>> Read)
{
    public static Metric Counter(string name, string help, Func<IEnumerable<Sample>> read) =>
        new(name, MetricKind.Counter, help, read);

    public static Metric Counter(string name, string help, Func<double> read) =>
        new(name, MetricKind.Counter, help, () => [new Sample(read())]);

    public static Metric Gauge(string name, string help, Func<IEnumerable<Sample>> read) =>
        new(name, MetricKind.Gauge, help, read);

    public static Metric Gauge(string name, string help, Func<double> read) =>
        new(name, MetricKind.Gauge, help, () => [new Sample(read())]);
}
