using System.Globalization;
using Tandem.Data;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.DRouting;

/// <summary>What one load gave.</summary>
internal sealed record Tables(GatewayTable Gateways, RuleTable Rules);

/// <summary>One reading of the gateways, lists and rules. As in Kamailio, a bad row is logged and left out.</summary>
internal sealed class TableLoader(RoutingSettings settings, Scope scope, LoadReport report)
{
    /// <summary>A rule counts once for each of its groups.</summary>
    public const int MaxRules = 16_000_000;

    public const int MaxGatewaysOfRule = 256;

    private static readonly string[] RuleColumns =
        ["ruleid", "groupid", "prefix", "timerec", "priority", "routeid", "gwlist"];

    private readonly OrderedDictionary<long, Gateway> _gateways = [];
    private readonly Dictionary<long, string> _lists = [];
    private readonly OrderedDictionary<(Choice[] Gateways, Recurrence? Times, Route? Route), int> _treatments = [];
    private readonly PrefixTrieBuilder _prefixes = new();
    private readonly ChunkedList<Rule> _rules = new();
    private int _prefixCount;

    private ColumnCache<int[]> Groups => field ??= new(text => [.. Numbers($"{text}", "groupid").Distinct()]);

    private ColumnCache<Choice[]> Choices => field ??= new(text => ParseList($"{text}".Trim()));

    private ColumnCache<Recurrence?> Times => field ??= new(text => RecurrenceParser.Parse($"{text}", Warn));

    private ColumnCache<Route?> Routes => field ??= new(FindRoute);

    public Tables Load(TableReader reader)
    {
        Read(reader, settings.GatewayTable, Gateway.Columns, AddGateway);
        Read(reader, settings.ListTable, ["id", "gwlist"], row => _lists[row.Integer(0) ?? 0] = row.String(1) ?? "");
        Read(reader, settings.RuleTable, RuleColumns, AddRule);
        Treatment[] treatments =
            [.. _treatments.Keys.Select(each => new Treatment(each.Gateways, each.Times, each.Route))];
        return new Tables(
            new GatewayTable([.. _gateways.Values]),
            new RuleTable(_prefixes.Build(), _prefixCount, _rules, treatments));
    }

    /// <summary>Reads numbers with commas or bars between, and perhaps one after the last.</summary>
    private static IEnumerable<int> Numbers(string text, string column)
    {
        string[] items = text.Split([',', '|'], StringSplitOptions.TrimEntries);
        return (items is [_, .., ""] ? items[..^1] : items).Select(item =>
            int.TryParse(item, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int number)
                ? number
                : throw new RowException($"{column} has `{item}`, which is no number"));
    }

    private void Read(TableReader reader, string table, string[] columns, Action<Row> add) =>
        reader.Read(table, columns, row =>
        {
            if (_rules.Count >= MaxRules)
            {
                throw new RowException($"there are over {MaxRules} rules");
            }

            try
            {
                add(row);
            }
            catch (RowException fault)
            {
                report.Skip($"table {table}: {TableReader.Describe(row)}: {fault.Message}");
            }
        });

    private void Warn(string remark) => report.Warn($"table {settings.RuleTable}: {remark}");

    private void AddGateway(Row row)
    {
        var gateway = new Gateway(row);
        if (!_gateways.TryAdd(gateway.Id, gateway))
        {
            throw new RowException("its gwid is there twice");
        }
    }

    private void AddRule(Row row)
    {
        long id = row.Integer(0) ?? 0;
        uint priority = unchecked((uint)(row.Integer(4) ?? 0));
        int[] groups = Groups.Get(row.Bytes(1));
        (Choice[], Recurrence?, Route?) treatment =
            (Choices.Get(row.Bytes(6)), Times.Get(row.Bytes(3)), Routes.Get(row.Bytes(5)));
        ReadOnlySpan<byte> digits = row.Bytes(2).Trim(" \t\r\n"u8);
        if (digits.ContainsAnyExcept(RuleTable.Alphabet))
        {
            throw new RowException("a prefix may have only digits, `+`, `*` and `#`");
        }

        ref int prefix = ref _prefixes.SlotOf(digits);
        prefix = prefix == 0 ? ++_prefixCount : prefix;
        _treatments.TryAdd(treatment, 0, out int index);
        foreach (int group in groups)
        {
            _rules.Add(new Rule(id, prefix, group, priority, _rules.Count, index));
        }
    }

    private Choice[] ParseList(string text)
    {
        if (text is ['#', .. var name])
        {
            text = long.TryParse(name, null, out long id) && _lists.TryGetValue(id, out string? list)
                ? list.Trim()
                : throw new RowException($"{settings.ListTable} has no list `{name}`");
        }

        string[] sets = text.Split(';', StringSplitOptions.TrimEntries);
        Choice[] choices =
        [
            .. (sets is [_, .., ""] ? sets[..^1] : sets).SelectMany((set, number) => Numbers(set, "gwlist").Select(id =>
                new Choice(FindGateway(id), number))),
        ];
        return choices.Length <= MaxGatewaysOfRule
            ? choices
            : throw new RowException($"it has over {MaxGatewaysOfRule} gateways");
    }

    private Gateway FindGateway(int id) =>
        _gateways.GetValueOrDefault(id) ?? throw new RowException($"there is no gateway {id}");

    private Route? FindRoute(Text name)
    {
        name = name.Trim();
        if (name.Span is [] or [(byte)'0'])
        {
            return null;
        }

        Route? route = scope.Routes.FindSubRoute(name.Span);
        if (route is null)
        {
            Warn($"there is no route[{name}], so its rules run none");
        }

        return route;
    }
}
