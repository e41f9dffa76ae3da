namespace Tandem.Patterns.Matching;

/// <summary>One state of the automaton. <see cref="Operation"/> says what the operands mean.</summary>
internal readonly record struct Instruction(Operation Operation, int A = 0, int B = 0)
{
    /// <summary>As the B of a <see cref="Operation.Run"/>: any shorter run may be the right one.</summary>
    public const int GiveBackAny = -1;

    /// <summary>As the B of a <see cref="Operation.Run"/>: no shorter run can be the right one.</summary>
    public const int GiveBackNone = -2;
}

internal enum Operation
{
    /// <summary>Takes byte A or byte B.</summary>
    Byte,

    /// <summary>Takes a byte of set A.</summary>
    Set,

    /// <summary>Takes any number of bytes of set A. B is the byte that must follow, or a GiveBack constant.</summary>
    Run,

    /// <summary>Goes on at A, or as a second choice at B.</summary>
    Split,

    /// <summary>Goes on at A.</summary>
    Jump,

    /// <summary>Notes the position in slot A.</summary>
    Save,

    /// <summary>Leaves a loop for B if the position is still that in slot A.</summary>
    LeaveIfEmpty,

    /// <summary>Requires anchor A.</summary>
    Anchor,

    /// <summary>Takes the text of group A again; without case if B is 1.</summary>
    BackReference,
    Accept,
}
