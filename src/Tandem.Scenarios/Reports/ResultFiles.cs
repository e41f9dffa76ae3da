using Tandem.Scenarios.Options;
using Tandem.Scenarios.Running;

namespace Tandem.Scenarios.Reports;

/// <summary>Writes the reports that the command line asks for.</summary>
internal static class ResultFiles
{
    public static void Write(ScenarioRun run, ExitCode exit)
    {
        if (run.Options.Traces.HasReports)
        {
            Write(run.Options, run.Host, RunResult.Of(run, exit));
        }
    }

    /// <summary>Before the run, so that a path that cannot be written is not found out after it.</summary>
    public static void Clear(RunOptions options, RunHost host)
    {
        Write(host, options.Traces.JUnitFile, _ => { });
        Write(host, options.Traces.JsonFile, _ => { });
    }

    public static void TryWriteRefusal(RunOptions options, RunHost host, ExitCode exit, string error)
    {
        try
        {
            Write(options, host, new RunResult(options.Scenario.Name, exit, error));
        }
        catch (ScenarioException)
        {
            // The first error is the one to show.
        }
    }

    private static void Write(RunOptions options, RunHost host, RunResult result)
    {
        Write(host, options.Traces.JUnitFile, stream => JUnitReport.Write(result, stream));
        Write(host, options.Traces.JsonFile, stream => JsonReport.Write(result, stream));
    }

    private static void Write(RunHost host, string? name, Action<Stream> write)
    {
        if (name is null)
        {
            return;
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(host.PathOf(name)))!);
            using var file = new FileStream(host.PathOf(name), FileMode.Create, FileAccess.Write, FileShare.ReadWrite);
            write(file);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ScenarioException($"cannot write {name}: {error.Message}");
        }
    }
}
