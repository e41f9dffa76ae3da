using Tandem.Data;

namespace Tandem.Modules.Lcr;

/// <summary>One reading of <c>lcr_gw</c>, <c>lcr_rule</c> and <c>lcr_rule_target</c>, row by row.</summary>
internal sealed class TableLoader(LcrSchema names, int instanceCount, bool usesTree, GatewayReader gateways)
{
    private readonly ConditionPool _conditions = new(RulePattern.Perl);
    private readonly ColumnCache<Text> _treeValues = new(value => value);
    private Instance[] _instances = [];
    private RuleFinder[] _finders = [];
    private int _rules;
    private int _targets;

    /// <summary>The instances in the order of their ids, from 1.</summary>
    public Instance[] Load(TableReader reader)
    {
        CheckVersions(reader);
        reader.Read(names.GatewayTable, GatewayReader.Columns(names), row => gateways.Add(row, instanceCount));

        ILookup<long, GatewayRow> byOwner = gateways.Rows.ToLookup(gateway => gateway.Owner);
        _instances =
        [
            .. Enumerable.Range(1, instanceCount).Select(id =>
                new Instance(id, new GatewayList([.. byOwner[id], .. byOwner[0]]), new RuleIndex(), _conditions.All)),
        ];
        _finders = [.. _instances.Select(instance => new RuleFinder(instance.Rules))];

        string[] columns =
            [names.Id, names.Instance, names.Prefix, names.Caller, names.RequestUri, names.Stopper, names.Enabled];
        reader.Read(names.RuleTable, usesTree ? [.. columns, names.TreeValue] : columns, AddRule);
        reader.Read(
            names.TargetTable,
            [names.RuleId, names.Instance, names.GatewayId, names.Priority, names.Weight],
            AddTarget);
        foreach (Instance instance in _instances)
        {
            instance.Rules.Seal();
        }

        return _instances;
    }

    private void CheckVersions(TableReader reader)
    {
        // Version 2 of the rules lacks only this column, which few configs use.
        bool isOlder = !reader.ColumnsOf(names.RuleTable).Contains(names.TreeValue);
        reader.CheckVersion(names.GatewayTable, 3);
        reader.CheckVersion(names.RuleTable, isOlder ? [2, 3] : [3]);
        reader.CheckVersion(names.TargetTable, 1);
    }

    private void AddRule(Row row)
    {
        if (InstanceOf(row) is not { } instance || row.Integer(6, 0, 1) != 1)
        {
            return;
        }

        if (++_rules > RuleIndex.MaxRules)
        {
            throw new RowException($"there are over {RuleIndex.MaxRules} rules");
        }

        bool isStopper = row.Required(5, 0, 1) == 1;
        var conditions = new RuleConditions(_conditions.Read(row, 3), _conditions.Read(row, 4), isStopper)
        {
            TreeValue = usesTree ? _treeValues.Get(row.Bytes(7)) : default,
        };
        instance.Rules.Add(new Rule(row.Required(0), row.ReadPrefix(2), _conditions.IndexOf(conditions)));
    }

    private void AddTarget(Row row)
    {
        if (InstanceOf(row) is not { } instance)
        {
            return;
        }

        if (++_targets > RuleIndex.MaxTargets)
        {
            throw new RowException($"there are over {RuleIndex.MaxTargets} targets");
        }

        int rule = _finders[instance.Id - 1].Find(row.Required(0));
        bool hasGateway = instance.Gateways.TryGetIndex(row.Required(2), out int gateway);
        var target = new RuleTarget((ushort)gateway, (byte)row.Required(3, 0, 255), (byte)row.Required(4, 1, 254));

        // A disabled rule and an unused gateway keep their targets, so these are no fault.
        if (rule != RuleIndex.None && hasGateway)
        {
            instance.Rules[rule].Targets = instance.Rules.Link(target, instance.Rules[rule].Targets);
        }
    }

    private Instance? InstanceOf(Row row) => row.Integer(1) is { } id && id >= 1 && id <= instanceCount
        ? _instances[id - 1]
        : null;
}
