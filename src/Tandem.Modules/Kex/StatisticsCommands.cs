using Tandem.Modules.Core;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Kex;

/// <summary>
/// Reads and resets statistics. Each is named as <c>all</c>, <c>group:</c>, <c>name</c> or <c>group.name</c>.
/// </summary>
[Module("kex")]
internal sealed class StatisticsCommands(Server server) : Module
{
    /// <summary>Statistics as lines of the form <c>group:name = value</c>.</summary>
    [Rpc("stats.get_statistics")]
    public RpcValue List(string name, params string[] more) =>
        new RpcArray(Find(name, more).Select(counter => (RpcValue)$"{counter.Group}:{counter.Name} = {counter.Value}"));

    /// <summary>Statistics as a record of strings.</summary>
    [Rpc("stats.fetch")]
    public RpcValue Fetch(string name, params string[] more) => Record(Find(name, more), value => $"{value}");

    /// <summary>Statistics as a record of numbers.</summary>
    [Rpc("stats.fetchn")]
    public RpcValue FetchNumbers(string name, params string[] more) => Record(Find(name, more), value => value);

    /// <summary>Sets statistics to 0. Those that show a present amount keep it.</summary>
    [Rpc("stats.reset_statistics")]
    public RpcValue Reset(string name, params string[] more)
    {
        Clear(name, more);
        return RpcValue.None;
    }

    /// <summary>Sets statistics to 0, and lists them with the values that they had.</summary>
    [Rpc("stats.clear_statistics")]
    public RpcValue Clear(string name, params string[] more)
    {
        var lines = new RpcArray();
        foreach (Counter counter in Find(name, more))
        {
            long before = counter.Value;
            counter.Reset();
            bool isKept = counter.Gauge is not null || counter.IgnoresReset;
            string change = before == 0 || isKept ? $"{before}" : $"0 ({before})";
            lines.Add($"{counter.Group}:{counter.Name} = {change}");
        }

        return lines.Items is [var only] ? only : lines;
    }

    public override void Start()
    {
        Statistics statistics = server.Statistics;
        statistics.DeclareGauge("shmem", "total_size", () => Heap.Measure().Total, "Bytes that the heap may grow to");
        statistics.DeclareGauge("shmem", "free_size", () => Heap.Measure().Free, "Bytes that the heap may still take");
        statistics.DeclareGauge("shmem", "used_size", () => Heap.Measure().Used, "Bytes of objects on the heap");
        statistics.DeclareGauge("shmem", "real_used_size", () => Heap.Measure().Committed, "Bytes that the heap holds");
    }

    private static RpcStruct Record(IEnumerable<Counter> counters, Func<long, RpcValue> show)
    {
        var record = new RpcStruct();
        foreach (Counter counter in counters)
        {
            record.Add($"{counter.Group}.{counter.Name}", show(counter.Value));
        }

        return record;
    }

    private IEnumerable<Counter> Find(string name, string[] more) => more.Prepend(name).SelectMany(Find);

    private IEnumerable<Counter> Find(string name)
    {
        Statistics statistics = server.Statistics;
        return name.Split([':', '.'], 2) switch
        {
            ["all"] => statistics.All,
            [var group, ""] => statistics.All.Where(counter => counter.Group == group),
            [var group, var inGroup] when statistics.Find(group, inGroup) is { } counter => [counter],
            _ => statistics.Find(null, name) is { } counter ? [counter] : [],
        };
    }
}
