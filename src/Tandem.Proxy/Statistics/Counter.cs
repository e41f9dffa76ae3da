namespace Tandem.Proxy;

/// <summary>A statistic. Each worker adds to a cell of its own, and a reader sums them. A gauge is computed.</summary>
internal sealed class Counter(Statistics owner, int index, string group, string name, string description)
{
    private long _shared;

    public string Group => group;

    public string Name => name;

    public string Description => description;

    /// <summary>Set for a gauge, which cannot be changed or reset.</summary>
    public Func<long>? Gauge { get; set; }

    /// <summary>Whether a reset leaves it as it is.</summary>
    public bool IgnoresReset { get; set; }

    /// <summary>False while only a config that was not accepted has declared it.</summary>
    internal bool IsListed { get; set; }

    /// <summary>Gives a worker's part, which is its cell unless it counts the same thing elsewhere.</summary>
    internal Func<Worker, long> Source { get; set; } = worker => Volatile.Read(ref worker.Cells[index]);

    public long Value => Gauge?.Invoke() ?? Interlocked.Read(ref _shared) + owner.SumOverWorkers(Source);

    /// <summary>Call on that worker.</summary>
    public void Add(Worker worker, long amount = 1) => worker.Cells[index] += amount;

    public void Reset()
    {
        if (!IgnoresReset)
        {
            Interlocked.Exchange(ref _shared, -owner.SumOverWorkers(Source));
        }
    }
}
