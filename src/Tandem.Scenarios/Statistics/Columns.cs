using System.Globalization;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Traces;

namespace Tandem.Scenarios.Statistics;

/// <summary>The counts at one time, and what they have grown by since the time before.</summary>
internal sealed record Reading(
    Tally Total, Tally Period, DateTimeOffset Start, DateTimeOffset PeriodStart, DateTimeOffset Now)
{
    public double TotalRate => RateOf(Total, Now - Start);

    public double PeriodRate => RateOf(Period, Now - PeriodStart);

    /// <param name="before">Null for the first.</param>
    public static Reading After(Reading? before, Tally total, DateTimeOffset start, DateTimeOffset now) =>
        new(total, total.Since(before?.Total), start, before?.Now ?? start, now);

    private static double RateOf(Tally tally, TimeSpan time) =>
        time > TimeSpan.Zero ? tally.Created / time.TotalSeconds : 0;
}

/// <summary>The columns of SIPp's CSV files, each with its name and its value, so that the two cannot part.</summary>
internal static class Columns
{
    public static IEnumerable<(string Name, string Value)> OfStatistics(
        Scenario scenario, Reading reading, double targetRate, Options.TraceOptions options)
    {
        IEnumerable<(string, string)> Both(string name, Func<Tally, object> value) =>
            [($"{name}(P)", $"{value(reading.Period)}"), ($"{name}(C)", $"{value(reading.Total)}")];

        IEnumerable<(string, string)> Counts(IEnumerable<Counter> counters) =>
            counters.SelectMany(counter => Both($"{counter}", tally => tally[counter]));

        IEnumerable<(string, string)> Times(string name, Func<Tally, Durations> durations) =>
        [
            .. Both(name, tally => TimeText.Precise(durations(tally).Mean)),
            .. Both($"{name}StDev", tally => TimeText.Precise(durations(tally).StandardDeviation)),
        ];

        Tally parted = options.HasPeriodicRepartitions ? reading.Period : reading.Total;
        return
        [
            ("StartTime", TimeText.Stamp(reading.Start, options)),
            ("LastResetTime", TimeText.Stamp(reading.PeriodStart, options)),
            ("CurrentTime", TimeText.Stamp(reading.Now, options)),
            ("ElapsedTime(P)", TimeText.Whole(reading.Now - reading.PeriodStart)),
            ("ElapsedTime(C)", TimeText.Whole(reading.Now - reading.Start)),
            ("TargetRate", Number(targetRate)),
            ("CallRate(P)", Number(reading.PeriodRate)),
            ("CallRate(C)", Number(reading.TotalRate)),
            .. Counts([Counter.IncomingCall, Counter.OutgoingCall]),
            ("TotalCallCreated", $"{reading.Total.Created}"),
            ("CurrentCall", $"{reading.Total.Open}"),
            .. Counts(Enum.GetValues<Counter>().Where(counter => counter >= Counter.SuccessfulCall)),
            .. scenario.Timers.SelectMany(
                (name, index) => Times($"ResponseTime{name}", tally => tally.ResponseTimes[index])),
            .. Times("CallLength", tally => tally.CallLengths),
            .. scenario.Counters.SelectMany((name, index) =>
                Both(name.All(char.IsAsciiDigit) ? $"GenericCounter{name}" : name, tally => tally.Counters[index])),
            .. scenario.Timers.SelectMany(
                (name, index) => Repartition($"ResponseTimeRepartition{name}", parted.ResponseTimes[index])),
            .. Repartition("CallLengthRepartition", parted.CallLengths),
        ];
    }

    public static IEnumerable<(string Name, string Value)> OfSteps(Scenario scenario, Tally total, bool showsLost) =>
        from step in scenario.Steps
        where !step.IsHidden
        from column in EventsOf(step, showsLost)
        select ($"{step.Index}_{column.Name}", $"{total[step, column.Kind]}");

    public static string Number(double value) => value.ToString("G6", CultureInfo.InvariantCulture);

    private static IEnumerable<(string, string)> Repartition(string name, Durations durations) =>
        durations.Bounds is [] ? [] :
    [
        (name, ""),
        .. durations.Bounds.Select((bound, index) => ($"{name}_<{bound}", $"{durations.Repartition[index]}")),
        ($"{name}_>={durations.Bounds[^1]}", $"{durations.Repartition[^1]}"),
    ];

    private static IEnumerable<(string Name, StepEvent Kind)> EventsOf(Step step, bool showsLost)
    {
        (string, StepEvent)[] Named(bool isShown, string suffix, StepEvent kind) =>
            isShown ? [($"{step.Name}_{suffix}", kind)] : [];

        return step switch
        {
            SendStep or ReceiveStep =>
            [
                .. Named(true, step is SendStep ? "Sent" : "Recv", StepEvent.Done),
                .. Named(true, "Retrans", StepEvent.Repeated),
                .. Named(step is not SendStep { T1: 0 }, "Timeout", StepEvent.TimedOut),
                .. Named(step is ReceiveStep, "Unexp", StepEvent.Unexpected),
                .. Named(showsLost, "Lost", StepEvent.Lost),
            ],
            SendCommandStep or ReceiveCommandStep =>
                [(step.Name, StepEvent.Done), .. Named(step is ReceiveCommandStep, "Timeout", StepEvent.TimedOut)],

            // SIPp gives a nop the columns of a pause.
            _ => [("Pause_Sessions", StepEvent.Done), ("Pause_Unexp", StepEvent.Unexpected)],
        };
    }
}
