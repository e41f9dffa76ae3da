using Tandem.Scenarios.Options;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Traces;

namespace Tandem.Scenarios.Reports;

internal static class StatisticsScreen
{
    private const string Rule = "-------------------------+---------------------------+--------------------------";

    public static IEnumerable<string> Lines(Scenario scenario, Reading reading, TraceOptions options)
    {
        string Counts(string name, Func<Tally, long> count) =>
            Row(name, $"{count(reading.Period),8}", $"{count(reading.Total),8}");

        string Means(string name, Func<Tally, Durations> durations) =>
            Row(
                name,
                TimeText.Precise(durations(reading.Period).Mean),
                TimeText.Precise(durations(reading.Total).Mean));

        return
        [
            $"  {"Start Time",-22} | {TimeText.Stamp(reading.Start, options)}",
            $"  {"Last Reset Time",-22} | {TimeText.Stamp(reading.PeriodStart, options)}",
            $"  {"Current Time",-22} | {TimeText.Stamp(reading.Now, options)}",
            Rule,
            Row("Counter Name", "Periodic value", "Cumulative value"),
            Rule,
            Row(
                "Elapsed Time",
                TimeText.Precise(reading.Now - reading.PeriodStart),
                TimeText.Precise(reading.Now - reading.Start)),
            Row("Call Rate", $"{reading.PeriodRate,8:F3} cps", $"{reading.TotalRate,8:F3} cps"),
            Rule,
            Counts("Incoming calls created", tally => tally[Counter.IncomingCall]),
            Counts("Outgoing calls created", tally => tally[Counter.OutgoingCall]),
            Row("Total Calls created", "", $"{reading.Total.Created,8}"),
            Row("Current Calls", $"{reading.Total.Open,8}", ""),
            .. scenario.Counters.Select((name, index) => Counts($"Counter {name}", tally => tally.Counters[index])),
            Rule,
            Counts("Successful call", tally => tally[Counter.SuccessfulCall]),
            Counts("Failed call", tally => tally[Counter.FailedCall]),
            Rule,
            .. scenario.Timers.Select(
                (name, index) => Means($"Response Time {name}", tally => tally.ResponseTimes[index])),
            Means("Call Length", tally => tally.CallLengths),
        ];
    }

    private static string Row(string name, string periodic, string cumulative) =>
        $"  {name,-22} | {periodic,-25} | {cumulative}";
}
