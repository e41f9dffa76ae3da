namespace Tandem.Modules.XhttpProm;

internal enum Operation
{
    Reset,
    Count,
    Set,
    Add,
    Observe,
}

/// <summary>The series of one metric. Any thread may use it, and only a new series allocates.</summary>
internal sealed class SeriesTable(double[] bounds)
{
    /// <summary>A script may take a label from a caller, who must not be able to fill the memory.</summary>
    public const int MaxSeries = 10_000;

    private const long SweepInterval = 1_000_000;

    private readonly Dictionary<LabelValues, Series> _series = [];
    private readonly Lock _lock = new();
    private long _made;
    private long _mayBeSweptAt;

    /// <summary>False if the series is new and the table is full.</summary>
    public bool TryApply(in LabelValues labels, Operation operation, double amount, Age age)
    {
        lock (_lock)
        {
            if ((Find(labels, age) ?? TryAdd(labels, age)) is not { } series)
            {
                return false;
            }

            series.UsedAt = age.Now;
            Apply(series, operation, amount);
            return true;
        }
    }

    /// <summary>Copies of the series that are still in use, oldest first.</summary>
    public Series[] List(Age age)
    {
        Series[] copies;
        lock (_lock)
        {
            Sweep(age);
            copies = [.. _series.Values.Select(series => series with { Buckets = [.. series.Buckets] })];
        }

        return [.. copies.OrderBy(series => series.Serial)];
    }

    private void Apply(Series series, Operation operation, double amount)
    {
        switch (operation)
        {
            case Operation.Reset:
                (series.Count, series.Sum) = (0, 0);
                break;
            case Operation.Count:
                series.Count += (ulong)amount;
                break;
            case Operation.Set:
                series.Sum = amount;
                break;
            case Operation.Add:
                series.Sum += amount;
                break;
            case Operation.Observe:
                series.Count++;
                series.Sum += amount;
                int found = bounds.AsSpan().BinarySearch(amount);
                int bucket = found < 0 ? ~found : found;
                if (bucket < bounds.Length)
                {
                    series.Buckets[bucket]++;
                }

                break;
        }
    }

    private Series? Find(in LabelValues labels, Age age)
    {
        if (_series.TryGetValue(labels, out Series? series) && age.HasEnded(series))
        {
            _series.Remove(labels);
            return null;
        }

        return series;
    }

    private Series? TryAdd(in LabelValues labels, Age age)
    {
        if (_series.Count == MaxSeries && age.Now >= _mayBeSweptAt)
        {
            Sweep(age);
        }

        if (_series.Count == MaxSeries)
        {
            return null;
        }

        var series = new Series(labels.Keep(), ++_made) { Buckets = bounds is [] ? [] : new long[bounds.Length] };
        _series.Add(series.Labels, series);
        return series;
    }

    private void Sweep(Age age)
    {
        _mayBeSweptAt = age.Now + SweepInterval;
        foreach (Series series in _series.Values)
        {
            if (age.HasEnded(series))
            {
                _series.Remove(series.Labels);
            }
        }
    }

    /// <summary>The time, and for how long an unused series lasts, with 0 for ever. Both are microseconds.</summary>
    internal readonly record struct Age(long Now, long Limit)
    {
        public bool HasEnded(Series series) => Limit > 0 && Now - series.UsedAt > Limit;
    }
}
