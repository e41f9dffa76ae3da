using Tandem.Data.Schema;
using Tandem.Patterns;

namespace Tandem.Data.Import;

/// <summary>Finds the column that a heading names, whatever its case, spaces and punctuation.</summary>
internal sealed class Headings(List<Column> columns)
{
    public Column? Find(string heading)
    {
        string key = KeyOf(heading);
        return columns.Find(column => column.Name == heading)
            ?? columns.Find(column => column.Name.Equals(heading, StringComparison.OrdinalIgnoreCase))
            ?? columns.Find(column => key is not "" && KeyOf(column.Name) == key);
    }

    /// <summary>The column of each cell of the header; null where it has no heading.</summary>
    public Column?[] Map(SheetRow header, Findings findings)
    {
        string all = $"the columns are {string.Join(", ", columns.Select(column => column.Name))}";
        Column?[] mapped = [.. header.Cells.Select(Find)];
        bool NearsAny(string heading) => Nearest(heading) is not null;
        if (mapped.All(column => column is null) && !header.Cells.Any(NearsAny))
        {
            findings.AddFault(header.Line, null, $"there is no header that names a column; {all}");
            return mapped;
        }

        HashSet<string?> meant = [];
        foreach ((int index, string heading) in header.Cells.Index())
        {
            if (mapped[index] is { } column && Array.IndexOf(mapped, column) < index)
            {
                findings.AddFault(header.Line, column.Name, "the header has it twice");
            }
            else if (mapped[index] is null && !string.IsNullOrWhiteSpace(heading))
            {
                string? nearest = Nearest(heading);
                string help = nearest is null ? all : $"did you mean `{nearest}`?";
                findings.AddFault(header.Line, null, $"unknown column `{Shown.Text(heading)}`; {help}");
                meant.Add(nearest);
            }
        }

        foreach (Column column in columns.Except(mapped).OfType<Column>())
        {
            if (column.Fallback is null && !meant.Contains(column.Name))
            {
                findings.AddFault(header.Line, column.Name, "missing from the header, and it has no default");
            }
        }

        return mapped;
    }

    private static string KeyOf(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>A slip of the pen, or else a name that is cut short or spelt out, as <c>IP address</c> is.</summary>
    private string? Nearest(string heading)
    {
        string key = KeyOf(heading);
        bool Overlaps(string other) => Math.Min(key.Length, other.Length) >= 3
            && (key.Contains(other, StringComparison.Ordinal) || other.Contains(key, StringComparison.Ordinal));
        return Suggestion.Nearest(heading, columns.Select(column => column.Name))
            ?? columns.Find(column => Overlaps(KeyOf(column.Name)))?.Name;
    }
}
