using nietras.SeparatedValues;

namespace Tandem.Data.Import;

/// <summary>The cells of one row, without their quotes and the spaces around those.</summary>
/// <param name="Line">The line of the file on which the row starts.</param>
/// <param name="Fault">Why the cells cannot be trusted.</param>
internal sealed record SheetRow(int Line, string[] Cells, string? Fault = null)
{
    public static SheetRow Read(SepReader.Row row, char separator, int line)
    {
        string[] cells = new string[row.ColCount];
        string? fault = null;
        for (int index = 0; index < cells.Length; index++)
        {
            ReadOnlySpan<char> cell = row[index].Span.Trim();
            string? text = cell.Contains('"') ? Unquote(cell, separator) : cell.ToString();
            fault ??= text is null ? $"cell {index + 1} has a quote that is not closed, or not doubled" : null;
            cells[index] = text ?? "";
        }

        return new SheetRow(line, cells, fault);
    }

    /// <summary>Null for a stray quote, which would swallow the cells and lines after it.</summary>
    private static string? Unquote(ReadOnlySpan<char> cell, char separator)
    {
        if (cell is not (['"', ..] or ['=', '"', ..]))
        {
            return cell.ContainsAny(separator, '\r', '\n') ? null : cell.ToString();
        }

        if (cell.TrimStart('=') is not ['"', .. var inner, '"'])
        {
            return null;
        }

        string text = inner.ToString();
        if (text.Replace("\"\"", "", StringComparison.Ordinal).Contains('"'))
        {
            return null;
        }

        // `="0044"` is how a spreadsheet is told to keep the zeros, and some programs quote that again.
        text = text.Replace("\"\"", "\"", StringComparison.Ordinal).Replace("\r\n", "\n", StringComparison.Ordinal);
        return text is ['=', '"', .. var kept, '"'] && !kept.Contains('"') ? kept : text;
    }
}
