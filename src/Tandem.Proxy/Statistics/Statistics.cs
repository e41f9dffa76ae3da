namespace Tandem.Proxy;

/// <summary>A server's counters, by group and name. They outlive a program. Any thread may use it.</summary>
internal sealed class Statistics(Server server)
{
    public const int MaxCounters = 4096;

    private readonly OrderedDictionary<(string Group, string Name), Counter> _counters = [];
    private readonly Lock _lock = new();

    /// <summary>In the order in which they were declared.</summary>
    public Counter[] All
    {
        get
        {
            lock (_lock)
            {
                return [.. _counters.Values.Where(counter => counter.IsListed)];
            }
        }
    }

    /// <summary>Finds the counter or makes it.</summary>
    /// <exception cref="ConfigException">There are <see cref="MaxCounters"/> already.</exception>
    public Counter Declare(string group, string name, string description = "")
    {
        lock (_lock)
        {
            if (_counters.TryGetValue((group, name), out Counter? known))
            {
                List(known);
                return known;
            }

            if (_counters.Count == MaxCounters)
            {
                throw new ConfigException($"there can be no more than {MaxCounters} counters");
            }

            var counter = new Counter(this, _counters.Count, group, name, description);
            _counters.Add((group, name), counter);
            List(counter);
            return counter;
        }
    }

    public void DeclareGauge(string group, string name, Func<long> read, string description = "")
    {
        Counter counter = Declare(group, name, description);
        server.Changeover.OnceAccepted(() => counter.Gauge = read);
    }

    /// <param name="group">Null for the first counter of that name in any group.</param>
    public Counter? Find(string? group, string name)
    {
        lock (_lock)
        {
            return group is null
                ? _counters.Values.FirstOrDefault(counter => counter.Name == name)
                : _counters.GetValueOrDefault((group, name));
        }
    }

    internal long SumOverWorkers(Func<Worker, long> part) => server.Workers.Sum(part);

    private void List(Counter counter)
    {
        if (!counter.IsListed)
        {
            server.Changeover.OnceAccepted(() => counter.IsListed = true);
        }
    }
}
