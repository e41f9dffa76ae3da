using Tandem.Script.Values;

namespace Tandem.Script.Runtime;

internal enum TraceKind
{
    /// <summary>A route starts; the value is its heading.</summary>
    Enter,

    /// <summary>A route returns; the value is its code.</summary>
    Leave,

    /// <summary>One for each argument of a call, before it is made.</summary>
    Argument,

    /// <summary>A function has returned; the value is its code.</summary>
    Call,
    Park,
    Assign,

    /// <summary>The value is 1 or 0, or the subject of a <c>switch</c>.</summary>
    Condition,
    Exit,
    Drop,

    /// <summary>What a function has to tell, such as the row that matched.</summary>
    Note,
}

/// <summary>One thing that a traced run did. The value is a copy, which the listener may keep.</summary>
internal readonly record struct TraceStep(TraceKind Kind, Place Place, Value Value);
