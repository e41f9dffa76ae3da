using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Tracing;

/// <summary>One pass over one line of the script. Nothing in it is masked yet.</summary>
internal sealed class TracedLine(SourceSpan span, Route route)
{
    public SourceSpan Span => span;

    public Route Route => route;

    /// <summary>Whether it is the first that its route ran.</summary>
    public bool StartsRoute { get; init; }

    /// <summary>What was read and assigned, in order and without repeats.</summary>
    public List<(string Name, Value Value)> Values { get; } = [];

    public List<string> Notes { get; } = [];

    public List<Effect> Effects { get; } = [];

    /// <summary>The code of the last function that it called; success if it called none.</summary>
    public long Code { get; set; } = 1;

    /// <summary>Whether the condition that ends on it held.</summary>
    public bool? Decision { get; set; }
}
