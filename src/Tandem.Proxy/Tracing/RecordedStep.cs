using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Tracing;

internal enum EffectKind
{
    RequestUri,

    /// <summary><c>$du</c> is set.</summary>
    NextHop,

    /// <summary><c>$du</c> is cleared, or the socket chosen.</summary>
    Destination,
    Branch,
    Header,

    /// <summary>A header for the replies that the server makes to the request.</summary>
    ReplyHeader,
    FirstLine,
    Body,

    /// <summary>The message was replaced, so any part may differ.</summary>
    Whole,
}

/// <summary>What a function or an assignment did to the message.</summary>
/// <param name="Header">The header's name, if it is about one.</param>
internal sealed record Effect(EffectKind Kind, string Text, string Header = "");

/// <summary>A step as it is kept. It holds nothing of its program but the script's text.</summary>
/// <param name="Run">Tells the runs of a call apart, since one may start inside another.</param>
/// <param name="Name">What was read, called or assigned.</param>
internal sealed record RecordedStep(
    long Run, int Depth, TraceKind Kind, SourceSpan Span, Route Route, string Name, Value Value)
{
    public IReadOnlyList<Effect> Effects { get; init; } = [];
}
