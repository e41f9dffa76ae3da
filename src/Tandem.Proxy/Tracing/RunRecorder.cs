using Tandem.Script.Runtime;

namespace Tandem.Proxy.Tracing;

/// <summary>
/// Listens to one run, and adds to each step what it did to the message. <see cref="LineGrouper"/> makes lines of
/// the steps.
/// </summary>
internal sealed class RunRecorder(Run run, Action<RecordedStep> keep)
{
    private readonly long _run = (run.Id * Network.MaxLoops) + run.Worker.Index;

    // By depth, since a function may run routes of its own before it returns.
    private readonly Dictionary<int, MessageBefore> _before = [];

    /// <summary>What to give <see cref="TraceSource.Trace"/>.</summary>
    public void Record(TraceStep step)
    {
        IReadOnlyList<Effect> effects = [];
        if (step.Kind == TraceKind.Begin)
        {
            _before[run.Depth] = new MessageBefore(run);
        }
        else if (step.Kind is TraceKind.Call or TraceKind.Assign && _before.Remove(run.Depth, out var before))
        {
            effects = before.CompareWith(run);
        }

        Place place = step.Place;
        string name = step.Kind == TraceKind.Read ? step.Name : place.Subject;
        keep(new RecordedStep(_run, run.Depth, step.Kind, place.Span, place.Route, name, step.Value)
        {
            Effects = effects,
        });
    }
}
