namespace Tandem.Net.Tests;

public sealed class SubnetIndexTests
{
    // Addresses near these nest often, and include the edges of each family and of the mapped range.
    private static readonly IpAddress[] Centres =
    [
        .. new[] { "0.0.0.0", "10.1.2.3", "255.255.255.255", "::", "::fffe:0:0", "2001:db8::1", "ffff:ffff::" }
            .Select(IpAddress.Parse),
    ];

    [Fact]
    public void It_finds_what_a_plain_scan_finds()
    {
        var random = new Random(1);
        int matches = 0;
        for (int round = 0; round < 300; round++)
        {
            Entry[] entries = [.. Enumerable.Range(0, random.Next(60)).Select(id => new Entry(AnySubnet(random), id))];
            var index = new SubnetIndex<Entry>([.. entries]);
            for (int i = 0; i < 40; i++)
            {
                IpAddress address = AnyAddress(random);
                Subnet subnet = AnySubnet(random);
                Entry[] holdingAddress = Scan(entries, new Subnet(address, address.ByteCount * 8));
                Assert.Equal(holdingAddress, Collect(index.Holding(address)));
                Assert.Equal(Scan(entries, subnet), Collect(index.Holding(subnet)));
                matches += holdingAddress.Length;
            }
        }

        Assert.True(matches > 12_000, $"only {matches} matches were compared");
    }

    [Theory]
    [InlineData("::/0", "192.0.2.1")]
    [InlineData("0.0.0.0/0", "2001:db8::1")]
    public void A_subnet_holds_no_address_of_the_other_family(string text, string address)
    {
        Assert.True(Subnet.TryParse(text, out Subnet subnet));
        var index = new SubnetIndex<Entry>([new Entry(subnet, 0)]);

        Assert.Empty(Collect(index.Holding(IpAddress.Parse(address))));
        Assert.Single(Collect(index.Holding(subnet.Address)));
    }

    [Fact]
    public void A_search_among_100_000_subnets_allocates_nothing()
    {
        Entry Numbered(int id) => new(new Subnet(IpAddress.FromV4((uint)id << 8), 24), id);
        var index = new SubnetIndex<Entry>([.. Enumerable.Range(0, 100_000).Select(Numbered)]);
        int IdOf(uint address)
        {
            SubnetIndex<Entry>.Matches matches = index.Holding(IpAddress.FromV4(address));
            return matches.MoveNext() ? matches.Current[0].Id : -1;
        }

        IdOf(0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        (int, int) found = (IdOf((99_999 << 8) + 255), IdOf(100_000 << 8));

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal((99_999, -1), found);
    }

    private static Entry[] Scan(Entry[] entries, Subnet inner) =>
    [
        .. entries
            .Where(entry => entry.Subnet.Contains(inner.Address) && entry.Subnet.PrefixLength <= inner.PrefixLength)
            .OrderByDescending(entry => entry.Subnet.PrefixLength),
    ];

    private static Entry[] Collect(SubnetIndex<Entry>.Matches matches)
    {
        List<Entry> found = [];
        foreach (ReadOnlySpan<Entry> entries in matches)
        {
            found.AddRange(entries);
        }

        return [.. found];
    }

    private static IpAddress AnyAddress(Random random)
    {
        IpAddress centre = Centres[random.Next(Centres.Length)];
        UInt128 bits = centre.Bits;
        for (int flips = random.Next(3); flips > 0; flips--)
        {
            bits ^= UInt128.One << random.Next(centre.ByteCount * 8);
        }

        return IpAddress.FromBits(bits);
    }

    private static Subnet AnySubnet(Random random)
    {
        IpAddress address = AnyAddress(random);
        return new Subnet(address, random.Next((address.ByteCount * 8) + 1));
    }

    private readonly record struct Entry(Subnet Subnet, int Id) : ISubnetEntry<Entry>
    {
        public int CompareTo(Entry other) => Id - other.Id;
    }
}
