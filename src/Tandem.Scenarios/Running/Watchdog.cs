using Tandem.Scenarios.Options;
using Tandem.Scenarios.Statistics;

namespace Tandem.Scenarios.Running;

/// <summary>Notices when the machine stalls the run, since its timings then say nothing of the peer.</summary>
internal sealed class Watchdog(ScenarioRun run)
{
    private readonly WatchdogOptions _options = run.Options.Watchdog;
    private long _checkedAt = run.Conductor.Loop.Now;
    private long _trippedAt;
    private int _minorTrips;
    private int _majorTrips;

    public void Check()
    {
        long now = run.Conductor.Loop.Now;
        var gap = TimeSpan.FromMilliseconds(now - _checkedAt);
        _checkedAt = now;
        if (TimeSpan.FromMilliseconds(now - _trippedAt) > _options.Reset)
        {
            _minorTrips = _majorTrips = 0;
        }

        if (gap > _options.MajorThreshold)
        {
            Trip(Counter.WatchdogMajor, "major", ++_majorTrips > _options.MaxMajorTrips, gap);
        }
        else if (gap > _options.MinorThreshold)
        {
            Trip(Counter.WatchdogMinor, "minor", ++_minorTrips > _options.MaxMinorTrips, gap);
        }
    }

    private void Trip(Counter counter, string kind, bool isTooOften, TimeSpan gap)
    {
        _trippedAt = _checkedAt;
        run.Conductor.TallyOf(run.Plan.Main).Count(counter);
        run.Journal.Warn($"Overload warning: the {kind} watchdog timer has been tripped ({gap.TotalMilliseconds} ms)");
        if (isTooOften)
        {
            run.Fail($"the run has stalled too often\n  = -watchdog_{kind}_maxtriggers allows more");
        }
    }
}
