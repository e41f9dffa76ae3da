using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;

namespace Tandem.Proxy.Tracing;

/// <summary>One pass over one line of the script. Nothing in it is masked yet.</summary>
internal sealed class TracedLine(SourceSpan span, Route route, int depth)
{
    public SourceSpan Span => span;

    public Route Route => route;

    /// <summary>From 1, for the route that the server ran.</summary>
    public int Depth => depth;

    /// <summary>Whether it is the first that its route ran.</summary>
    public bool StartsRoute { get; init; }

    /// <summary>What was read and assigned, in order and without repeats.</summary>
    public List<(string Name, Value Value)> Values { get; } = [];

    public List<string> Notes { get; } = [];

    public List<Effect> Effects { get; } = [];

    /// <summary>The functions that it called, with their codes.</summary>
    public List<(string Function, long Code)> Calls { get; } = [];

    /// <summary>Whether the condition that ends on it held.</summary>
    public bool? Decision { get; set; }

    public static List<TracedLine> Of(IEnumerable<RecordedStep> steps)
    {
        var lines = new LineGrouper();
        return [.. steps.Select(lines.Add).OfType<TracedLine>()];
    }
}
