using Tandem.Script.Values;

namespace Tandem.Script.Runtime;

internal enum TraceKind
{
    /// <summary>A route starts; the value is its heading.</summary>
    Enter,

    /// <summary>A route returns; the value is its code.</summary>
    Leave,

    /// <summary>A function or route is about to be called, or a variable to be assigned.</summary>
    Begin,

    /// <summary>A variable, select or keyword was read; the step has its name.</summary>
    Read,

    /// <summary>A function has returned; the value is its code.</summary>
    Call,
    Park,
    Assign,

    /// <summary>One term of a condition; the value is 1 or 0, or the subject of a <c>switch</c>.</summary>
    Condition,

    /// <summary>The whole condition of an <c>if</c> or <c>while</c>; the value is 1 or 0.</summary>
    Decision,
    Exit,
    Drop,

    /// <summary>What a function has to tell, such as the row that matched.</summary>
    Note,

    /// <summary>A password has passed through the run. No trace may show the value.</summary>
    Secret,
}

/// <summary>One thing that a traced run did. The value is a copy, which the listener may keep.</summary>
/// <param name="Name">What was read, as the script spells it.</param>
internal readonly record struct TraceStep(TraceKind Kind, Place Place, Value Value, string Name = "");
