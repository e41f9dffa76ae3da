using System.Diagnostics.CodeAnalysis;
using Tandem.Net;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Reports;

namespace Tandem.Scenarios.Running;

/// <summary>Goes from a command line to a run, and gives each way of not getting there SIPp's exit code.</summary>
/// <param name="say">Writes a line to standard output.</param>
/// <param name="complain">Writes a line to standard error.</param>
internal sealed class Launcher(Action<string> say, Action<string> complain)
{
    /// <summary>What the last step that returned false ends the process with.</summary>
    public ExitCode Exit { get; private set; }

    public bool TryParse(IReadOnlyList<string> arguments, [NotNullWhen(true)] out RunOptions? options)
    {
        options = Attempt(ExitCode.Failure, null, () => CommandLine.Parse(arguments));
        if (options?.Information is { } information)
        {
            say(information);
            Exit = ExitCode.NoCalls;
            options = null;
        }

        return options is not null;
    }

    public bool TryLoad(RunOptions options, RunHost host, [NotNullWhen(true)] out RunPlan? plan)
    {
        plan = Attempt(ExitCode.Failure, (options, host), () => new RunPlan(options, host));
        foreach (string warning in plan?.Scenarios.SelectMany(scenario => scenario.Source.Warnings) ?? [])
        {
            complain(warning + "\n");
        }

        return plan is not null;
    }

    public bool TryOpen(RunPlan plan, IReadOnlyList<EventLoop> loops, [NotNullWhen(true)] out ScenarioRun? run)
    {
        run = Attempt(ExitCode.Fatal, (plan.Options, plan.Host), () => new ScenarioRun(plan, loops));
        return run is not null;
    }

    /// <param name="reporting">
    /// With these, a CI job finds the error in its report too, and not an older run's result.
    /// </param>
    private T? Attempt<T>(ExitCode failure, (RunOptions Options, RunHost Host)? reporting, Func<T> step)
    {
        try
        {
            return step();
        }
        catch (Exception error) when (error is ScenarioException or NetworkException)
        {
            string report = ByteText.Printable((error as ScenarioException)?.Report ?? error.Message);
            complain($"error: {report}");
            Exit = error switch
            {
                NetworkException { IsAddressInUse: true } => ExitCode.CannotBind,
                ScenarioException { Exit: { } own } => own,
                _ => failure,
            };
            if (reporting is var (options, host))
            {
                ResultFiles.TryWriteRefusal(options, host, Exit, report);
            }

            return default;
        }
    }
}
