using Tandem.Net;

namespace Tandem.Scenarios.Running;

/// <summary>A timer of the conductor's that ends with the run. One that repeats keeps its beat.</summary>
internal sealed class RunTimer(ScenarioRun run, Action action, TimeSpan interval, bool repeats) : TimerEntry
{
    private readonly long _milliseconds = (long)Math.Ceiling(interval.TotalMilliseconds);

    public void Start() => run.Conductor.Loop.Timers.Schedule(this, _milliseconds);

    protected internal override void OnTimer()
    {
        if (run.IsOver)
        {
            return;
        }

        if (repeats)
        {
            EventLoop loop = run.Conductor.Loop;
            loop.Timers.Schedule(this, _milliseconds - ((loop.Now - DueAt) % _milliseconds));
        }

        action();
    }
}
