using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Htable;

/// <summary>The tables that a config defines, and their event routes.</summary>
[Module("htable", About = "Hash tables that all workers share, whose items may expire or come from a database.")]
[Refused(MemberKind.Parameter, "there is no DMQ replication", "enable_dmq", Unless = "0")]
[NoEffect("timer_procs", "fetch_rows", "event_callback_mode")]

// Kamailio too reads it only with enable_dmq.
[NoEffect("dmq_init_sync")]
[Raises("htable:mod-init", "htable:expired:")]
internal sealed class HtableModule(RoutingProgram program) : Module
{
    public const int MaxTables = 1024;

    private readonly OrderedDictionary<Text, HashTable> _tables = [];
    private HashSet<string>? _used = [];

    /// <summary>The seconds between two sweeps for expired items.</summary>
    [Parameter("timer_interval", Min = 0, Max = int.MaxValue)]
    public int TimerInterval { get; set; } = 20;

    /// <summary>The megabytes that each table may take; a full one takes no new items. Tandem's own.</summary>
    [Parameter("max_memory", Min = 1, Max = 1_000_000)]
    public int MaxMegabytes { get; set; } = 256;

    /// <summary>The same in bytes.</summary>
    public long Capacity => (long)MaxMegabytes << 20;

    public IEnumerable<HashTable> Tables => _tables.Values;

    public Dictionary<Text, Route> ExpiryRoutes { get; } = [];

    /// <summary>The <c>key</c> or <c>value</c> of the item, in <c>event_route[htable:expired:TABLE]</c>.</summary>
    [Variable("shtrecord", Key = "key|value")]
    public static Parsed<Variable> Record(VariableSite site) => site.Key switch
    {
        "key" => new ComputedVariable(machine => Expired(machine)?.Key ?? Value.Failed),
        "value" => new ComputedVariable(machine => Expired(machine)?.Value ?? Value.Failed),
        _ => new Refusal($"an expired item has no `{site.Key}`", "it has `key` and `value`"),
    };

    /// <summary>
    /// Defines a table, as <c>name=&gt;size=8;autoexpire=300</c>. It may also have <c>initval</c>, <c>updateexpire</c>,
    /// <c>dbtable</c>, <c>dbmode</c>, <c>cols</c>, <c>coldelim</c> and <c>colnull</c>.
    /// </summary>
    [Parameter("htable")]
    public void Define(TableDefinition table)
    {
        if (_tables.Count == MaxTables)
        {
            throw new ConfigException($"there can be no more than {MaxTables} hash tables");
        }

        if (!_tables.TryAdd(table.Name, new HashTable(table, this, program.Server)))
        {
            throw new ConfigException($"the table {table.Name} is defined twice");
        }
    }

    public HashTable? Find(Text name) => _tables.TryGetValue(name, out HashTable? table) ? table : null;

    /// <summary>Logs a name that is not defined.</summary>
    public HashTable? Require(Run run, Text name)
    {
        HashTable? table = Find(name);
        if (table is null)
        {
            run.Error($"there is no hash table `{name}`");
        }

        return table;
    }

    /// <summary>A variable names this table. If the config does not define it, the start says so.</summary>
    public void NoteUse(Text name) => _used?.Add(name.ToString());

    public override void Start()
    {
        Server server = program.Server;
        foreach (HashTable table in Tables)
        {
            if (program.FindEventRoute($"htable:expired:{table.Name}") is { } expired)
            {
                ExpiryRoutes[table.Name] = expired;
            }
        }

        foreach (string name in _used!.Where(name => Find(Text.From(name)) is null))
        {
            server.Log.Write(LogLevel.Warning, "htable", $"no `htable` parameter defines {name}, so it reads as null");
        }

        _used = null;
        program.RunAtStart("htable:mod-init");
        server.Changeover.OnceAccepted(
            () => server.State("htable", () => ExpiryTimer.Start(server.Workers[0], TimerInterval)));
    }

    private static Item? Expired(Machine machine) => ((Run)machine).State<ExpiredItem>().Item;
}
