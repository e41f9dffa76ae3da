namespace Tandem.Modules.Permissions;

/// <summary>A host, a subnet or a name, of which a table holds very many. A name's row has no address.</summary>
/// <param name="Address">As it was written, with any bits beyond the prefix.</param>
/// <param name="Port">0 for any.</param>
/// <param name="Number">Its line, or its place in the table, from 1.</param>
/// <param name="Tag">Where its tag lies among the table's; absent if it has none.</param>
internal readonly record struct AddressRow(
    IpAddress Address, int PrefixLength, int Group, int Port, int Number, Extent Tag) : ISubnetEntry<AddressRow>
{
    /// <summary>The <see cref="PrefixLength"/> of a name's row.</summary>
    public const int NoPrefix = -1;

    public Subnet Subnet => new(Address, PrefixLength);

    public bool IsSubnet => PrefixLength != NoPrefix && PrefixLength < Address.ByteCount * 8;

    /// <summary>
    /// Among the rows of one host, subnet or name, the one that matches a port, in a group or in any.
    /// </summary>
    public static AddressRow? Choose(ReadOnlySpan<AddressRow> rows, int port, int? group)
    {
        AddressRow? forAnyPort = ChooseWithPort(rows, 0, group);
        return port == 0 ? forAnyPort : Better(forAnyPort, ChooseWithPort(rows, port, group));
    }

    /// <summary>
    /// As in Kamailio: of subnets the lowest group wins and then the first row, but of hosts and names the last row
    /// (own/permissions/rows-that-compete.flow).
    /// </summary>
    public static AddressRow? Better(AddressRow? one, AddressRow? other)
    {
        if (one is not { } first || other is not { } second)
        {
            return one ?? other;
        }

        bool isFirstBetter = first.IsSubnet && first.Group != second.Group
            ? first.Group < second.Group
            : first.Rank < second.Rank;
        return isFirstBetter ? first : second;
    }

    /// <summary>By port, then group, and then the better first, so that a search is binary.</summary>
    public int CompareTo(AddressRow other) => (Port, Group, Rank).CompareTo((other.Port, other.Group, other.Rank));

    private int Rank => IsSubnet ? Number : -Number;

    private static AddressRow? ChooseWithPort(ReadOnlySpan<AddressRow> rows, int port, int? group)
    {
        AddressRow? best = null;
        foreach (AddressRow row in rows[~rows.BinarySearch(new Before(port, group ?? 0))..])
        {
            if (row.Port != port || row.Group != (group ?? row.Group))
            {
                break;
            }

            best = Better(best, row);
            if (group is not null || row.IsSubnet)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>The place right before the rows of a port and a group.</summary>
    private readonly struct Before(int port, int group) : IComparable<AddressRow>
    {
        public int CompareTo(AddressRow row) => port < row.Port || (port == row.Port && group <= row.Group) ? -1 : 1;
    }
}
