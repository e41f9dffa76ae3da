using Tandem.Cli.Flags;
using Tandem.Cli.Logging;
using Tandem.Modules.Core;
using Tandem.Proxy;
using Tandem.Script.Modules;

namespace Tandem.Cli.Hosting;

/// <summary>At a reload, applies those settings of the process that can change, and names the others.</summary>
internal sealed class ProcessChanges(ServerFlags flags, ProcessLog log, ProcessSettings first)
{
    /// <summary>The running config's.</summary>
    public int ExitTimeout { get; private set; } = first.ExitTimeout;

    /// <summary>For <see cref="Changeover.Proposed"/>.</summary>
    /// <exception cref="ConfigException">The log engine's options are wrong.</exception>
    public void Consider(RoutingProgram program)
    {
        ProcessSettings next = program.Scope.Modules.Require<ProcessSettings>();
        Changeover changeover = program.Server.Changeover;
        LogFormat format = FormatOf(next);
        changeover.NeedsRestart("user", first.User, next.User);
        changeover.NeedsRestart("group", first.Group, next.Group);
        changeover.NeedsRestart("fork", flags.Detaches && first.Forks, flags.Detaches && next.Forks);
        changeover.NeedsRestart(
            "workdir", flags.WorkingDirectory ?? first.WorkingDirectory, flags.WorkingDirectory ?? next.WorkingDirectory);
        changeover.NeedsRestart("the control socket's rundir", first.InRuntimeDirectory(""), next.InRuntimeDirectory(""));
        changeover.NeedsRestart("open_files_limit", first.OpenFilesLimit, next.OpenFilesLimit);
        changeover.NeedsRestart("disable_core_dump", first.DisablesCoreDump, next.DisablesCoreDump);
        changeover.NeedsRestart("log_name", first.LogName, next.LogName);
        changeover.NeedsRestart("log_stderror", first.LogsToStandardError, next.LogsToStandardError);
        if (flags.ConfigPath is ConfigFiles.StandardInput or "/dev/stdin")
        {
            changeover.NeedsRestart("the config came from standard input, so only its includes are read again");
        }

        changeover.OnceAccepted(() =>
        {
            ExitTimeout = next.ExitTimeout;
            log.Reformat(format, next);
        });
    }

    private LogFormat FormatOf(ProcessSettings next)
    {
        try
        {
            return LogFormat.For(next, first.LogsToStandardError);
        }
        catch (CommandException error)
        {
            throw new ConfigException(error.Message, error.Help);
        }
    }
}
