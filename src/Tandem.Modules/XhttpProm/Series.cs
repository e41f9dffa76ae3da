namespace Tandem.Modules.XhttpProm;

/// <summary>The values of a metric's labels. Those that it does not have are empty.</summary>
internal readonly record struct LabelValues(Text First, Text Second, Text Third)
{
    public static LabelValues Of(ReadOnlySpan<Text> values) => new(
        values.Length > 0 ? values[0] : default,
        values.Length > 1 ? values[1] : default,
        values.Length > 2 ? values[2] : default);

    public LabelValues Keep() => new(First.Keep(), Second.Keep(), Third.Keep());

    public Text[] ToArray() => [First, Second, Third];
}

/// <summary>What a metric holds for one set of label values.</summary>
/// <param name="Serial">Series are listed in the order in which they were made.</param>
internal sealed record Series(LabelValues Labels, long Serial)
{
    /// <summary>A counter's value, or the number of a histogram's observations.</summary>
    public ulong Count { get; set; }

    /// <summary>A gauge's value, or the sum of a histogram's observations.</summary>
    public double Sum { get; set; }

    /// <summary>The observations in each bucket by itself.</summary>
    public required long[] Buckets { get; init; }

    /// <summary>In the network's microseconds.</summary>
    public long UsedAt { get; set; }
}
