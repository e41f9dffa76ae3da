using Tandem.Scenarios.Media;
using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Steps;
using Tandem.Sip;

namespace Tandem.Scenarios.Reports;

/// <summary>The first screen: the traffic, and a line for each step.</summary>
internal sealed class ScenarioScreen(ScenarioRun run, Scenario scenario, Reading reading)
{
    private readonly bool _showsLost = run.Plan.LosesMessages;

    public IEnumerable<string> Lines() =>
    [
        .. Traffic(),
        "",
        $"{"",33}Messages  Retrans   Timeout   Unexpected-Msg{(_showsLost ? " Lost" : "")}",
        .. scenario.Steps.Where(step => !step.IsHidden || !run.Screens.HidesSteps).SelectMany(LinesOf),
        "",
    ];

    private static string Pair(string left, string right) => $"  {left,-39} {right}";

    private IEnumerable<string> Traffic()
    {
        Tally total = reading.Total;
        CallGenerator generator = run.Generator;
        string transport = ByteText.Raw(run.Options.Transport.Protocol.UpperName());
        string totals =
            $"{run.Channels.Local.Port,-5} {(reading.Now - reading.Start).TotalSeconds,9:F2} s {total.Created,12}";
        string pause = $"{run.Options.Calls.Pause.TotalMilliseconds} ms";
        if (scenario.StartsCalls)
        {
            string pace = generator.Users is int users
                ? $"{users} users ({pause})"
                : $"{generator.Rate:F1}({pause})/{run.Options.Rate.Period.TotalSeconds:F3}s";
            yield return "  Call rate (length)   Port   Total-time  Total-calls  Remote-host";
            yield return $"  {pace,-20} {totals}  {run.Addresses.Destination}({transport})";
        }
        else
        {
            yield return "  Port   Total-time  Total-calls  Transport";
            yield return $"  {totals}  {transport}";
        }

        yield return "";
        yield return Pair(
            $"{reading.Period.Created} new calls during {(reading.Now - reading.PeriodStart).TotalSeconds:F3} s period",
            $"{run.Channels.OpenCount} open sockets");
        yield return Pair(
            scenario.StartsCalls ? $"{total.Open} calls (limit {generator.Limit})" : $"{total.Open} calls",
            $"Peak was {run.Calls.Peak} calls, after {run.Calls.PeakAt / 1000} s");
        yield return Pair(
            $"{total[Counter.DeadCallMsgs]} dead call msg (discarded)",
            $"{total[Counter.OutOfCallMsgs]} out-of-call msg (discarded)");
        if (scenario.UsesMedia || run.Options.Media.Echoes)
        {
            MediaCounts media = run.Media.Counts;
            yield return Pair(
                $"{media.PacketsSent} Total RTP pckts sent", $"{media.StreamsPlaying} RTP streams playing");
            yield return Pair($"{media.PacketsEchoed} Total echo RTP pckts", $"{media.SendErrors} RTP send errors");
        }
    }

    private IEnumerable<string> LinesOf(Step step)
    {
        string Count(StepEvent kind, bool isShown = true) => isShown ? $"{reading.Total[step, kind]}" : "";

        bool isMessage = step is SendStep or ReceiveStep;
        string index = run.Screens.ShowsIndexes ? $"{step.Index,-2}:" : "   ";
        string timer = step.StartsTimer is int started ? $"B-RTD{started + 1}"
            : step.StopsTimer is int stopped ? $"E-RTD{stopped + 1}"
            : "";
        string row = $"{index}{Picture(step),-24} {timer,-7} {Count(StepEvent.Done),-9}"
            + $" {Count(StepEvent.Repeated, isMessage),-9}"
            + $" {Count(StepEvent.TimedOut, step is WaitStep or SendStep { T1: > 0 }),-9}"
            + $" {Count(StepEvent.Unexpected, step is WaitStep or PauseStep),-11}"
            + $" {Count(StepEvent.Lost, isMessage && _showsLost)}";
        yield return row.TrimEnd();
        if (step.HasBlankLineAfter)
        {
            yield return "";
        }
    }

    // The caller is on the left.
    private string Picture(Step step) => step switch
    {
        { Display: { } display } => $" {display}",
        SendStep or ReceiveStep when scenario.IsClient =>
            $"{step.Name,12} {(step is SendStep ? "---------->" : "<----------")}",
        SendStep or ReceiveStep => $" {(step is SendStep ? "<----------" : "---------->")} {step.Name}",
        PauseStep pause => $"{"Pause",12} [{LengthOf(pause),9}]",
        _ => $"{"",13}[ {(step is NopStep ? "NOP" : step.Name)} ]",
    };

    private string LengthOf(PauseStep pause) => pause.Length?.Description
        ?? (pause.Variable is { } variable ? $"${variable.Name}" : $"{run.Options.Calls.Pause.TotalMilliseconds}ms");
}
