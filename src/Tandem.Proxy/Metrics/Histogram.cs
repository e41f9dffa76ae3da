namespace Tandem.Proxy.Metrics;

/// <summary>Durations by bucket. One thread adds to it, and any may read it.</summary>
/// <param name="bounds">The upper bound of each bucket but the last, in microseconds.</param>
internal sealed class Histogram(long[] bounds)
{
    private readonly long[] _counts = new long[bounds.Length + 1];

    public ReadOnlySpan<long> Bounds => bounds;

    /// <summary>Of each bucket by itself.</summary>
    public ReadOnlySpan<long> Counts => _counts;

    /// <summary>In microseconds.</summary>
    public long Sum { get; private set; }

    public long Count => _counts.Sum();

    /// <summary>Adds up those of several workers, which have the same bounds.</summary>
    public static Histogram Total(long[] bounds, IEnumerable<Histogram> parts)
    {
        var total = new Histogram(bounds);
        foreach (Histogram part in parts)
        {
            total.Add(part, 1);
        }

        return total;
    }

    public void Observe(long microseconds)
    {
        // Nearly all fall in the first few.
        int bucket = 0;
        while (bucket < bounds.Length && microseconds > bounds[bucket])
        {
            bucket++;
        }

        _counts[bucket]++;
        Sum += microseconds;
    }

    /// <summary>What was observed after an earlier copy was taken.</summary>
    public Histogram Since(Histogram earlier)
    {
        Histogram rest = Total(bounds, [this]);
        rest.Add(earlier, -1);
        return rest;
    }

    /// <summary>In microseconds, taking a bucket as evenly filled, as Prometheus does. Null if it is empty.</summary>
    public double? Quantile(double share)
    {
        double rank = share * Count;
        for (int bucket = 0; bucket < bounds.Length; bucket++)
        {
            if (_counts[bucket] > 0 && rank <= _counts[bucket])
            {
                long lower = bucket == 0 ? 0 : bounds[bucket - 1];
                return lower + ((bounds[bucket] - lower) * rank / _counts[bucket]);
            }

            rank -= _counts[bucket];
        }

        return _counts[^1] > 0 ? bounds[^1] : null;
    }

    private void Add(Histogram other, int times)
    {
        for (int bucket = 0; bucket < _counts.Length; bucket++)
        {
            _counts[bucket] += times * other._counts[bucket];
        }

        Sum += times * other.Sum;
    }
}
