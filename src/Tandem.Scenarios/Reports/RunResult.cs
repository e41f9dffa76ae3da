using HdrHistogram;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;

namespace Tandem.Scenarios.Reports;

/// <summary>Milliseconds, by name: mean, p50, p90, p95, p99, p999 and max.</summary>
internal sealed record Latency(string Name, long Count, (string Name, double Milliseconds)[] Figures)
{
    public static Latency Of(string name, IEnumerable<Durations> ofWorkers)
    {
        LongHistogram all = Durations.NewHistogram();
        foreach (Durations durations in ofWorkers)
        {
            all.Add(durations.Histogram);
        }

        double At(double percentile) => all.TotalCount == 0 ? 0 : all.GetValueAtPercentile(percentile) / 1000.0;

        double mean = all.TotalCount == 0 ? 0 : Math.Round(all.GetMean() / 1000, 3);
        return new Latency(
            name,
            all.TotalCount,
            [
                ("mean", mean), ("p50", At(50)), ("p90", At(90)), ("p95", At(95)), ("p99", At(99)), ("p999", At(99.9)),
                ("max", At(100)),
            ]);
    }
}

/// <summary>What <c>--junit</c> and <c>--json</c> report. A run that never started has only its error.</summary>
internal sealed record RunResult(string Scenario, ExitCode Exit, string? Error)
{
    public DateTimeOffset? StartedAt { get; private init; }

    public TimeSpan Duration { get; private init; }

    public long Created { get; private init; }

    public long Successful { get; private init; }

    public long Failed { get; private init; }

    /// <summary>Those that were still open when the run was stopped.</summary>
    public long Unfinished => Created - Successful - Failed;

    /// <summary>SIPp's other counters and the scenario's own, but for those that are zero.</summary>
    public (string Name, long Count)[] Counters { get; private init; } = [];

    public Latency[] ResponseTimes { get; private init; } = [];

    public Latency? CallLength { get; private init; }

    public FailedCall[] FailedCalls { get; private init; } = [];

    public static RunResult Of(ScenarioRun run, ExitCode exit)
    {
        Steps.Scenario scenario = run.Plan.Main;
        Tally totals = run.Totals(scenario);
        Tally[] tallies = [.. run.Workers.Select(worker => worker.TallyOf(scenario))];
        IEnumerable<(string Name, long Count)> counters = Enum.GetValues<Counter>()
            .Where(counter => counter > Counter.FailedCall)
            .Select(counter => ($"{counter}", totals[counter]))
            .Concat(scenario.Counters.Zip(totals.Counters));
        return new RunResult(
            run.Options.Scenario.Name, exit, run.Journal.FatalError is { } error ? ByteText.Printable(error) : null)
        {
            StartedAt = run.StartedAt,
            Duration = run.Network.UtcNow - run.StartedAt,
            Created = totals.Created,
            Successful = totals[Counter.SuccessfulCall],
            Failed = totals[Counter.FailedCall],
            Counters = [.. counters.Where(counter => counter.Count != 0)],
            ResponseTimes =
            [
                .. from timer in scenario.Timers.Index()
                   select Latency.Of(timer.Item, tallies.Select(each => each.ResponseTimes[timer.Index])),
            ],
            CallLength = Latency.Of("call", tallies.Select(each => each.CallLengths)),
            FailedCalls = [.. run.Journal.FailedCalls.OrderBy(call => call.Number)],
        };
    }
}
