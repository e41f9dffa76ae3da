namespace Tandem.Testing.Flows;

/// <summary>Writes what happened into a flow's file, and leaves every other byte of it alone.</summary>
internal static class FlowRewriter
{
    /// <param name="observed">For each step, what followed it.</param>
    public static byte[] Rewrite(Flow flow, IReadOnlyList<List<Block>> observed) =>
        flow.Text.With(flow.Steps.Zip(observed).SelectMany(pair => Edits(flow.Text, pair.First, pair.Second)));

    // Block takes the place of block, so the comments between them stay where they are.
    private static IEnumerable<(int Start, int Count, string[] Lines)> Edits(
        FlowText text, Step step, List<Block> observed)
    {
        if (StepComparison.Compare(step, observed) is null)
        {
            yield break;
        }

        foreach ((Block old, Block block) in step.Expected.Zip(observed))
        {
            yield return (old.Line - 1, old.Lines.Length, block.Lines);
        }

        foreach (Block old in step.Expected.Skip(observed.Count))
        {
            int gap = text.Lines[old.Line - 2] == "" ? 1 : 0;
            yield return (old.Line - 1 - gap, old.Lines.Length + gap, []);
        }

        Block last = step.Expected.LastOrDefault(step.Action);
        string[] added = [.. observed.Skip(step.Expected.Count).SelectMany(block => block.Lines.Prepend(""))];
        yield return (last.Line - 1 + last.Lines.Length, 0, added);
    }
}
