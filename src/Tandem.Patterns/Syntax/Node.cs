namespace Tandem.Patterns.Syntax;

/// <summary>A part of a parsed pattern. The tree is dropped once it is compiled.</summary>
/// <param name="MinLength">The fewest bytes that the part can match.</param>
/// <param name="Nesting">How many groups and repeats lie inside one another in it.</param>
internal abstract record Node(int MinLength, int Nesting)
{
    // Nested intervals multiply, and anything this long is refused by the compiler.
    protected static int Clamp(long length) => (int)Math.Min(length, PatternLimits.Instructions);
}

/// <summary>One byte; under <see cref="PatternOptions.IgnoreCase"/>, in either case.</summary>
internal sealed record ByteNode(byte Value) : Node(1, 0);

/// <summary>One byte of a set, in which case is already accounted for.</summary>
internal sealed record SetNode(ByteSet Members) : Node(1, 0);

internal sealed record AnchorNode(Anchor Anchor) : Node(0, 0);

internal sealed record BackReferenceNode(int Group) : Node(0, 0);

internal sealed record GroupNode(int Number, Node Body) : Node(Body.MinLength, Body.Nesting + 1);

internal sealed record SequenceNode(List<Node> Items) : Node(
    Clamp(Items.Sum(item => (long)item.MinLength)),
    Items.Count == 0 ? 0 : Items.Max(item => item.Nesting));

internal sealed record ChoiceNode(List<Node> Branches) : Node(
    Branches.Min(branch => branch.MinLength),
    Branches.Max(branch => branch.Nesting));

/// <param name="Max">Null when there is no upper bound.</param>
/// <param name="Offset">The operator's place in the text, for errors.</param>
internal sealed record RepeatNode(Node Body, int Min, int? Max, int Offset)
    : Node(Clamp((long)Body.MinLength * Min), Body.Nesting + 1);
