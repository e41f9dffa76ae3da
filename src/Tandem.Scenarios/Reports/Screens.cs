using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Scenarios.Traces;

namespace Tandem.Scenarios.Reports;

/// <summary>
/// SIPp's screens as plain text. Scripts read the last two from its output, so their labels are kept.
/// </summary>
internal sealed class Screens(ScenarioRun run)
{
    private const int Width = 79;

    private readonly Lock _lock = new();
    private readonly TraceFile _file = run.Journal.Open(
        run.Options.Traces.Screen, "screen.log", isLog: false, heading: "");
    private Reading? _last;
    private Scenario _shown = run.Plan.Main;

    /// <summary>That of the key which chose it, from 1 to 9.</summary>
    public int Number { get; set; } = 1;

    public bool HidesSteps { get; set; } = true;

    public bool ShowsIndexes { get; set; } = true;

    public void Show(Scenario scenario)
    {
        lock (_lock)
        {
            (_shown, _last) = (scenario, null);
        }
    }

    /// <summary>The chosen screen. Its periodic values are those since it was last drawn.</summary>
    public List<string> Live()
    {
        lock (_lock)
        {
            _last = Read(_shown, _last);
            return [.. Lines(Number, _shown, _last), .. Footer()];
        }
    }

    /// <summary>What a run prints when it has ended.</summary>
    public List<string> Final()
    {
        Reading reading = Read(run.Plan.Main, null);
        return [.. Lines(1, run.Plan.Main, reading), .. Lines(2, run.Plan.Main, reading), Rule("Test Terminated")];
    }

    /// <summary>Writes the screens to the file of <c>-trace_screen</c>.</summary>
    public void Dump()
    {
        Reading reading = Read(run.Plan.Main, null);
        int[] numbers = [1, 2, 3, .. Enumerable.Range(6, Math.Max(0, run.Plan.Main.Timers.Length - 1))];
        IEnumerable<string> lines = numbers.SelectMany(number => Lines(number, run.Plan.Main, reading));
        _file.TurnOn();
        _file.Write(string.Concat(lines.Select(line => line + "\n")));
    }

    private static string Rule(string title) =>
        $" {title} ".PadLeft((Width + title.Length + 2) / 2, '-').PadRight(Width, '-');

    private static string Title(string name) =>
        $" {name} Screen ------- [1-9]: Change Screen --".PadLeft(Width + 1, '-');

    private static IEnumerable<string> Repartition(string title, Durations durations)
    {
        yield return $"  Average {title}";
        long[] bounds = durations.Bounds;
        for (int part = 0; part < bounds.Length; part++)
        {
            long from = part == 0 ? 0 : bounds[part - 1];
            yield return $"    {from,10} ms <= n < {bounds[part],10} ms : {durations.Repartition[part],10}";
        }

        yield return bounds is [.., var last]
            ? $"{"n >=",23} {last,10} ms : {durations.Repartition[^1],10}"
            : "  <No repartition defined>";
    }

    private static IEnumerable<string> ResponseTimes(Scenario scenario, Reading reading, int timer) =>
        timer < scenario.Timers.Length
            ? Repartition($"Response Time Repartition {scenario.Timers[timer]}", reading.Total.ResponseTimes[timer])
            : ["  There is no such response timer."];

    private Reading Read(Scenario scenario, Reading? before) =>
        Reading.After(before, run.Totals(scenario), run.StartedAt, run.Network.UtcNow);

    private IEnumerable<string> Lines(int number, Scenario scenario, Reading reading)
    {
        IEnumerable<string> lines = number switch
        {
            1 => [Title("Scenario"), .. new ScenarioScreen(run, scenario, reading).Lines()],
            2 => [Title("Statistics"), .. StatisticsScreen.Lines(scenario, reading, run.Options.Traces)],
            3 =>
            [
                Title("Repartition"),
                .. ResponseTimes(scenario, reading, 0),
                .. Repartition("Call Length Repartition", reading.Total.CallLengths),
            ],
            4 => [Title("Variables"), .. Variables()],
            5 => [Title("TDM"), CircuitUse()],
            _ => [Title("Repartition"), .. ResponseTimes(scenario, reading, number - 5)],
        };
        return lines.Select(ByteText.Printable);
    }

    private string CircuitUse() =>
        run.Circuits is { } all ? $"  {all.InUse} of {all.Count} circuits are in use." : "  There is no -tdmmap.";

    private IEnumerable<string> Variables() =>
        run.Plan.Shared.ByName.Values
            .Where(variable => variable.Scope == Scenarios.Variables.Scope.Global)
            .Select(variable => $"  {ByteText.Decode(variable.Name),-24} {run.Globals[variable.Slot]}")
            .DefaultIfEmpty("  There is no global variable.");

    private IEnumerable<string> Footer()
    {
        if (run.Journal.LastError is { } error)
        {
            yield return ByteText.Printable($"Last Error: {error.Split('\n')[0].TrimEnd()}");
        }

        yield return run.Controls.TypedCommand is { } command ? ByteText.Printable($"Command: {command}")
            : run.Calls.IsClosed ? Rule("Waiting for the open calls to end. [Q] ends them now")
            : run.Generator.IsPaused ? Rule("Paused. [p] goes on")
            : run.Plan.Main.StartsCalls ? Rule("[+|-|*|/]: Adjust rate ---- [q]: Soft exit ---- [p]: Pause")
            : Rule("[q]: Soft exit");
    }
}
