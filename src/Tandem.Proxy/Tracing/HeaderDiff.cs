using System.Text.RegularExpressions;
using DiffPlex;
using DiffPlex.Chunkers;
using DiffPlex.Model;

namespace Tandem.Proxy.Tracing;

/// <summary>The lines in which two messages differ.</summary>
internal static partial class HeaderDiff
{
    /// <summary>Beyond this many lines the comparison, whose cost is quadratic, ignores their order.</summary>
    public const int MaxOrderedLines = 2048;

    /// <summary>Each line that only the first has, after <c>- </c>, and only the second, after <c>+ </c>.</summary>
    public static List<string> Between(string before, string after) => Between(Lines(before), Lines(after));

    public static List<string> Between(string[] before, string[] after)
    {
        if (before.Length + after.Length > MaxOrderedLines)
        {
            return [.. before.Except(after).Select(Removed), .. after.Except(before).Select(Added)];
        }

        DiffResult diff = Differ.Instance.CreateDiffs(
            string.Join('\n', before), string.Join('\n', after), false, false, LineChunker.Instance);
        List<string> changes = [];
        foreach (DiffBlock block in diff.DiffBlocks)
        {
            changes.AddRange(diff.PiecesOld.Skip(block.DeleteStartA).Take(block.DeleteCountA).Select(Removed));
            changes.AddRange(diff.PiecesNew.Skip(block.InsertStartB).Take(block.InsertCountB).Select(Added));
        }

        return changes;
    }

    /// <summary>The lines that are not empty, with each folded header on one.</summary>
    public static string[] Lines(string message) =>
        Fold().Replace(message, " ").Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    private static string Removed(string line) => $"- {line}";

    private static string Added(string line) => $"+ {line}";

    [GeneratedRegex(@"\r?\n[ \t]+")]
    private static partial Regex Fold();
}
