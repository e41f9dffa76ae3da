using System.Collections.Concurrent;

namespace Tandem.Modules.PipeLimit;

/// <summary>
/// The pipes by name, and what is measured for them. It outlives a program, and any thread may use it.
/// </summary>
internal sealed class PipeTable(int capacity = PipeTable.MaxPipes)
{
    public const int MaxPipes = 1_000_000;
    public const int MaxNameLength = 512;

    private readonly ConcurrentDictionary<Text, Pipe> _pipes = new();
    private MachineLoad _load;
    private long _interval;
    private int _count;

    /// <summary>Counts the intervals that have ended.</summary>
    public long Interval => Volatile.Read(ref _interval);

    /// <summary>When the present interval began, on the first worker's clock; null before the first.</summary>
    public long? IntervalStart { get; set; }

    /// <summary>As of the end of the last interval.</summary>
    public long QueuedBytes { get; private set; }

    public Gains Gains { get; set; } = new();

    /// <summary>Whether a pipe has ever gone by the machine's load.</summary>
    public bool NeedsLoad { get; private set; }

    public bool IsFull => _count >= capacity;

    public IEnumerable<KeyValuePair<Text, Pipe>> All => _pipes;

    public Pipe? Find(Text name) => _pipes.TryGetValue(name, out Pipe? pipe) ? pipe : null;

    /// <summary>Gives the pipe that has the name by now, or null if the table is full.</summary>
    public Pipe? Add(Text name, Algorithm algorithm, int limit)
    {
        if (!IsFull && _pipes.TryAdd(name.Keep(), new Pipe(this, algorithm, limit)))
        {
            Interlocked.Increment(ref _count);
            NeedsLoad |= algorithm >= Algorithm.Network;
        }

        return Find(name);
    }

    public void Set(Pipe pipe, Algorithm algorithm, int limit)
    {
        pipe.Set(algorithm, limit);
        NeedsLoad |= algorithm >= Algorithm.Network;
    }

    public bool Remove(Text name)
    {
        bool isRemoved = _pipes.TryRemove(name, out _);
        Interlocked.Add(ref _count, isRemoved ? -1 : 0);
        return isRemoved;
    }

    /// <summary>Makes these the pipes of the database. Those that stay keep their counts.</summary>
    public void Store(Dictionary<Text, (Algorithm Algorithm, int Limit)> stored)
    {
        foreach ((Text name, _) in _pipes.Where(each => each.Value.IsStored && !stored.ContainsKey(each.Key)))
        {
            Remove(name);
        }

        foreach ((Text name, (Algorithm algorithm, int limit)) in stored)
        {
            if (Add(name, algorithm, limit) is { } pipe)
            {
                pipe.IsStored = true;
                Set(pipe, algorithm, limit);
            }
        }
    }

    public void EndInterval() => Interlocked.Increment(ref _interval);

    /// <summary>These three visit every pipe, so they are not for a worker.</summary>
    public void Measure(MachineLoad load)
    {
        // A first reading has nothing to be compared with.
        QueuedBytes = load.QueuedBytes;
        if (_load.Total > 0)
        {
            Steer(load.UsageSince(_load));
        }

        _load = load;
    }

    public void Steer(double load)
    {
        foreach ((_, Pipe pipe) in _pipes)
        {
            pipe.Steer(load, Gains);
        }
    }

    /// <summary>Removes the script's pipes that have been unused for more intervals than this.</summary>
    public void RemoveUnused(int intervals)
    {
        foreach ((Text name, Pipe pipe) in _pipes)
        {
            if (!pipe.IsStored && pipe.Read() is { Count: 0 } state && state.Unused > intervals)
            {
                Remove(name);
            }
        }
    }
}
