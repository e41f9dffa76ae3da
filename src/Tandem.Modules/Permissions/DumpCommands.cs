using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Permissions;

/// <summary>Lists the tables in Kamailio's form. A list is made off the workers, since it may be long.</summary>
[Module("permissions")]
internal sealed class DumpCommands(AddressFunctions addresses, TrustedFunctions trusted, Server server)
{
    public const int MaxRows = 250_000;

    // `table` is the slot that a row has in Kamailio's hash table of this size.
    private const int Slots = 128;

    private const string Null = "NULL";

    /// <summary>Lists the single hosts.</summary>
    [Rpc("permissions.addressDump")]
    public ValueTask<RpcValue> DumpHosts() => DumpAddresses(table => new RpcArray(
        Limit(table.Addresses.ToArray().Where(row => !row.IsSubnet)).Select(row => DescribeHost(table, row))));

    /// <summary>Lists the subnets, by group and then by row.</summary>
    [Rpc("permissions.subnetDump")]
    public ValueTask<RpcValue> DumpSubnets() => DumpAddresses(table => new RpcArray(
        Limit(table.Addresses.ToArray().Where(row => row.IsSubnet))
            .OrderBy(row => (row.Group, row.Number))
            .Select((row, id) => DescribeSubnet(table, row, id))));

    /// <summary>Lists the DNS names. With several, each member of the result is a list.</summary>
    [Rpc("permissions.domainDump")]
    public ValueTask<RpcValue> DumpNames() => DumpAddresses(table => Merge(
        Limit(table.Names.SelectMany(name => name.Value, (name, row) => (Name: name.Key, Row: row)))
            .Select(named => DescribeName(table, named.Name, named.Row))));

    /// <summary>Lists the cached trusted table. With several rows, each member of the result is a list.</summary>
    [Rpc("permissions.trustedDump")]
    public async ValueTask<RpcValue> DumpTrusted()
    {
        TrustedTable table = trusted.RequireTable().Current;
        return await server.Network.RunBlocking(() => Merge(Limit(table.Rules).Select(DescribeRule)));
    }

    private static RpcStruct DescribeHost(AddressTable table, AddressRow row)
    {
        var item = new RpcStruct { { "ip", $"{row.Address}" }, { "port", row.Port }, { "tag", TagOf(table, row) } };
        return new RpcStruct { { "table", SlotOf(row.Address.GetBytes()) }, { "group", row.Group }, { "item", item } };
    }

    private static RpcStruct DescribeSubnet(AddressTable table, AddressRow row, int id)
    {
        var item = new RpcStruct
        {
            { "ip", $"{row.Address}" },
            { "mask", row.PrefixLength },
            { "port", row.Port },
            { "tag", TagOf(table, row) },
        };
        return new RpcStruct { { "id", id }, { "group", row.Group }, { "item", item } };
    }

    private static RpcStruct DescribeName(AddressTable table, Text name, AddressRow row)
    {
        var item = new RpcStruct { { "domain_name", name }, { "port", row.Port }, { "tag", TagOf(table, row) } };
        return new RpcStruct { { "table", SlotOf(name.Span) }, { "group", row.Group }, { "item", item } };
    }

    private static RpcStruct DescribeRule(TrustedRule rule)
    {
        var item = new RpcStruct
        {
            { "ip", rule.Source },
            { "proto", (int)rule.Transport },
            { "pattern", rule.From is { } from ? from.Written : Null },
            { "ruri_pattern", rule.RequestUri is { } uri ? uri.Written : Null },
            { "tag", Show(rule.Tag) },
            { "priority", rule.Priority },
        };
        return new RpcStruct { { "table", SlotOf(rule.Source.Span) }, { "item", item } };
    }

    /// <summary>Kamailio repeats the keys in one object, of which a JSON reader would keep one row.</summary>
    private static RpcStruct Merge(IEnumerable<RpcStruct> rows)
    {
        var merged = new RpcStruct();
        foreach (var member in rows.SelectMany(row => row).GroupBy(member => member.Name, member => member.Value))
        {
            merged.Add(member.Key, member.Count() == 1 ? member.First() : new RpcArray(member));
        }

        return merged;
    }

    private static T[] Limit<T>(IEnumerable<T> rows) => rows.Take(MaxRows + 1).ToArray() is { Length: <= MaxRows } all
        ? all
        : throw new RpcException(500, $"there are over {MaxRows} rows to list; read them from their table or file");

    private static long SlotOf(ReadOnlySpan<byte> key) => CoreHash.Of(key) % Slots;

    private static RpcValue TagOf(AddressTable table, AddressRow row) => Show(table.TagOf(row));

    private static RpcValue Show(Value tag) => tag.Text.IsEmpty ? Null : tag.Text;

    private async ValueTask<RpcValue> DumpAddresses(Func<AddressTable, RpcValue> list)
    {
        AddressTable table = addresses.RequireTable().Current;
        return await server.Network.RunBlocking(() => list(table));
    }
}
