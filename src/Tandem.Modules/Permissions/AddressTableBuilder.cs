using System.Buffers;
using System.Text;
using Tandem.Data;

namespace Tandem.Modules.Permissions;

/// <summary>Checks address rows, whether of a table or a file, and makes a snapshot of them.</summary>
/// <param name="place">Says where the row of a number is, for messages.</param>
/// <param name="expected">The number of rows, if it is known: growing a large array leaves much garbage.</param>
internal sealed class AddressTableBuilder(LoadReport report, Func<int, string> place, int expected = 0)
{
    public const int MaxRows = 5_000_000;

    public const int MaxTagBytes = 256 * 1024 * 1024;

    private const int MappedPrefixLength = 96;

    private readonly Dictionary<Text, List<AddressRow>> _names = [];
    private readonly ArrayBufferWriter<byte> _tags = new();
    private AddressRow[] _addresses = new AddressRow[expected];
    private int _addressCount;
    private int _count;

    /// <param name="mask">0 for one host.</param>
    /// <param name="tag">From <see cref="StoreTag"/>; absent if it has none.</param>
    /// <exception cref="RowException">The row is bad.</exception>
    public void Add(int number, int group, ReadOnlySpan<byte> address, int mask, int port, Extent tag)
    {
        if (++_count > MaxRows)
        {
            throw new RowException($"there can be no more than {MaxRows} addresses");
        }

        if (port is < 0 or > ushort.MaxValue)
        {
            report.Warn($"{place(number)} can never match: {port} is not a port");
        }

        var row = new AddressRow(default, AddressRow.NoPrefix, group, port, number, tag);
        if (!IpAddress.TryParse(address, out IpAddress parsed))
        {
            AddName(new Text([.. address]), row);
        }
        else if (PrefixLength(number, address, parsed, mask) is { } length)
        {
            if (_addressCount == _addresses.Length)
            {
                Array.Resize(ref _addresses, Math.Max(16, _addressCount * 2));
            }

            _addresses[_addressCount++] = row with { Address = parsed, PrefixLength = length };
        }
    }

    public Extent StoreTag(ReadOnlySpan<byte> tag)
    {
        // No tag starts at 0, where an empty one would be taken for none.
        if (_tags.WrittenCount == 0)
        {
            _tags.Write([(byte)0]);
        }

        if (tag.Length > MaxTagBytes - _tags.WrittenCount)
        {
            throw new RowException($"the tags together can have no more than {MaxTagBytes} bytes");
        }

        var stored = new Extent(_tags.WrittenCount, tag.Length);
        _tags.Write(tag);
        return stored;
    }

    /// <param name="asksForGroups">Whether the script looks for an address in all groups at once.</param>
    public AddressTable Build(bool matchesNarrowest, bool asksForGroups)
    {
        Array.Resize(ref _addresses, _addressCount);
        var table = new AddressTable(
            new SubnetIndex<AddressRow>(_addresses),
            _names.ToDictionary(name => name.Key, name => name.Value.Order().ToArray()),
            _tags.WrittenSpan.ToArray(),
            matchesNarrowest);
        WarnOfHiddenRows(table, asksForGroups);
        return table;
    }

    private static bool IsName(ReadOnlySpan<byte> text)
    {
        // A last label of digits is a mistyped IPv4 address.
        ReadOnlySpan<byte> lastLabel = text.TrimEnd((byte)'.');
        lastLabel = lastLabel[(lastLabel.LastIndexOf((byte)'.') + 1)..];
        return lastLabel.ContainsAnyExceptInRange((byte)'0', (byte)'9')
            && Uri.CheckHostName(Encoding.UTF8.GetString(text)) == UriHostNameType.Dns;
    }

    private void AddName(Text name, AddressRow row)
    {
        if (!IsName(name.Span))
        {
            string hint = name.Span.Contains((byte)'/') ? "; a subnet's length goes in the mask" : "";
            report.Warn($"{place(row.Number)} can never match a host: `{name}` is no IP address and no DNS name{hint}");
        }

        if (!_names.TryGetValue(name, out List<AddressRow>? rows))
        {
            _names.Add(name, rows = []);
        }

        rows.Add(row);
    }

    private int? PrefixLength(int number, ReadOnlySpan<byte> written, IpAddress address, int mask)
    {
        bool isMapped = !address.IsV6 && written.Contains((byte)':');
        int width = address.IsV6 || isMapped ? 128 : 32;
        if (mask < 0 || mask > width)
        {
            throw new RowException($"the mask of {address} must be from 0 to {width}, not {mask}");
        }

        int length = (mask == 0 ? width : mask) - (isMapped ? MappedPrefixLength : 0);
        if (length <= 0)
        {
            report.Warn($"{place(number)} can never match: write it as {address}, with a mask of IPv4");
            return null;
        }

        if (mask == 0 && address.IsAny)
        {
            report.Warn($"{place(number)} can never match: a mask of 0 means one host; two rows of mask 1 cover all");
        }

        return length;
    }

    private void WarnOfHiddenRows(AddressTable table, bool asksForGroups)
    {
        foreach (AddressRow row in table.Addresses)
        {
            // Looking up the group reads all the rows of a host, and all but one of those get a warning.
            if (report.IsFull)
            {
                return;
            }

            if (table.Find(row.Subnet, row.Port, row.Group) is { } winner && winner != row)
            {
                WarnOfHiddenRow(row, $"{row.Subnet}", winner);
            }
            else if (asksForGroups && table.Find(row.Subnet, row.Port, null) is { } other && other != row)
            {
                report.Warn(
                    $"{place(row.Number)} can never match where the group is looked up: for {row.Subnet}, "
                    + $"{place(other.Number)} wins with {other.Subnet} in group {other.Group}");
            }
        }

        foreach ((Text name, AddressRow[] rows) in table.Names)
        {
            foreach (AddressRow row in rows)
            {
                if (AddressRow.Choose(rows, row.Port, row.Group) is { } winner && winner != row)
                {
                    WarnOfHiddenRow(row, $"{name}", winner);
                }
            }
        }
    }

    private void WarnOfHiddenRow(AddressRow row, string address, AddressRow winner)
    {
        string hint = winner.PrefixLength < row.PrefixLength ? $" with {winner.Subnet}; see subnet_match_mode" : "";
        report.Warn(
            $"{place(row.Number)} can never match: for {address} in group {row.Group}, "
            + $"{place(winner.Number)} wins{hint}");
    }
}
