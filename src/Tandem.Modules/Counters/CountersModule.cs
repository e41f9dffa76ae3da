using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Counters;

/// <summary>Counters that a script declares and changes, and commands that read all of the server's.</summary>
[Module("counters", About = "Lets the script keep counters, and shows every counter to management.")]
internal sealed class CountersModule(Server server)
{
    private const string DefaultDescription = "custom script counter.";

    /// <summary>The group of a counter whose name has none.</summary>
    [Parameter("script_cnt_grp_name")]
    public string DefaultGroup { get; set; } = "script";

    /// <summary>Declares a counter: <c>[group.]name</c>, then perhaps a space or a colon and a description.</summary>
    [Parameter("script_counter")]
    public void Declare(string declaration)
    {
        string[] parts = declaration.Trim().Split([' ', '\t', ':'], 2, StringSplitOptions.TrimEntries);
        (string group, string name) = Split(parts[0]);
        if (group == "" || name == "")
        {
            throw new ConfigException($"`{declaration}` names no counter", "write [group.]name[ description]");
        }

        server.Statistics.Declare(group, name, parts is [_, not ""] ? parts[1] : DefaultDescription);
    }

    /// <summary>Adds one to a counter.</summary>
    [Function("cnt_inc")]
    public static void Increment(Run run, CounterName counter) => counter.Counter.Add(run.Worker);

    /// <summary>Adds a number, which may be negative, to a counter.</summary>
    [Function("cnt_add")]
    public static void Add(Run run, CounterName counter, long number) => counter.Counter.Add(run.Worker, number);

    /// <summary>Sets a counter to 0.</summary>
    [Function("cnt_reset")]
    public static void Reset(CounterName counter) => counter.Counter.Reset();

    /// <summary>A counter's value, or without a name those of its whole group.</summary>
    [Rpc("cnt.get")]
    public RpcValue Get(string group, string? name = null) => name is null ? Values(group) : Find(group, name).Value;

    /// <summary>Sets a counter to 0.</summary>
    [Rpc("cnt.reset")]
    public void Clear(string group, string name)
    {
        Counter counter = Find(group, name);
        if (counter.Gauge is not null)
        {
            throw new RpcException(400, $"{group}.{name} is measured, not counted, and cannot be reset");
        }

        counter.Reset();
    }

    /// <summary>The names of the groups.</summary>
    [Rpc("cnt.list_groups", "cnt.grps_list")]
    public RpcValue Groups() => new RpcArray(server.Statistics.All
        .Select(counter => counter.Group)
        .Distinct()
        .Order(StringComparer.Ordinal)
        .Select(group => (RpcValue)group));

    /// <summary>The names of a group's counters.</summary>
    [Rpc("cnt.list_vars", "cnt.var_list")]
    public RpcValue Names(string group) => new RpcArray(Members(group).Select(counter => (RpcValue)counter.Name));

    /// <summary>A group's counters with their values.</summary>
    [Rpc("cnt.get_vars", "cnt.grp_get_all")]
    public RpcValue Values(string group)
    {
        var values = new RpcStruct();
        values.Members.AddRange(Members(group).Select(counter => (counter.Name, (RpcValue)counter.Value)));
        return values;
    }

    /// <summary>A counter's description.</summary>
    [Rpc("cnt.help")]
    public RpcValue Help(string group, string name) => Find(group, name).Description;

    public Parsed<CounterName> Resolve(string written)
    {
        (string group, string name) = Split(written);
        return server.Statistics.Find(group, name) switch
        {
            null => new Refusal(
                $"there is no counter `{group}.{name}`",
                $"declare it: `modparam(\"counters\", \"script_counter\", \"{written}\")`"),
            { Gauge: not null } => new Refusal($"`{group}.{name}` is measured, not counted, and cannot be changed"),
            var counter => new CounterName(counter),
        };
    }

    private (string Group, string Name) Split(string written) =>
        written.Split('.', 2) is [var group, var name] ? (group, name) : (DefaultGroup, written);

    private IEnumerable<Counter> Members(string group) => server.Statistics.All
        .Where(counter => counter.Group == group)
        .OrderBy(counter => counter.Name, StringComparer.Ordinal);

    private Counter Find(string group, string name) =>
        server.Statistics.Find(group, name) ?? throw new RpcException(400, $"there is no counter {group}.{name}");
}
