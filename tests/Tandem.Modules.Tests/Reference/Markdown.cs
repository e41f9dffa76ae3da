using System.Text;

namespace Tandem.Modules.Tests.Reference;

/// <summary>One generated page.</summary>
internal sealed class Markdown(string title)
{
    private readonly StringBuilder _text = new($"<!-- Generated from the modules' declarations. -->\n# {title}\n");

    public static string Code(IEnumerable<string> names, string separator = ", ") =>
        string.Join(separator, names.Select(name => $"`{name}`"));

    public void Paragraph(string text) => _text.Append('\n').Append(text.ReplaceLineEndings("\n")).Append('\n');

    /// <summary>Writes nothing if there are no rows.</summary>
    public void Section(string heading, string[] columns, IEnumerable<string[]> rows)
    {
        if (rows.Any())
        {
            Paragraph($"## {heading}");
            Table(columns, rows);
        }
    }

    public void Table(string[] columns, IEnumerable<string[]> rows)
    {
        string rule = "|" + string.Concat(columns.Select(_ => "---|"));
        Paragraph(string.Join('\n', [Row(columns), rule, .. rows.Select(Row)]));
    }

    public override string ToString() => _text.ToString();

    private static string Row(string[] cells) =>
        $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|")))} |";
}
