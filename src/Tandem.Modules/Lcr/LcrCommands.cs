using System.Globalization;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Lcr;

/// <summary>Reloads and shows the tables.</summary>
[Module("lcr")]
internal sealed class LcrCommands(Server server, LcrModule tables, LcrSettings settings)
{
    private const int MaxListed = 100_000;
    private const int Inactive = 2;

    /// <summary>Reads the tables again. That also puts defunct and inactive gateways back in use.</summary>
    [Rpc("lcr.reload")]
    public async ValueTask<RpcValue> Reload(RpcCall call)
    {
        await tables.ReloadAsync(call.Worker);
        return RpcValue.None;
    }

    /// <summary>Lists the gateways of each instance.</summary>
    [Rpc("lcr.dump_gws")]
    public async ValueTask<RpcValue> DumpGateways(RpcCall call)
    {
        await RefreshAsync(call);
        var all = new RpcArray(tables.Instances.SelectMany(
            instance => instance.Gateways.All.Select((_, index) => Describe(instance, index))));
        return all.Items is [] ? RpcValue.None : new RpcStruct { { "gw", all } };
    }

    /// <summary>Lists the rules of an instance, or with 0 of each; given a number, only its prefixes.</summary>
    [Rpc("lcr.dump_rules")]
    public async ValueTask<RpcValue> DumpRules(RpcCall call, RpcValue? id = null, RpcValue? prefix = null)
    {
        await RefreshAsync(call);
        long wanted = id is null ? 0 : LcrModule.NumberIn(Text.From($"{id}")) ?? -1;
        Text? number = prefix is null ? null : Text.From($"{prefix}");
        (Instance Instance, int[] Rules)[] listed =
        [
            .. tables.Instances.Where(instance => wanted == 0 || wanted == instance.Id)
                .Select(instance => (instance, Rules: RulesOf(instance.Rules, number).Take(MaxListed + 1).ToArray()))
                .Where(each => each.Rules.Length > 0),
        ];
        return listed.Sum(each => each.Rules.Length) switch
        {
            0 => throw new RpcException(404, "Empty reply"),
            > MaxListed => throw new RpcException(413, $"there are over {MaxListed} rules: give an id and a number"),
            _ => new RpcSequence(listed.Select(each => DescribeRules(each.Instance, each.Rules, number is null))),
        };
    }

    /// <summary>Lists the gateways that a call would get, in order.</summary>
    [Rpc("lcr.load_gws")]
    public async ValueTask<RpcValue> Load(RpcCall call, long id, string user, string caller = "", string? uri = null)
    {
        await RefreshAsync(call);
        Instance instance = Find(tables.Is2006 ? 1 : id);
        var query = new Query(Text.From(user), Text.From(caller), uri is null ? null : Text.From(uri))
        {
            Group = tables.Is2006 && id != 0 ? id : null,
            CallerTree = tables.CallerTree,
            IgnoresLength = settings.PriorityOrdering == 1,
        };
        var selection = new Selection();
        if (selection.Search(instance, query, server.Network, call.Worker.Random) is { } fault)
        {
            throw new RpcException(400, fault);
        }

        var found = new RpcArray(selection.Found.ToArray().Select(each => Describe(instance, each.Gateway)));
        return found.Items is [] ? RpcValue.None : found;
    }

    /// <summary>Leaves out a gateway of an instance for so many seconds, or until a reload.</summary>
    [Rpc("lcr.defunct_gw")]
    public void Defunct(long id, long gateway, int period)
    {
        if (!tables.IsCached)
        {
            throw new RpcException(400, "with db_mode 0 nothing is kept of a gateway between calls");
        }

        Gateway found = Find(id).Gateways.Find(gateway)
            ?? throw new RpcException(400, $"instance {id} has no gateway {gateway}");
        found.Defunct(server.Network, period);
    }

    private static IEnumerable<int> RulesOf(RuleIndex rules, Text? number)
    {
        if (number is not { IsEmpty: false } given)
        {
            return Enumerable.Range(0, rules.Count);
        }

        var start = Prefix.StartOf(given.Span);
        return Enumerable.Range(0, start.Length + 1).SelectMany(length => RulesWith(rules, start.Cut(length)));
    }

    private static IEnumerable<int> RulesWith(RuleIndex rules, Prefix prefix)
    {
        for (int index = rules.Find(prefix); index != RuleIndex.None; index = rules[index].Next)
        {
            yield return index;
        }
    }

    private static RpcStruct DescribeRules(Instance instance, int[] rules, bool withLengths)
    {
        var result = new RpcStruct { { "rule", new RpcArray(rules.Select(index => DescribeRule(instance, index))) } };
        if (withLengths)
        {
            IEnumerable<int> lengths = Enumerable.Range(0, Prefix.MaxLength + 1)
                .Where(length => (instance.Rules.Lengths & (1u << length)) != 0);
            result.Add("prefix_len", new RpcArray(lengths.Reverse().Select(RpcValue (length) => length)));
        }

        return result;
    }

    private static RpcStruct DescribeRule(Instance instance, int index)
    {
        Rule rule = instance.Rules[index];
        RuleConditions conditions = instance.Conditions[rule.Conditions];
        var result = new RpcStruct
        {
            { "lcr_id", instance.Id },
            { "rule_id", rule.Id },
            { "prefix", rule.Prefix.ToText() },
            { "from_uri", conditions.Caller?.Source ?? Text.Empty },
            { "request_uri", conditions.RequestUri?.Source ?? Text.Empty },
            { "stopper", conditions.IsStopper ? 1 : 0 },
        };
        var targets = new RpcArray();
        for (RuleTarget target = rule.Targets; !target.IsEnd; target = instance.Rules.After(target))
        {
            targets.Add(new RpcStruct
            {
                { "gw_index", target.Gateway + 1 },
                { "priority", (long)target.Priority },
                { "weight", (long)target.Weight },
            });
        }

        if (targets.Items is not [])
        {
            result.Add("gw", targets);
        }

        return result;
    }

    private RpcStruct Describe(Instance instance, int index)
    {
        Gateway gateway = instance.Gateways[index];
        GatewayRow row = gateway.Row;
        return new RpcStruct
        {
            { "lcr_id", instance.Id },
            { "gw_id", row.Id },
            { "gw_index", index + 1 },
            { "gw_name", row.Name },
            { "scheme", row.Scheme },
            { "ip_addr", (row.Address ?? IpAddress.Any).ToString() },
            { "hostname", row.HostName },
            { "port", row.Port },
            { "params", row.Parameters },
            { "transport", row.TransportParameter },
            { "strip", row.Strip },
            { "prefix", row.Prefix },
            { "tag", row.Tag },
            { "flags", row.Flags },
            { "state", StateOf(gateway) },
            { "defunct_until", gateway.DefunctUntil.ToString(CultureInfo.InvariantCulture) },
        };
    }

    // Kamailio's number counts down to that of an inactive gateway.
    private int StateOf(Gateway gateway) => gateway.Health switch
    {
        { IsUp: false } => Inactive,
        { Streak: 0 } => 0,
        { Streak: var failures } => Inactive + settings.FailureThreshold - failures,
    };

    private Instance Find(long id) => tables.Find(id)
        ?? throw new RpcException(400, $"{id} is not an lcr_id from 1 to lcr_count ({settings.InstanceCount})");

    /// <summary>With <c>db_mode</c> 0 a command too sees the tables as they are now.</summary>
    private ValueTask RefreshAsync(RpcCall call) => tables.IsCached ? default : tables.ReloadAsync(call.Worker);
}
