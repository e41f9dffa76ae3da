using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Script.Runtime;

/// <summary>
/// A bound function call. It gives the return code, or what <see cref="Machine.Await(ValueTask{int})"/> gave.
/// </summary>
internal delegate int Invocation(Machine machine);

internal enum OpCode : byte
{
    /// <summary>Calls a module's function and sets <c>$rc</c>; a code of 0 ends the script.</summary>
    Call,

    /// <summary>Calls a core function, which in Kamailio leaves <c>$rc</c> alone.</summary>
    CallCore,
    CallRoute,

    /// <summary>Calls the route that the operand names, if there is one.</summary>
    CallNamedRoute,
    Assign,

    /// <summary>Saves the operand in a temporary, so that a call can follow in the same expression.</summary>
    Store,
    Jump,

    /// <summary>A jump that ends the route instead, if it leaves the <see cref="Machine.RestOfBlock"/> that runs.</summary>
    Fence,
    JumpIfTrue,
    JumpIfFalse,
    Switch,

    /// <summary>Counts a turn of a loop in a temporary, and jumps out at <c>max_while_loops</c>.</summary>
    CountLoop,

    /// <summary>Leaves the route with the operand as its code; 0 ends the script.</summary>
    Return,

    /// <summary>Leaves the route with the code of its last action.</summary>
    End,
    Exit,
    Drop,
}

/// <summary>One step of a program. Which members are set depends on the operation.</summary>
internal sealed class Instruction(OpCode operation)
{
    public OpCode Operation { get; } = operation;

    public Operand? Operand { get; init; }

    /// <summary>A debugger may put another in its place while the program runs.</summary>
    public Invocation? Invocation { get; set; }

    public Variable? Variable { get; init; }

    public Route? Route { get; init; }

    public SwitchTable? Cases { get; init; }

    public int Temporary { get; init; }

    /// <summary>The position that a jump goes to. Of a call that can be resumed, the end of its block.</summary>
    public int Target { get; set; }

    /// <summary>What the whole <c>if</c> or <c>while</c> comes to when this jump is taken; null if that is open.</summary>
    public bool? DecidesWhenTaken { get; set; }

    public bool? DecidesOtherwise { get; set; }

    /// <summary>The <c>if</c> or <c>while</c> whose condition starts here, with that word as its subject.</summary>
    public Place? Opens { get; set; }

    /// <summary>Where it was written, for errors and traces.</summary>
    public required Place Place { get; init; }
}
