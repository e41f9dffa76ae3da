using Tandem.Script.Operands;
using Tandem.Script.Runtime;

namespace Tandem.Script.Variables;

/// <summary>What stands in a variable's square brackets: nothing, <c>*</c>, a number or a variable.</summary>
internal sealed record VariableIndex(IndexKind Kind, Operand? Position = null)
{
    public static VariableIndex None { get; } = new(IndexKind.None);

    /// <summary>0 unless an index was given; negative ones count from the end.</summary>
    public int Read(Machine machine) =>
        Position is null ? 0 : (int)Math.Clamp(Position.Evaluate(machine).Number, -int.MaxValue, int.MaxValue);
}

internal enum IndexKind
{
    None,
    Position,

    /// <summary><c>[*]</c>.</summary>
    All,
}
