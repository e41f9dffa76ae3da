using Tandem.Data;

namespace Tandem.Modules.Permissions;

/// <summary>Reads the address table of a database.</summary>
internal sealed class AddressQuery(Database database, PermissionsSettings settings, LoadReport report)
{
    private const int Version = 6;
    private const string IdColumn = "id";
    private const long NoId = long.MinValue;

    // Of each row in turn, to name it in a warning. Kamailio does not need the column, so a table may lack it.
    private readonly List<long> _ids = [];

    private enum Column
    {
        Group,
        Address,
        Mask,
        Port,
        Tag,
        Id,
    }

    /// <exception cref="DatabaseException">The table cannot be read, or has a bad row.</exception>
    public AddressTableBuilder Read()
    {
        using TableReader reader = database.OpenReader();
        reader.CheckVersion(settings.AddressTable, Version);
        List<string> columns =
        [
            settings.GroupColumn, settings.AddressColumn, settings.MaskColumn, settings.PortColumn, settings.TagColumn,
        ];
        if (reader.ColumnsOf(settings.AddressTable).TryGetValue(IdColumn, out string? id))
        {
            columns.Add(id);
        }

        _ids.Capacity = CountRows(reader);
        var table = new AddressTableBuilder(report, PlaceOf, _ids.Capacity);
        reader.Read(settings.AddressTable, columns, row => Add(table, row));
        return table;
    }

    private static int Number(Row row, Column column, int least = int.MinValue) =>
        row.Integer((int)column, least, int.MaxValue) ?? throw Missing(row, column);

    private static RowException Missing(Row row, Column column) => new($"{row.NameOf((int)column)} has no value");

    private int CountRows(TableReader reader)
    {
        long count = 0;
        var table = new SqlName(settings.AddressTable);
        reader.Read(table.Name, $"select count(*) from {table}", row => count = row.Integer(0) ?? 0);
        return (int)Math.Min(count, AddressTableBuilder.MaxRows);
    }

    private void Add(AddressTableBuilder table, Row row)
    {
        _ids.Add(row.Count > (int)Column.Id && row.TryGetInteger((int)Column.Id, out long id) ? id : NoId);
        int group = Number(row, Column.Group, least: 1);
        int mask = Number(row, Column.Mask);
        int port = Number(row, Column.Port);
        Extent tag = row.IsNull((int)Column.Tag) ? default : table.StoreTag(row.Bytes((int)Column.Tag));
        if (row.IsNull((int)Column.Address))
        {
            throw Missing(row, Column.Address);
        }

        table.Add(_ids.Count, group, row.Bytes((int)Column.Address), mask, port, tag);
    }

    private string PlaceOf(int number) => _ids[number - 1] is not NoId and var id
        ? $"id {id} of table {settings.AddressTable}"
        : $"row {number} of table {settings.AddressTable}";
}
