using Tandem.Cli.Control;
using Tandem.Cli.Flags;
using Tandem.Cli.Hosting;
using Tandem.Cli.Logging;
using Tandem.Modules;
using Tandem.Modules.Core;
using Tandem.Net;
using Tandem.PlugIns;
using Tandem.Proxy;
using Tandem.Proxy.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Cli;

/// <summary><c>tandem</c> with no verb: checks a config and serves it, as <c>kamailio</c> does.</summary>
internal sealed class ServeCommand(ServerFlags flags, Terminal terminal)
{
    private readonly ConfigFiles _files = new(terminal);
    private readonly SystemNetwork _network = new() { Pacer = CollectionPacer.ForThisProcess() };
    private readonly Daemon? _daemon = Daemon.OfThisProcess(terminal);

    /// <summary>The server stops when this returns.</summary>
    public Action<RunningServer> WhileServing { get; init; } = served => served.Stopping.Wait();

    /// <param name="arguments">The command line, with which a daemon is started.</param>
    public int Run(string[] arguments)
    {
        if (flags.PrintsConfig)
        {
            return PrintConfig();
        }

        // Modules open relative paths from the working directory while they are set up.
        ChangeDirectory(flags.ChecksOnly ? null : flags.WorkingDirectory);
        using var log = new ProcessLog(terminal.Error);
        var server = new Server(_network, ModuleCatalog.Parts(), _files.ServerOptions(flags), log.Write);
        server.Abort = reason =>
        {
            log.Dispose();
            Environment.FailFast(reason);
        };
        if (Compile(server) is not { } program)
        {
            return TandemCommand.Failure;
        }

        ProcessSettings settings = program.Scope.Modules.Require<ProcessSettings>();
        LogFormat format = LogFormat.For(settings);
        if (flags.ChecksOnly)
        {
            terminal.Complain("config file ok, exiting...");
            terminal.Say(SocketList.Describe(program.Sockets));
            return 0;
        }

        if (_daemon is null && flags.Detaches && settings.Forks)
        {
            bool keepsError = settings.LogsToStandardError;
            return Daemon.Launch(arguments, _files.StartDirectory, _files.Piped, terminal, keepsError).ExitCode;
        }

        if (flags.WorkingDirectory is null)
        {
            ChangeDirectory(settings.WorkingDirectory ?? (_daemon is null ? null : "/"));
        }

        log.Configure(format, settings);
        return Serve(server, program, settings, new ProcessChanges(flags, log, settings));
    }

    private int PrintConfig()
    {
        using var text = new MemoryStream();
        var diagnostics = new DiagnosticBag();
        var server = new Server(_network, ModuleCatalog.Parts(), _files.ServerOptions(flags), (in _) => { });
        server.Read(flags.ConfigPath, _files.ReadOptions(flags) with { Print = text.Write }, diagnostics);
        text.WriteTo(terminal.Output);
        Report(diagnostics);
        return diagnostics.HasErrors ? TandemCommand.Failure : 0;
    }

    private RoutingProgram? Compile(Server server)
    {
        // A server finds files beside its config even after it has left the directory that it started in.
        string path = flags.ChecksOnly ? flags.ConfigPath : _files.Locate(flags.ConfigPath);
        var diagnostics = new DiagnosticBag();
        RoutingProgram? program = server.Compile(path, _files.ReadOptions(flags), diagnostics);
        if (program is not null && flags.ChecksOnly)
        {
            ProgramChecks.AddWarnings(program, diagnostics);
        }

        if (program is null || flags.ChecksOnly)
        {
            Report(diagnostics);
        }
        else if (_daemon is null)
        {
            // A server's log takes one line for each, and a daemon's launcher has shown them already.
            foreach (Diagnostic warning in diagnostics.Items)
            {
                terminal.Complain(DiagnosticRenderer.RenderLine(warning));
            }
        }

        return program;
    }

    private void Report(DiagnosticBag diagnostics)
    {
        foreach (Diagnostic diagnostic in diagnostics.Items)
        {
            terminal.Complain(DiagnosticRenderer.Render(diagnostic) + "\n");
        }

        if (diagnostics.HasErrors)
        {
            int count = diagnostics.Items.Count(diagnostic => diagnostic.Severity == Severity.Error);
            terminal.Complain($"{flags.ConfigPath} cannot be loaded: {count} {(count == 1 ? "error" : "errors")}");
        }
    }

    private int Serve(Server server, RoutingProgram program, ProcessSettings settings, ProcessChanges changes)
    {
        var identity = Identity.Find(settings.User, settings.Group);
        _network.FileOwner = identity.AsFileOwner;
        ResourceLimits.Apply(settings, server.Log);
        StrayFaults.Contain(server.Log);
        using var signals = new Signals(reload: () => Reload(server));
        server.RequestStop = signals.Raise;
        server.Changeover.Proposed += changes.Consider;
        ReplacedPrograms.Follow(server);
        var manager = ServiceManager.Follow(server);
        using PidFile? pid = PidFile.OfProcess(Locate(flags.PidFile));
        using PidFile? group = PidFile.OfGroup(Locate(flags.GroupIdFile));
        using ConsolePort? console = ConsolePort.Open(server, flags, _files.StartDirectory, terminal);
        try
        {
            BackgroundCompiler.Demote();
            server.Start(program, whenListening: () =>
            {
                ControlSocket.Open(server, settings.InRuntimeDirectory(""));
                identity.Assume();
            });
        }
        catch
        {
            server.Stop();
            throw;
        }

        terminal.Say(SocketList.Describe(program.Sockets));
        _daemon?.Detach(keepsError: settings.LogsToStandardError);
        WhileServing(new RunningServer(server, console?.Url, signals.Raised));
        manager?.SayStopping();
        return Stop(server, changes.ExitTimeout);
    }

    private static void Reload(Server server)
    {
        if (server.Workers.Count > 0)
        {
            _ = server.Reloader.ReloadAsync();
        }
    }

    private static int Stop(Server server, int seconds)
    {
        var stopping = new Thread(server.Stop) { IsBackground = true, Name = "stop" };
        stopping.Start();
        if (stopping.Join(seconds == 0 ? Timeout.Infinite : (int)Math.Min(seconds * 1000L, int.MaxValue)))
        {
            server.Log.Write(LogLevel.Notice, "core", "stopped");
            return 0;
        }

        server.Log.Write(LogLevel.Critical, "core", $"still not stopped after exit_timeout, {seconds} s; exiting");
        return TandemCommand.Failure;
    }

    private string? Locate(string? path) => path is null ? null : Path.GetFullPath(path, _files.StartDirectory);

    private void ChangeDirectory(string? directory)
    {
        if (Locate(directory) is not { } path)
        {
            return;
        }

        try
        {
            Environment.CurrentDirectory = path;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string reason = Directory.Exists(path) ? "it may not be entered" : "there is no such directory";
            throw new CommandException($"cannot work in {path}: {reason}");
        }
    }
}
