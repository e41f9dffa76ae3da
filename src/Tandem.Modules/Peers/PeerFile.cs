using System.Text;
using Tandem.Data;
using Tandem.Data.Import;
using Tandem.Data.Schema;

namespace Tandem.Modules.Peers;

/// <summary>Reads peers from a CSV file that <c>tandem db import</c> would take for the table.</summary>
internal static class PeerFile
{
    private const string IdColumn = "id";

    private static IReadOnlyList<string> Columns => PeerTableBuilder.Columns;

    /// <exception cref="ConfigException">The file is not as it must be.</exception>
    /// <exception cref="IOException">It cannot be read.</exception>
    public static void Read(string path, PeerTableBuilder peers)
    {
        int line = 1;
        try
        {
            var sheet = new Sheet(TableSource.ReadBytes(path), IsColumn);
            line = sheet.Header.Line;
            string[] headings = ReadHeadings(sheet);
            int[] cellOfColumn = [.. Columns.Select(column => Array.IndexOf(headings, column))];
            foreach (SheetRow row in sheet.Rows())
            {
                line = row.Line;
                CheckCells(row, headings);
                peers.Add(new FileRow(row.Cells, cellOfColumn));
            }
        }
        catch (RowException fault)
        {
            throw new ConfigException($"{path}:{line}: {fault.Message}");
        }
        catch (InvalidDataException fault)
        {
            throw new ConfigException($"{path}: {fault.Message}");
        }
    }

    private static string ColumnOf(string heading) =>
        string.Concat(heading.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    private static bool IsColumn(string heading) => Columns.Append(IdColumn).Contains(ColumnOf(heading));

    private static string[] ReadHeadings(Sheet sheet)
    {
        string[] headings = [.. sheet.Header.Cells.Select(ColumnOf)];
        string known = string.Join(", ", Columns);
        if (!headings.Contains(Columns[0]))
        {
            throw new RowException($"the first line must name the columns: {known}");
        }

        foreach (string heading in headings.Where(heading => heading is not ""))
        {
            if (!IsColumn(heading) || headings.Count(other => other == heading) > 1)
            {
                throw new RowException($"the column `{heading}` is unknown or named twice; there are {known}");
            }
        }

        return headings;
    }

    private static void CheckCells(SheetRow row, string[] headings)
    {
        if (row.Fault is not null)
        {
            throw new RowException(row.Fault);
        }

        if (row.Cells.Where((_, index) => headings.ElementAtOrDefault(index) is null or "").Any(cell => cell is not ""))
        {
            throw new RowException("a cell has no column; put a list that has commas in quotes");
        }
    }

    /// <param name="cellOfColumn">-1 for a column that the file lacks.</param>
    private sealed class FileRow(string[] cells, int[] cellOfColumn) : Row
    {
        public override int Count => cellOfColumn.Length;

        public override string NameOf(int column) => Columns[column];

        public override bool IsNull(int column) => cellOfColumn[column] < 0 || cellOfColumn[column] >= cells.Length;

        // A spreadsheet may write 1 as 1.0.
        public override bool TryGetInteger(int column, out long number)
        {
            Value value = Value.Null;
            bool isNumber = String(column) is { Length: > 0 } cell
                && Cells.Convert(cell, new Column(NameOf(column), ColumnKind.Integer, null), out value) is null;
            number = value.Number;
            return isNumber;
        }

        public override ReadOnlySpan<byte> Bytes(int column) =>
            IsNull(column) ? [] : Encoding.UTF8.GetBytes(cells[cellOfColumn[column]]);
    }
}
