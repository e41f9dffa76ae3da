namespace Tandem.Modules.Permissions;

/// <summary>An immutable snapshot of the address table or file.</summary>
/// <param name="names">The rows of each name, sorted.</param>
/// <param name="tags">The bytes of all tags.</param>
/// <param name="matchesNarrowest">Whether a narrower subnet wins, whatever its group and row.</param>
internal sealed class AddressTable(
    SubnetIndex<AddressRow> index, Dictionary<Text, AddressRow[]> names, byte[] tags, bool matchesNarrowest)
{
    /// <summary>The hosts and the subnets.</summary>
    public ReadOnlySpan<AddressRow> Addresses => index.Entries;

    public IReadOnlyDictionary<Text, AddressRow[]> Names => names;

    /// <param name="group">Null for any.</param>
    public AddressRow? Find(IpAddress address, int port, int? group) => Choose(index.Holding(address), port, group);

    /// <summary>The row that matches, of those that hold the whole of a subnet.</summary>
    public AddressRow? Find(Subnet subnet, int port, int? group) => Choose(index.Holding(subnet), port, group);

    public AddressRow? FindName(Text name, int port, int? group) =>
        names.TryGetValue(name, out AddressRow[]? rows) ? AddressRow.Choose(rows, port, group) : null;

    /// <summary>Null if the row has none.</summary>
    public Value TagOf(AddressRow row) =>
        row.Tag.IsPresent ? new Text(tags, row.Tag.Start, row.Tag.Length, Origin.Service) : Value.Null;

    private AddressRow? Choose(SubnetIndex<AddressRow>.Matches matches, int port, int? group)
    {
        AddressRow? best = null;
        foreach (ReadOnlySpan<AddressRow> rows in matches)
        {
            if (AddressRow.Choose(rows, port, group) is not { } row)
            {
                continue;
            }

            if (matchesNarrowest || !row.IsSubnet)
            {
                return row;
            }

            best = AddressRow.Better(best, row);
        }

        return best;
    }
}
