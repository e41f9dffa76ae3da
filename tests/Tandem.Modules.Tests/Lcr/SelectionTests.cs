using CsCheck;
using Tandem.Modules.Lcr;
using Tandem.Sip.Tests;

namespace Tandem.Modules.Tests.Lcr;

public sealed class SelectionTests
{
    private const int Gateways = 70;

    // Mostly one digit, so that prefixes of every length nest and repeat.
    private static readonly Gen<char> Digit = Gen.Char["1111111111112é"];

    private static readonly Gen<Row> Rows = Gen.Select(
        Gen.String[Digit, 0, 16].Where(prefix => Text.From(prefix).Length <= Prefix.MaxLength),
        Gen.Int[0, 9],
        Gen.Select(Gen.Int[0, Gateways - 1], Gen.Int[0, 255]).Array[0, 3],
        (prefix, chance, targets) => new Row(prefix, IsStopper: chance == 0, targets));

    [Fact]
    public void The_index_offers_what_a_scan_of_all_rules_does()
    {
        var selection = new Selection();
        Gen<string> numbers = Gen.String[Gen.Frequency((40, Digit), (1, Gen.Const('\0'))), 0, 20];
        Gen.Select(Rows.Array[0, 60], numbers, Gen.Bool).ForAll(sample =>
        {
            (Row[] rows, string number, bool ignoresLength) = sample;
            var query = new Query(Text.From(number), default, default(Text)) { IgnoresLength = ignoresLength };

            Assert.Null(selection.Search(Build(rows), query, new MemoryNetwork(), new Random(1)));

            Dictionary<int, (int, int)> expected = Scan(rows, number, ignoresLength);
            int[] offered = [.. selection.Found.ToArray().Select(candidate => candidate.Gateway)];
            Assert.Equal(expected.Keys.Order(), offered.Order());
            Assert.Equal(expected.Values.Order(), offered.Select(gateway => expected[gateway]));
        });
    }

    [Fact]
    public void Every_rule_of_a_table_of_several_chunks_is_found_and_no_other()
    {
        const int Count = 100_000;
        static Prefix Of(int number) => Prefix.StartOf(Text.From($"{number}").Span);
        var rules = new RuleIndex();
        for (int i = 0; i < Count; i++)
        {
            rules.Add(new Rule(i, Of(i * 2), 0));
        }

        rules.Seal();

        Assert.Equal(
            Enumerable.Range(0, Count * 2).Select(number => number % 2 == 0 ? number / 2 : RuleIndex.None),
            Enumerable.Range(0, Count * 2).Select(number => rules.Find(Of(number))));
    }

    /// <summary>The best place of each gateway.</summary>
    private static Dictionary<int, (int, int)> Scan(Row[] rows, string number, bool ignoresLength)
    {
        Row[] matching = [.. rows.Where(row => number.StartsWith(row.Prefix, StringComparison.Ordinal))];
        int shortest = matching.Where(row => row.IsStopper).Select(row => row.Prefix.Length).DefaultIfEmpty().Max();
        var places = from row in matching
                     where row.Prefix.Length >= shortest
                     from target in row.Targets
                     group (ignoresLength ? 0 : -row.Prefix.Length, target.Priority) by target.Gateway;
        return places.ToDictionary(each => each.Key, each => each.Min());
    }

    private static Instance Build(Row[] rows)
    {
        var rules = new RuleIndex();
        foreach ((int id, Row row) in rows.Index())
        {
            RuleTarget chain = default;
            foreach ((int gateway, int priority) in row.Targets)
            {
                chain = rules.Link(new RuleTarget((ushort)gateway, (byte)priority, Weight: 1), chain);
            }

            var prefix = Prefix.StartOf(Text.From(row.Prefix).Span);
            rules.Add(new Rule(id, prefix, row.IsStopper ? 1 : 0) { Targets = chain });
        }

        rules.Seal();
        var gateways = new GatewayList(Enumerable.Range(0, Gateways).Select(id => new GatewayRow(id, 1)));
        return new Instance(1, gateways, rules, [default, new RuleConditions(null, null, IsStopper: true)]);
    }

    private sealed record Row(string Prefix, bool IsStopper, (int Gateway, int Priority)[] Targets);
}
