using DiffPlex.DiffBuilder;
using DiffPlex.DiffBuilder.Model;

namespace Tandem.Testing.Flows;

/// <summary>Compares what a step expects with what followed it.</summary>
internal static class StepComparison
{
    /// <summary>A longer difference is cut, since nobody reads it and finding it takes long.</summary>
    public const int MaxLines = 400;

    /// <summary>The result, the log, and then the messages by peer. Those of one peer keep their order.</summary>
    public static IEnumerable<Block> InOrder(IEnumerable<Block> blocks) => blocks
        .OrderBy(block => block.Kind switch { "result" => 0, "log" => 1, _ => 2 })
        .ThenBy(block => block.Arguments.FirstOrDefault(), StringComparer.Ordinal);

    /// <summary>Null if they are the same.</summary>
    public static FlowFailure? Compare(Step step, List<Block> observed)
    {
        Block[] blocks = [.. InOrder(step.Expected)];
        string[] expected = [.. blocks.SelectMany(block => block.Lines)];
        string[] actual = [.. observed.SelectMany(block => block.Lines)];
        if (expected.SequenceEqual(actual))
        {
            return null;
        }

        int[] numbers = [.. blocks.SelectMany(block => Enumerable.Range(block.Line, block.Lines.Length))];
        int same = expected.AsSpan().CommonPrefixLength(actual);
        int line = same < numbers.Length ? numbers[same] : numbers.LastOrDefault(step.Action.Line);
        string message = $"after `{Wire.Decode(step.Action.Head)}` on line {step.Action.Line} (- expected, + happened)";
        int skipped = Math.Max(0, same - (MaxLines / 2));
        return new FlowFailure(line, message, Difference(expected[skipped..], actual[skipped..])) { IsOfStep = true };
    }

    private static string Difference(string[] expected, string[] actual)
    {
        DiffPaneModel diff = InlineDiffBuilder.Diff(
            string.Join('\n', expected.Take(MaxLines)), string.Join('\n', actual.Take(MaxLines)), ignoreWhiteSpace: false);
        bool isCut = Math.Max(expected.Length, actual.Length) > MaxLines;
        return string.Concat(diff.Lines.Select(Spell)) + (isCut ? $"  (cut after {MaxLines} lines)\n" : "");
    }

    private static string Spell(DiffPiece line)
    {
        string text = Wire.Show(line.Text);
        if (line.Type == ChangeType.Unchanged)
        {
            return $"  {text}\n";
        }

        // Spaces at the end count, and could not be seen.
        string shown = text.TrimEnd(' ', '\t').PadRight(text.Length, '·');
        return $"{(line.Type == ChangeType.Deleted ? '-' : '+')} {shown}\n";
    }
}
