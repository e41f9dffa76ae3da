using System.Globalization;

namespace Tandem.Modules.IpOps;

/// <summary>The special ranges of RFC 6890, by Kamailio's names for them (own/ipops/ranges.flow).</summary>
internal static class AddressRanges
{
    // The first that fits counts.
    private static readonly Block[] Blocks =
    [
        .. Named("BROADCAST", "255.255.255.255/32"),
        .. Named("PRIVATE", "0.0.0.0/8", "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16"),
        .. Named("SHARED", "100.64.0.0/10"),
        .. Named("LOOPBACK", "127.0.0.0/8", "::1/128"),
        .. Named("LINK-LOCAL", "169.254.0.0/16"),
        .. Named("TEST-NET", "192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24"),
        .. Named("6TO4-RELAY", "192.88.99.0/24"),
        .. Named("MULTICAST", "224.0.0.0/4", "ff00::/8"),
        .. Named("UNSPECIFIED", "::/128"),
        .. Named("IPV4MAP", "::ffff:0:0/96"),
        .. Named("DISCARD", "100::/64"),
        .. Named("TEREDO", "2001::/32"),
        .. Named("BMWG", "2001:2::/48"),
        .. Named("ORCHID", "2001:10::/28"),
        .. Named("DOCUMENTATION", "2001:db8::/32"),
        .. Named("6TO4", "2002::/16"),
        .. Named("GLOBAL-UNICAST", "2000::/3"),
        .. Named("UNIQUE-LOCAL-UNICAST", "fc00::/7"),
        .. Named("LINK-LOCAL-UNICAST", "fe80::/10"),
        .. Named("RESERVED", "192.0.0.0/24", "198.18.0.0/15", "240.0.0.0/4", "::/0"),
    ];

    private static readonly Text Public = Text.From("PUBLIC");

    public static Text NameOf(WrittenAddress address)
    {
        foreach (Block block in Blocks)
        {
            if (address.IsWithin(block.Network, block.PrefixLength))
            {
                return block.Name;
            }
        }

        return Public;
    }

    private static IEnumerable<Block> Named(string name, params string[] subnets) =>
        from subnet in subnets
        let parts = subnet.Split('/')
        let network = WrittenAddress.Read(Text.From(parts[0]).Span)
        select new Block(Text.From(name), network, int.Parse(parts[1], CultureInfo.InvariantCulture));

    private sealed record Block(Text Name, WrittenAddress Network, int PrefixLength);
}
