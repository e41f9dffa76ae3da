using Tandem.Script.Runtime;

namespace Tandem.Proxy.Tracing;

/// <summary>Gathers steps into lines. A line stays open while the routes and messages that it causes go by.</summary>
internal sealed class LineGrouper
{
    // Null from a route's start to its first line.
    private readonly Dictionary<(long Run, int Depth), TracedLine?> _open = [];

    /// <summary>Gives the line if the step begins one.</summary>
    public TracedLine? Add(RecordedStep step)
    {
        (long, int) key = (step.Run, step.Depth);
        if (step.Kind == TraceKind.Enter)
        {
            _open[key] = null;
            return null;
        }

        // A route that runs off its end has no line for that.
        if (step.Kind == TraceKind.Secret || step.Span == step.Route.Span)
        {
            return null;
        }

        TracedLine? open = _open.GetValueOrDefault(key);
        TracedLine line = open is not null && open.Span.Line == step.Span.Line && open.Span.File == step.Span.File
            ? open
            : new TracedLine(step.Span, step.Route) { StartsRoute = open is null };
        _open[key] = line;
        Apply(step, line);
        return line == open ? null : line;
    }

    private static void Apply(RecordedStep step, TracedLine line)
    {
        line.Effects.AddRange(step.Effects.Except(line.Effects).ToList());
        switch (step.Kind)
        {
            case TraceKind.Read or TraceKind.Assign when !line.Values.Exists(known => IsSame(known, step)):
                line.Values.Add((step.Name, step.Value));
                break;
            case TraceKind.Call:
                line.Code = step.Value.Number;
                break;
            case TraceKind.Decision:
                line.Decision = step.Value.IsTrue;
                break;
            case TraceKind.Note:
                line.Notes.Add(step.Value.ToString());
                break;
        }
    }

    private static bool IsSame((string Name, Value Value) known, RecordedStep step) =>
        known.Name == step.Name && known.Value.ToString() == step.Value.ToString();
}
