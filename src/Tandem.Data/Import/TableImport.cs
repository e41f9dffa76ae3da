using Tandem.Data.Schema;
using Tandem.Patterns;

namespace Tandem.Data.Import;

/// <summary>Loads a CSV file into a table: all of its rows, or none.</summary>
internal sealed class TableImport
{
    private readonly Catalog _catalog;
    private readonly List<Column> _columns;

    /// <param name="table">In any letter case.</param>
    /// <exception cref="DatabaseException">There is no such table.</exception>
    public TableImport(Catalog catalog, string table)
    {
        _catalog = catalog;
        List<string> tables = catalog.Tables();
        Table = tables.Contains(table)
            ? table
            : tables.Find(name => name.Equals(table, StringComparison.OrdinalIgnoreCase)) ?? table;
        _columns = [.. catalog.ColumnsOf(Table).Select(Narrow)];
        if (_columns is [])
        {
            string help = Suggestion.Nearest(table, tables) is { } nearest ? $"; did you mean `{nearest}`?" : "";
            help = StandardTables.Find(table.ToLowerInvariant()) is null ? help : "; `tandem db init` creates it";
            throw new DatabaseException($"there is no table `{table}`{help}");
        }
    }

    public string Table { get; }

    public Findings Findings { get; } = new();

    public long Added { get; private set; }

    public long Removed { get; private set; }

    /// <exception cref="InvalidDataException">It is no text.</exception>
    public Sheet Read(byte[] file)
    {
        var headings = new Headings(_columns);
        return new Sheet(file, heading => headings.Find(heading) is not null);
    }

    /// <summary>False if there were faults. The transaction is then left for the catalog's end to undo.</summary>
    /// <param name="replaces">Whether the table's rows are deleted first.</param>
    /// <param name="onProgress">Is given how much is done, from 0 to 1.</param>
    /// <exception cref="DatabaseException">The database failed, through no row's fault.</exception>
    public bool Run(Sheet sheet, bool replaces, Action<double>? onProgress = null)
    {
        Column?[] mapped = new Headings(_columns).Map(sheet.Header, Findings);
        if (Findings.HasFaults)
        {
            return false;
        }

        _catalog.Begin();
        _catalog.BeforeImport(Table);
        Removed = replaces ? _catalog.Connection.Execute($"delete from {new SqlName(Table)}") : 0;

        List<Column> written =
            [.. _columns.Where(column => mapped.Contains(column) || column.GetsEmptyText || !_catalog.HasDefaults)];
        int[] places = [.. written.Select(column => Array.IndexOf(mapped, column))];
        var batch = new RowBatch(_catalog, Table, written, Findings);
        foreach (SheetRow row in sheet.Rows().TakeWhile(_ => !Findings.IsFull))
        {
            if (FitsHeader(row, sheet.Header, mapped) && Convert(row, written, places) is { } values)
            {
                batch.Add(row.Line, values);
            }

            if (++Added % 1000 == 0)
            {
                onProgress?.Invoke(sheet.Progress);
            }
        }

        batch.Flush();
        if (Findings.HasFaults)
        {
            return false;
        }

        _catalog.AfterImport(Table);
        _catalog.Commit();
        onProgress?.Invoke(1);
        return true;
    }

    /// <summary>Not every engine has a type that ends where ports do, and Kamailio leaves some defaults out.</summary>
    private Column Narrow(Column column) => StandardTables.ColumnOf(Table, column.Name) switch
    {
        { Type: ColumnType.Port } => column with { Min = 0, Max = Math.Min(column.Max, ushort.MaxValue) },
        { MayBeEmpty: true } when column.Fallback is null =>
            column with { Fallback = Statement.Verbatim("''"), GetsEmptyText = true },
        _ => column,
    };

    private bool FitsHeader(SheetRow row, SheetRow header, Column?[] mapped)
    {
        string? fault = row.Fault ?? (row.Cells.AsSpan().SequenceEqual(header.Cells) ? "the header is repeated" : null);
        for (int index = 0; index < row.Cells.Length && fault is null; index++)
        {
            if ((index >= mapped.Length || mapped[index] is null) && !string.IsNullOrWhiteSpace(row.Cells[index]))
            {
                fault = $"cell {index + 1}, `{Shown.Text(row.Cells[index])}`, has no heading; "
                    + "quote a value that holds the separator";
            }
        }

        if (fault is not null)
        {
            Findings.AddFault(row.Line, null, fault);
        }

        return fault is null;
    }

    /// <param name="places">Where in the row each column is; -1 if nowhere.</param>
    private Value[]? Convert(SheetRow row, List<Column> columns, int[] places)
    {
        var values = new Value[columns.Count];
        bool isGood = true;
        for (int index = 0; index < values.Length; index++)
        {
            Column column = columns[index];
            string cell = (uint)places[index] < row.Cells.Length ? row.Cells[places[index]] : "";
            values[index] = column.GetsEmptyText ? Text.Empty : Value.Null;
            string? fault = string.IsNullOrWhiteSpace(cell)
                ? column.Fallback is null ? "missing, and it has no default" : null
                : Cells.Convert(cell, column, out values[index]);
            if (fault is not null)
            {
                Findings.AddFault(row.Line, column.Name, fault);
                isGood = false;
            }
            else if (Cells.LosesPrefix(cell, column))
            {
                Findings.AddWarning(
                    row.Line, column.Name, $"it holds no text, so `{Shown.Text(cell)}` loses its leading `{cell[0]}`");
            }
        }

        return isGood ? values : null;
    }
}
