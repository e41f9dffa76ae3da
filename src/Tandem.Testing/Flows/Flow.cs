namespace Tandem.Testing.Flows;

/// <summary>A config, the traffic sent to it, and all that the server must do in answer.</summary>
/// <param name="RefusedAt">The line of <c>=== refused</c>, if the server must not take the config.</param>
internal sealed record Flow(string Path, IReadOnlyList<Block> SetUp, IReadOnlyList<Step> Steps, int? RefusedAt)
{
    /// <summary>All that the flow's author wrote for the server to read.</summary>
    public string Inputs => string.Concat(SetUp.Concat(Steps.Select(step => step.Action)));
}

internal sealed record Step(Block Action, List<Block> Expected);

/// <summary>
/// A <c>===</c> line and the text below it. Each character stands for one byte: see <see cref="Wire"/>.
/// </summary>
/// <param name="Line">From 1; 0 for a block that was observed.</param>
internal sealed record Block(string Kind, string[] Arguments, string Text, int Line = 0)
{
    public string Head => string.Join(' ', ["===", Kind, .. Arguments]);

    public string[] Lines => Text == "" ? [Head] : [Head, .. Text.Split('\n')];

    public override string ToString() => string.Join('\n', Lines) + "\n";
}

/// <summary>A flow is malformed, or one of its steps cannot be played.</summary>
internal sealed class FlowException(int line, string message) : Exception(message)
{
    public int Line => line;
}
