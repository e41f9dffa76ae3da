using Tandem.Script.Diagnostics;
using Tandem.Script.Operands;

namespace Tandem.Script.Runtime;

/// <summary>Where an instruction was written.</summary>
/// <param name="Subject">The function, route or variable that it names, if any.</param>
/// <param name="Arguments">A call's arguments, as the function gets them.</param>
internal sealed record Place(
    SourceSpan Span, Route Route, string Subject = "", IReadOnlyList<Operand>? Arguments = null);
