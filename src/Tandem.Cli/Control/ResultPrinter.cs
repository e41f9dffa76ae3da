using System.Text.Json;
using Spectre.Console;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Control;

/// <summary>Prints a command's result for people: fitted to a terminal, or else plain and whole.</summary>
/// <param name="screen">Null off a terminal.</param>
/// <param name="showsAll">Whether each record is printed by itself, one field a line.</param>
internal sealed class ResultPrinter(Terminal terminal, IAnsiConsole? screen, bool showsAll)
{
    private const string Gap = "  ";
    private const string Missing = "-";

    // A ruled table is laid out whole before its first line is shown.
    private const int MaxRuledRows = 1000;

    // What a ruled table puts between two columns.
    private const int RuleWidth = 3;

    // One long value must not pad every other row.
    private const int MaxColumnWidth = 48;

    public static ResultPrinter For(Terminal terminal, bool showsAll) => new(
        terminal,
        terminal.IsOfProcess && !Console.IsOutputRedirected ? AnsiConsole.Create(new AnsiConsoleSettings()) : null,
        showsAll);

    public void Print(JsonElement result)
    {
        if (ResultTable.IsScalar(result))
        {
            terminal.Say(Printable.Lines(ResultTable.Spell(result)).TrimEnd('\n'));
            return;
        }

        var table = new ResultTable(result);
        if (table.Rows.Count == 0)
        {
            // JSON-RPC has no other way to say that a command has nothing to say.
            terminal.Say(result.ValueKind == JsonValueKind.Object && result.GetPropertyCount() == 0 ? "ok" : "(none)");
        }
        else if (result.ValueKind == JsonValueKind.Array && result.EnumerateArray().All(ResultTable.IsScalar))
        {
            SayLines(table.Rows.Select(row => row.GetAt(0).Value));
        }
        else if (showsAll || table.Rows.Count == 1)
        {
            SayLines(table.Rows.SelectMany(row => FieldLines(row).Prepend("")).Skip(1));
        }
        else if (screen is null)
        {
            SayLines(PlainLines(table, table.Columns));
        }
        else
        {
            PrintFitted(table, screen);
        }
    }

    private static IEnumerable<string> FieldLines(OrderedDictionary<string, string> row)
    {
        int width = Math.Min(row.Keys.Max(name => name.Length), MaxColumnWidth);
        return row.Select(field => $"{field.Key.PadRight(width)}{Gap}{field.Value}".TrimEnd());
    }

    private static IEnumerable<string> PlainLines(ResultTable table, IReadOnlyList<string> columns)
    {
        int[] widths = [.. columns.Select(column => WidthOf(table, column))];
        string Join(IEnumerable<string> cells) =>
            string.Join(Gap, cells.Select((cell, index) => cell.PadRight(widths[index]))).TrimEnd();

        return table.Rows.Select(row => Join(columns.Select(column => CellOf(row, column)))).Prepend(Join(columns));
    }

    private static string CellOf(OrderedDictionary<string, string> row, string column) =>
        row.GetValueOrDefault(column) is { Length: > 0 } text ? text : Missing;

    private static int WidthOf(ResultTable table, string column) =>
        Math.Min(Math.Max(column.Length, table.Rows.Max(row => CellOf(row, column).Length)), MaxColumnWidth);

    /// <summary>First go the columns that are alike in every row, and then, in their order, those with no room.</summary>
    private static List<string> Fit(ResultTable table, int room, out string[] alike)
    {
        Dictionary<string, int> widths = table.Columns.ToDictionary(name => name, name => WidthOf(table, name) + RuleWidth);
        bool IsAlike(string column) => table.Rows.All(row => CellOf(row, column) == CellOf(table.Rows[0], column));

        alike = widths.Values.Sum() <= room || table.Columns.All(IsAlike) ? [] : [.. table.Columns.Where(IsAlike)];
        List<string> shown = [];
        foreach (string column in table.Columns.Except(alike))
        {
            if (shown.Count < 2 || widths[column] <= room)
            {
                shown.Add(column);
                room -= widths[column];
            }
        }

        return shown;
    }

    private void PrintFitted(ResultTable table, IAnsiConsole console)
    {
        List<string> shown = Fit(table, console.Profile.Width - 1, out string[] alike);
        if (table.Rows.Count > MaxRuledRows)
        {
            SayLines(PlainLines(table, shown));
        }
        else
        {
            Table ruled = new Table().RoundedBorder().BorderColor(Color.Grey);
            var bold = new Style(decoration: Decoration.Bold);
            shown.ForEach(column => ruled.AddColumn(new TableColumn(new Text(column, bold))));
            foreach (OrderedDictionary<string, string> row in table.Rows)
            {
                ruled.AddRow(shown.Select(column => new Text(CellOf(row, column))));
            }

            console.Write(ruled);
        }

        var faint = new Style(decoration: Decoration.Dim);
        if (alike.Length > 0)
        {
            string values = string.Join(", ", alike.Select(column => $"{column}={CellOf(table.Rows[0], column)}"));
            console.Write(new Text($"In all {table.Rows.Count} rows: {values}\n", faint));
        }

        if (table.Columns.Except(shown).Except(alike).ToArray() is [_, ..] hidden)
        {
            console.Write(new Text($"No room for {string.Join(", ", hidden)}; --all shows everything.\n", faint));
        }
    }

    private void SayLines(IEnumerable<string> lines)
    {
        const int LinesPerWrite = 512;
        foreach (string[] some in lines.Chunk(LinesPerWrite))
        {
            terminal.Say(string.Join('\n', some));
        }
    }
}
