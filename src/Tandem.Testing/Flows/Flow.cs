namespace Tandem.Testing.Flows;

/// <summary>The traffic sent to a server, and all that the server must do in answer.</summary>
/// <param name="RefusedAt">The line of <c>=== refused</c>, if the server must not take the config.</param>
internal sealed record Flow(
    string Path, FlowText Text, IReadOnlyList<Block> SetUp, IReadOnlyList<Step> Steps, int? RefusedAt)
{
    public const string ManualMark = "# Expected values: from the manual";

    /// <summary>Null for a flow that is played on the user's config.</summary>
    public Block? Config => All("config").LastOrDefault();

    /// <summary>All that the flow's author wrote for the server to read.</summary>
    public string Inputs => string.Concat(SetUp.Concat(Steps.Select(step => step.Action)));

    /// <summary>Whether its answers were written down, and must not be replaced by what a server does.</summary>
    public bool IsFromManual => Text.Lines
        .TakeWhile(line => !line.StartsWith(Block.Opening, StringComparison.Ordinal))
        .Any(line => line.Contains(ManualMark, StringComparison.Ordinal));

    /// <summary>The peers that the first lines of its blocks name.</summary>
    public IEnumerable<PeerAddress> StatedPeers =>
        from step in Steps
        from block in step.Expected.Prepend(step.Action)
        where block.Kind is "send" or "reply" or "expect"
        select PeerAddress.Of(block, block.Arguments[0]);

    /// <summary>The set-up blocks of a kind.</summary>
    public IEnumerable<Block> All(string kind) => SetUp.Where(block => block.Kind == kind);
}

internal sealed record Step(Block Action, List<Block> Expected);

/// <summary>
/// A <c>===</c> line and the text below it. Each character stands for one byte: see <see cref="Wire"/>.
/// </summary>
/// <param name="Line">From 1; 0 for a block that was observed.</param>
internal sealed record Block(string Kind, string[] Arguments, string Text, int Line = 0)
{
    public const string Opening = "=== ";

    /// <summary>Stands for nothing, and keeps its line from being read as a block's start, a comment or a gap.</summary>
    public const string Keep = "{keep}";

    public string Head => string.Join(' ', ["===", Kind, .. Arguments]);

    public string[] Lines => Text == "" ? [Head] : [Head, .. Text.Split('\n')];

    /// <summary>What a server did, spelled so that a flow that holds it reads back the same.</summary>
    public static Block Observed(string kind, string[] arguments, string text)
    {
        string[] lines = text.Split('\n');
        if (text != "" && FlowParser.TextLength(lines, hasComments: true) < lines.Length)
        {
            lines[^1] = Keep + lines[^1];
        }

        IEnumerable<string> guarded =
            lines.Select(line => FlowParser.IsHead(line) ? Keep + line : line);
        return new Block(kind, arguments, string.Join('\n', guarded));
    }

    public override string ToString() => string.Join('\n', Lines) + "\n";
}

/// <summary>A flow is malformed, or one of its steps cannot be played.</summary>
internal class FlowException(int line, string message) : Exception(message)
{
    public int Line => line;
}

/// <summary>A step answers something that the server never did, so the fault may well be the server's.</summary>
internal sealed class StuckException(int line, string message) : FlowException(line, message);
