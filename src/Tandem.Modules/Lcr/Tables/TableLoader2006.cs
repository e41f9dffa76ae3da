using Tandem.Data;

namespace Tandem.Modules.Lcr;

/// <summary>
/// One reading of <c>gw</c> and <c>lcr</c>. A route becomes a rule whose targets are the gateways of its group.
/// </summary>
internal sealed class TableLoader2006(LcrSchema names, Settings2006 settings, GatewayReader gateways)
{
    private readonly ConditionPool _conditions = new(settings.IsCached ? RulePattern.Perl : RulePattern.Like);
    private readonly Dictionary<(long Group, int Priority), RuleTarget> _chains = [];
    private readonly RuleIndex _rules = new();

    private GatewayList Gateways => field ??= new GatewayList(gateways.Rows);

    private string[] GatewayColumns => GatewayReader.Columns2006(names, settings.GroupColumn);

    private string[] RouteColumns => [names.Prefix, names.Caller, settings.GroupColumn, names.Priority];

    public Instance Load(TableReader reader)
    {
        reader.Read(settings.GatewayTable, GatewayColumns, gateways.Add2006);
        reader.Read(settings.RouteTable, RouteColumns, AddRoute);
        return Finish();
    }

    /// <summary>
    /// For <c>db_mode</c> 0: the gateways, and the routes for a number if one is given. Null if a query fails. A bad
    /// row is logged and passed over, since there is no older table to keep.
    /// </summary>
    public async ValueTask<Instance?> QueryAsync(Run run, Databases databases, Database database, Text? number)
    {
        async ValueTask<bool> ReadAsync(string table, string[] columns, Statement filter, Action<Row> add)
        {
            Statement query = $"select {SqlName.List(columns)} from {new SqlName(table)}{filter}";
            QueryResult result = await databases.QueryAsync(run, database, query);
            result.ForEach(row => AddOrLog(run, table, row, add));
            return result.Error is null;
        }

        bool isRead = await ReadAsync(settings.GatewayTable, GatewayColumns, default, gateways.Add2006)
            && (number is null || await ReadAsync(settings.RouteTable, RouteColumns, For(number.Value), AddRoute));
        return isRead ? Finish() : null;
    }

    private static void AddOrLog(Run run, string table, Row row, Action<Row> add)
    {
        try
        {
            add(row);
        }
        catch (RowException fault)
        {
            run.Error($"table {table}: {TableReader.Describe(row)} is passed over: {fault.Message}");
        }
    }

    private Statement For(Text number)
    {
        IEnumerable<Statement> prefixes = Enumerable.Range(0, Prefix.StartOf(number.Span).Length + 1)
            .Select(Statement (length) => $"{(Value)number[..length]}");
        var column = new SqlName(names.Prefix);
        return $" where {column} is null or {column} in ({Statement.Join(", ", prefixes)})";
    }

    private void AddRoute(Row row)
    {
        if (_rules.Count == RuleIndex.MaxRules)
        {
            throw new RowException($"there are over {RuleIndex.MaxRules} routes");
        }

        int conditions = _conditions.IndexOf(new RuleConditions(_conditions.Read(row, 1), null, IsStopper: false));
        RuleTarget targets = ChainOf(row.Required(2), row.Required(3, 0, 255));
        _rules.Add(new Rule(_rules.Count + 1, row.ReadPrefix(0), conditions) { Targets = targets });
    }

    private RuleTarget ChainOf(long group, int priority)
    {
        if (_chains.TryGetValue((group, priority), out RuleTarget chain))
        {
            return chain;
        }

        foreach ((int index, Gateway gateway) in Gateways.All.Index())
        {
            if (gateway.Row.Owner == group)
            {
                chain = _rules.Link(new RuleTarget((ushort)index, (byte)priority, Weight: 1), chain);
            }
        }

        return _chains[(group, priority)] = chain;
    }

    private Instance Finish()
    {
        _rules.Seal();
        return new Instance(1, Gateways, _rules, _conditions.All);
    }
}
