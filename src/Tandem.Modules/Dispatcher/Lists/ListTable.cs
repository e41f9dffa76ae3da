using System.Text;
using Tandem.Data;

namespace Tandem.Modules.Dispatcher;

/// <summary>Reads the destinations from a table. Each version of it has one more column than the one before.</summary>
internal sealed class ListTable(Database database, ListSettings settings)
{
    private const int Set = 0;
    private const int Uri = 1;
    private const int Flags = 2;
    private const int Priority = 3;
    private const int Attributes = 4;
    private const int FirstExtra = 5;

    private const StringSplitOptions Tidy = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;

    // Kamailio adds them last first.
    private readonly (string Name, string Column)[] _extras =
        [.. settings.ExtraAttributes.Split(';', Tidy).Select(ParseExtra).Reverse()];

    public void Read(ListBuilder list)
    {
        using TableReader reader = database.OpenReader();
        int version = reader.CheckVersion(settings.Table, 1, 2, 3, 4);
        string[] columns =
        [
            settings.SetColumn, settings.UriColumn, settings.FlagsColumn, settings.PriorityColumn,
            settings.AttributesColumn, .. _extras.Select(extra => extra.Column),
        ];
        reader.Read(settings.Table, version == 4 ? columns : columns[..(version + 1)], row => list.Add(EntryOf(row)));
    }

    private static (string Name, string Column) ParseExtra(string item) =>
        item.Split('=', Tidy) is [var name, var column]
            ? (name, column)
            : throw new ConfigException($"ds_db_extra_attrs: `{item}` names no column", "write `attribute=column`");

    private static int NumberIn(Row row, int column) =>
        column < row.Count ? row.Integer(column, int.MinValue, int.MaxValue) ?? 0 : 0;

    private ListEntry EntryOf(Row row) => new(
        $"table {settings.Table}: {TableReader.Describe(row)}",
        NumberIn(row, Set),
        row.Keep(Uri),
        (DestinationFlags)NumberIn(row, Flags),
        NumberIn(row, Priority),
        row.Count > Attributes ? AttributesOf(row) : default);

    private Text AttributesOf(Row row)
    {
        List<byte> text = [.. row.Keep(Attributes).Trim().Span.TrimEnd((byte)';')];
        foreach ((int index, (string name, _)) in _extras.Index())
        {
            if (row.Bytes(FirstExtra + index) is { IsEmpty: false } value)
            {
                text.AddRange(text is [] ? default : ";"u8);
                text.AddRange([.. Encoding.UTF8.GetBytes(name), (byte)'=', .. value]);
            }
        }

        return new Text([.. text], Origin.Service);
    }
}
