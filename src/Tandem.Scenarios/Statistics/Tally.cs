using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Statistics;

/// <summary>What one worker has counted of one scenario, or a sum or a difference of those.</summary>
internal sealed class Tally(Scenario scenario, bool keepsPercentiles)
{
    private const int StepEvents = (int)StepEvent.Lost + 1;

    private readonly long[] _events = new long[(int)Counter.WatchdogMinor + 1];
    private readonly long[] _steps = new long[scenario.Steps.Length * StepEvents];

    /// <summary>Those that the scenario names.</summary>
    public long[] Counters { get; } = new long[scenario.Counters.Length];

    public Durations[] ResponseTimes { get; } =
        [.. scenario.Timers.Select(_ => new Durations(scenario.ResponseTimeBounds, keepsPercentiles))];

    public Durations CallLengths { get; } = new(scenario.CallLengthBounds, keepsPercentiles);

    public long Created => this[Counter.IncomingCall] + this[Counter.OutgoingCall];

    public long Open => Math.Max(0, Created - this[Counter.SuccessfulCall] - this[Counter.FailedCall]);

    public long this[Counter counter] => _events[(int)counter];

    public long this[Step step, StepEvent kind] => _steps[(step.Index * StepEvents) + (int)kind];

    public void Count(Counter counter, long times = 1) => _events[(int)counter] += times;

    public void Count(Step step, StepEvent kind) => _steps[(step.Index * StepEvents) + (int)kind]++;

    /// <summary>What has been counted since an earlier sum, if there is one.</summary>
    public Tally Since(Tally? earlier)
    {
        var difference = new Tally(scenario, keepsPercentiles: false);
        difference.Add(this, sign: 1);
        if (earlier is not null)
        {
            difference.Add(earlier, sign: -1);
        }

        return difference;
    }

    public void Add(Tally other, int sign)
    {
        Durations.AddAll(_events, other._events, sign);
        Durations.AddAll(_steps, other._steps, sign);
        Durations.AddAll(Counters, other.Counters, sign);
        CallLengths.Add(other.CallLengths, sign);
        foreach ((Durations own, Durations others) in ResponseTimes.Zip(other.ResponseTimes))
        {
            own.Add(others, sign);
        }
    }
}
