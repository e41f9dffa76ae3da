using System.Globalization;
using System.Text;
using Tandem.Testing.Flows;

namespace Tandem.Cli.Test;

/// <summary>Spells which lines of the scripts were run, for a person and for tools.</summary>
internal sealed class CoverageReport(IReadOnlyList<FileCoverage> files)
{
    /// <summary>Rounded down, so that 100 means every line. It is 0 if there is no line.</summary>
    public decimal Percent => PercentOf(files);

    public string SpellTable()
    {
        List<string[]> rows = [["file", "lines", "run", "", "never run"]];
        rows.AddRange(files.Select(file => Row(NameOf(file), [file], Gaps(file))));
        if (files.Count != 1)
        {
            rows.Add(Row("all", files, ""));
        }

        int[] widths = [.. Enumerable.Range(0, 4).Select(column => rows.Max(row => row[column].Length))];
        string Align(string cell, int column) => column switch
        {
            0 => cell.PadRight(widths[0]),
            < 4 => cell.PadLeft(widths[column]),
            _ => cell,
        };
        return string.Concat(rows.Select(row => string.Join("  ", row.Select(Align)).TrimEnd() + "\n"));
    }

    /// <summary>A tracefile, as <c>geninfo(1)</c> describes it, in which a route is a function.</summary>
    public byte[] SpellLcov()
    {
        List<string> lines = [];
        foreach (FileCoverage file in files)
        {
            lines.AddRange("TN:", $"SF:{NameOf(file)}");
            lines.AddRange(file.Routes.Keys.Select(route => $"FN:{route.Line},{route.Name}"));
            lines.AddRange(file.Routes.Select(route => $"FNDA:{route.Value},{route.Key.Name}"));
            lines.AddRange($"FNF:{file.Routes.Count}", $"FNH:{file.Routes.Values.Count(count => count > 0)}");
            lines.AddRange(file.Lines.Select(line => $"DA:{line.Key},{line.Value}"));
            lines.AddRange($"LF:{file.Lines.Count}", $"LH:{file.LinesRun}", "end_of_record");
        }

        return Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + "\n")));
    }

    private static decimal PercentOf(IReadOnlyList<FileCoverage> files) =>
        1000L * files.Sum(file => file.LinesRun) / Math.Max(1, files.Sum(file => file.Lines.Count)) / 10m;

    private static string NameOf(FileCoverage file)
    {
        string relative = Path.GetRelativePath(".", file.Path);
        return relative.StartsWith("..", StringComparison.Ordinal) ? file.Path : relative;
    }

    private static string[] Row(string name, IReadOnlyList<FileCoverage> files, string gaps) =>
    [
        name,
        $"{files.Sum(file => file.Lines.Count)}",
        $"{files.Sum(file => file.LinesRun)}",
        PercentOf(files).ToString("0.0", CultureInfo.InvariantCulture) + "%",
        gaps,
    ];

    // Lines between which nothing was run make one range.
    private static string Gaps(FileCoverage file)
    {
        List<(int First, int Last)> gaps = [];
        bool isInGap = false;
        foreach ((int line, long count) in file.Lines)
        {
            if (count == 0 && isInGap)
            {
                gaps[^1] = (gaps[^1].First, line);
            }
            else if (count == 0)
            {
                gaps.Add((line, line));
            }

            isInGap = count == 0;
        }

        return string.Join(", ", gaps.Select(gap => gap.First == gap.Last ? $"{gap.First}" : $"{gap.First}-{gap.Last}"));
    }
}
