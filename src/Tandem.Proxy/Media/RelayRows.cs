using Tandem.Data;

namespace Tandem.Proxy.Media;

/// <summary>Reads relays from a database's table.</summary>
internal static class RelayRows
{
    private const int TableVersion = 1;

    /// <param name="columns">Those of the set, the URL, the weight, and the number that switches a relay off.</param>
    public static List<RelayEntry> Read(Database database, string table, string[] columns)
    {
        using TableReader reader = database.OpenReader();
        reader.CheckVersion(table, TableVersion);
        List<RelayEntry> entries = [];
        reader.Read(table, columns, row => entries.Add(EntryOf(row)));
        return entries;
    }

    private static RelayEntry EntryOf(Row row)
    {
        try
        {
            RelayEntry entry = RelayEntry.Parse(row.Integer(0, 0, int.MaxValue) ?? 0, row.String(1) ?? "");
            int weight = row.Integer(2, 0, RelayEntry.MaxWeight) ?? entry.Weight;
            return entry with { Weight = weight, IsSwitchedOff = row.Integer(3) is not (null or 0) };
        }
        catch (ConfigException fault)
        {
            throw new RowException(fault.Message);
        }
    }
}
