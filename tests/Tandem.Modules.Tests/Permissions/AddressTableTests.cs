using System.Text;
using Tandem.Modules.Permissions;

namespace Tandem.Modules.Tests.Permissions;

/// <summary>The table against a scan of its rows that follows Kamailio's order word for word.</summary>
public sealed class AddressTableTests
{
    private static readonly int[] Ports = [0, 0, 5060, 5080];
    private static readonly int[] Masks = [26, 27, 28, 29, 30, 31, 32, 32];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_row_found_is_the_one_that_a_scan_finds(bool matchesNarrowest)
    {
        var random = new Random(1);
        int matches = 0;
        for (int round = 0; round < 200; round++)
        {
            AddressRow[] rows = AnyRows(random);
            AddressTable table = Build(rows, matchesNarrowest, []);
            for (int i = 0; i < 100; i++)
            {
                (IpAddress address, int port) = (AnyAddress(random), Ports[random.Next(Ports.Length)]);
                int? group = random.Next(2) == 0 ? null : random.Next(1, 4);
                AddressRow? expected = Scan(rows, address, port, group, matchesNarrowest);
                Assert.Equal(expected, table.Find(address, port, group));
                matches += expected is null ? 0 : 1;
            }
        }

        Assert.True(matches > 5000, $"only {matches} matches were compared");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_row_that_is_said_never_to_match_never_does(bool matchesNarrowest)
    {
        var random = new Random(2);
        int warned = 0;
        for (int round = 0; round < 100; round++)
        {
            AddressRow[] rows = AnyRows(random);
            List<string> warnings = [];
            Build(rows, matchesNarrowest, warnings);
            IEnumerable<int?> matched =
                from host in Enumerable.Range(0, 64)
                from port in Ports.Distinct()
                from number in Enumerable.Range(1, 3)
                select Scan(rows, IpAddress.FromV4(0x0A000000 + (uint)host), port, number, matchesNarrowest)?.Number;

            Assert.Empty(matched.Select(number => $"{number}").Intersect(warnings.Select(text => text.Split(' ')[0])));
            warned += warnings.Count;
        }

        Assert.True(warned > 50, $"there were only {warned} warnings");
    }

    private static AddressRow? Scan(AddressRow[] rows, IpAddress address, int port, int? group, bool matchesNarrowest)
    {
        AddressRow[] fitting =
        [
            .. rows.Where(row => row.Subnet.Contains(address))
                .Where(row => (row.Port == 0 || row.Port == port) && (group is null || row.Group == group)),
        ];
        IEnumerable<AddressRow> hosts = fitting.Where(row => row.PrefixLength == 32).Reverse();
        IEnumerable<AddressRow> subnets =
            fitting.OrderBy(row => (matchesNarrowest ? -row.PrefixLength : 0, row.Group, row.Number));
        return hosts.Concat(subnets).Cast<AddressRow?>().FirstOrDefault();
    }

    private static AddressTable Build(AddressRow[] rows, bool matchesNarrowest, List<string> warnings)
    {
        var log = new Log((in entry) => warnings.Add(Encoding.UTF8.GetString(entry.Text)));
        var builder = new AddressTableBuilder(new LoadReport(log, "permissions", isStrict: false), number => $"{number}");
        foreach (AddressRow row in rows)
        {
            builder.Add(row.Number, row.Group, Text.From($"{row.Address}").Span, row.PrefixLength, row.Port, default);
        }

        return builder.Build(matchesNarrowest, asksForGroups: false);
    }

    private static IpAddress AnyAddress(Random random) => IpAddress.FromV4(0x0A000000 + (uint)random.Next(64));

    private static AddressRow[] AnyRows(Random random) =>
    [
        .. Enumerable.Range(1, random.Next(60)).Select(number => new AddressRow(
            AnyAddress(random),
            Masks[random.Next(Masks.Length)],
            random.Next(1, 4),
            Ports[random.Next(Ports.Length)],
            number,
            default)),
    ];
}
