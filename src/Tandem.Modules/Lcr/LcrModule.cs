using Tandem.Data;
using Tandem.Modules.MTree;
using Tandem.Script.Binding;

namespace Tandem.Modules.Lcr;

/// <summary>Tells which of the two interfaces a config means, and keeps that one's tables.</summary>
[Module("lcr", About = "Chooses gateways by the longest prefix of a number, then by priority and weight.")]
internal sealed class LcrModule(
    Server server, Scope scope, Databases databases, LcrSettings settings, LcrSchema names, Settings2006 settings2006)
    : Module
{
    private Database _database = null!;
    private Snapshot<Instance[]> _tables = null!;
    private MTreeModule? _trees;

    /// <summary>The database of the tables.</summary>
    [Parameter("db_url")]
    public string Url { get; set; } = "mysql://kamailioro:kamailioro@localhost/kamailio";

    /// <summary>Whether the tables are <c>gw</c> and <c>lcr</c>, and an id in the script names a group.</summary>
    public bool Is2006 { get; private set; }

    /// <summary>False with <c>db_mode</c> 0, when a run must use <see cref="QueryAsync"/>.</summary>
    public bool IsCached => settings2006.IsCached;

    /// <summary>In the order of their ids, from 1. A reload replaces them all.</summary>
    public Instance[] Instances => _tables.Current;

    /// <summary>Where the callers' values are, for the rules that have an <c>mt_tvalue</c>.</summary>
    public Tree? CallerTree => _trees?.Find(settings.TreeName);

    /// <summary>Kamailio loads a config with any text for these numbers, and fails the call that reads it.</summary>
    public static long? NumberIn(Value value) =>
        (value.IsText ? value.Text.Trim() : value).TryGetNumber(out long number) ? number : null;

    public override void Validate()
    {
        _database = databases.Find(Url);
        _trees = settings.UsesTree ? scope.Modules.Require<MTreeModule>() : null;
    }

    public override void Start()
    {
        Is2006 = settings2006.IsAskedFor() || HasOnly2006Tables();
        if (Is2006)
        {
            settings.GatewaysAvp ??= new AvpName("1400", IsNumeric: true);
            settings.UserAvp ??= new AvpName("1402", IsNumeric: true);
        }

        if (settings.GatewaysAvp is null || settings.UserAvp is null)
        {
            string name = settings.GatewaysAvp is null ? "gw_uri_avp" : "ruri_user_avp";
            throw new ConfigException(
                $"lcr: {name} has no default", $"add `modparam(\"lcr\", \"{name}\", \"$avp({name})\")`");
        }

        if (Is2006 && settings.TracksGateway)
        {
            throw new ConfigException("lcr: the 2006 tables allow neither defunct_capability nor ping_interval");
        }

        _tables = new Snapshot<Instance[]>(server, "lcr", Load);
        _tables.Load();
        LcrModule? previous = server.Changeover.Running<LcrModule>();
        foreach (Instance instance in Instances)
        {
            foreach (Gateway gateway in instance.Gateways.All)
            {
                gateway.TakeOver(previous?.Find(instance.Id)?.Gateways.Find(gateway.Row.Id), settings.PingInterval > 0);
            }
        }
    }

    public Instance? Find(long id) => Instances is var all && id >= 1 && id <= all.Length ? all[id - 1] : null;

    /// <summary>
    /// Reads a script's first argument: an instance, or in the 2006 interface a group, if any. Logs a bad one.
    /// </summary>
    public bool TryResolve(Run run, Value? id, out Instance instance, out long? group)
    {
        long? number = NumberIn(id ?? Value.Null);
        group = Is2006 ? number : null;
        instance = Find(Is2006 ? 1 : number ?? 0)!;
        if (instance is not null && (number is not null || id is null))
        {
            return true;
        }

        run.Error(Is2006
            ? $"`{id}` is not the number of a group"
            : $"`{id}` is not an lcr_id from 1 to lcr_count ({settings.InstanceCount})");
        return false;
    }

    /// <summary>The gateways as they are now, with the routes for a number. Null if a query fails.</summary>
    public ValueTask<Instance?> QueryAsync(Run run, Text? number) =>
        new TableLoader2006(names, settings2006, NewGatewayReader(isStart: false))
            .QueryAsync(run, databases, _database, number);

    public ValueTask ReloadAsync(Worker worker) => _tables.ReloadAsync(worker);

    private bool HasOnly2006Tables()
    {
        try
        {
            using TableReader reader = _database.OpenReader();
            return reader.ColumnsOf(names.GatewayTable).Count == 0
                && reader.ColumnsOf(settings2006.GatewayTable).Count > 0;
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"lcr: {error.Message}");
        }
    }

    private Instance[] Load(Instance[]? previous)
    {
        using TableReader reader = _database.OpenReader();
        var gateways = NewGatewayReader(isStart: previous is null);
        return Is2006
            ? [new TableLoader2006(names, settings2006, gateways).Load(reader)]
            : new TableLoader(names, settings.InstanceCount, settings.UsesTree, gateways).Load(reader);
    }

    private GatewayReader NewGatewayReader(bool isStart)
    {
        string table = Is2006 ? settings2006.GatewayTable : names.GatewayTable;
        var report = new LoadReport(server.Log, "lcr", isStrict: !isStart);
        return new GatewayReader(fault => report.Warn($"table {table}: {fault}"), isStart);
    }
}
