using HdrHistogram;

namespace Tandem.Scenarios.Statistics;

/// <summary>The values of a response timer, or the lengths of calls.</summary>
/// <param name="bounds">Those of its repartition, in milliseconds.</param>
internal sealed class Durations(long[] bounds, bool keepsPercentiles)
{
    /// <summary>A week. Percentiles take a longer time for that.</summary>
    private const long MaxMicroseconds = 7 * 24 * 3600 * 1_000_000L;

    private double _sum;
    private double _sumOfSquares;

    public long Count { get; private set; }

    public long[] Bounds => bounds;

    /// <summary>
    /// How many lie below each bound and not below the one before; and last, how many lie below none.
    /// </summary>
    public long[] Repartition { get; } = new long[bounds.Length + 1];

    /// <summary>In microseconds, to three digits.</summary>
    public LongHistogram? Histogram { get; } = keepsPercentiles ? NewHistogram() : null;

    public TimeSpan Mean => TimeSpan.FromMilliseconds(Count <= 0 ? 0 : Math.Max(0, _sum / Count));

    public TimeSpan StandardDeviation =>
        TimeSpan.FromMilliseconds(
            Count < 2 ? 0 : Math.Sqrt(Math.Max(0, (_sumOfSquares - (_sum * _sum / Count)) / (Count - 1))));

    public static LongHistogram NewHistogram() => new(MaxMicroseconds, 3);

    public static void AddAll(long[] sums, long[] values, int sign)
    {
        for (int index = 0; index < sums.Length; index++)
        {
            sums[index] += sign * values[index];
        }
    }

    public void Add(TimeSpan duration)
    {
        // The calendar can be set back.
        double milliseconds = Math.Max(0, duration.TotalMilliseconds);
        int part = 0;
        while (part < bounds.Length && milliseconds >= bounds[part])
        {
            part++;
        }

        Repartition[part]++;
        _sum += milliseconds;
        _sumOfSquares += milliseconds * milliseconds;
        Count++;
        Histogram?.RecordValue(Math.Min((long)(milliseconds * 1000), MaxMicroseconds));
    }

    public void Add(Durations other, int sign)
    {
        Count += sign * other.Count;
        _sum += sign * other._sum;
        _sumOfSquares += sign * other._sumOfSquares;
        AddAll(Repartition, other.Repartition, sign);
    }
}
