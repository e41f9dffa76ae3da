using Tandem.Data;
using Tandem.Proxy.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Proxy;

/// <summary>Reads a server's config again as it was first read, and swaps it in. Reloads take turns.</summary>
internal sealed class Reloader
{
    /// <summary>The reloads that may wait for the one that runs.</summary>
    public const int MaxWaiting = 64;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    private readonly Server _server;
    private readonly Turnstile _turns = new(1);
    private readonly Counter _accepted;
    private readonly Counter _refused;

    public Reloader(Server server)
    {
        _server = server;
        _accepted = server.Statistics.Declare("core", "reloads", "Reloads of the config that were accepted");
        _refused = server.Statistics.Declare("core", "failed_reloads", "Reloads of the config that were refused");

        // The first turn is that of the start-up routes.
        _turns.TryEnter();
        server.Opened += _turns.Leave;
    }

    /// <summary>Raised on the first worker, but not for a rehearsal.</summary>
    public event Action? Began;

    public event Action<ReloadReport>? Ended;

    private Worker Worker => _server.Workers[0];

    /// <summary>Any thread may call it once the server has workers. The outcome is logged.</summary>
    /// <param name="isRehearsal">Whether to set the config up, tables and sockets too, and then to drop it.</param>
    public Task<ReloadReport> ReloadAsync(bool isRehearsal = false) => Worker.InvokeAsync(async () =>
    {
        if (_turns.Waiting >= MaxWaiting || !await _turns.EnterAsync(new Deadline(Worker.Loop, Patience)))
        {
            const string Refusal = "error: earlier reloads have not ended";
            _server.Log.Write(LogLevel.Error, "core", Refusal);
            return new ReloadReport { Refusal = Refusal };
        }

        try
        {
            return isRehearsal ? await RehearseAsync() : await ReloadInTurnAsync();
        }
        finally
        {
            _turns.Leave();
        }
    });

    /// <summary>Completes the swap of a program that is prepared. Call on the first worker.</summary>
    internal async Task AcceptAsync(ProgramSwap swap)
    {
        await swap.AcceptAsync();
        await TidyAsync();
    }

    /// <summary>Lets go of all that the running program does not need: ports, and runs that know another.</summary>
    internal async Task TidyAsync()
    {
        if (_server.Program is not { } running)
        {
            return;
        }

        _server.Listeners.Follow(running);
        await Task.WhenAll(_server.Network.Sockets
            .Where(socket => !socket.IsClosed && running.Sockets.Of(socket) is null)
            .Select(_server.Network.CloseUdpAsync));
        await _server.OnEachWorkerAsync(worker => worker.DropSpareRuns());
    }

    private async Task<ReloadReport> RehearseAsync()
    {
        var swap = new ProgramSwap(_server, new ReloadReport());
        await _server.Network.RunBlocking(() =>
        {
            bool isGood = TryPrepare(swap);
            swap.Refuse();
            return isGood;
        });
        await TidyAsync();
        return swap.Report;
    }

    private async Task<ReloadReport> ReloadInTurnAsync()
    {
        var swap = new ProgramSwap(_server, new ReloadReport());
        Began?.Invoke();
        bool isGood = await _server.Network.RunBlocking(() => TryPrepare(swap));
        await (isGood ? AcceptAsync(swap) : TidyAsync());
        (isGood ? _accepted : _refused).Add(Worker);
        WriteToLog(swap.Report);
        Ended?.Invoke(swap.Report);
        return swap.Report;
    }

    private bool TryPrepare(ProgramSwap swap)
    {
        DiagnosticBag diagnostics = swap.Report.Diagnostics;
        try
        {
            swap.Prepare(running => Compile(running, diagnostics));
        }
        catch (Exception error) when (error is ConfigException or NetworkException)
        {
            swap.Report.Refusal = diagnostics.HasErrors
                ? string.Join("\n\n", diagnostics.Items.Select(DiagnosticRenderer.Render))
                : ErrorText.Of(error);
        }
        catch (Exception fault)
        {
            _server.ReportBug(fault);
            swap.Report.Refusal = ErrorText.Of(fault);
        }

        return swap.Report.Refusal is null;
    }

    private RoutingProgram Compile(RoutingProgram running, DiagnosticBag diagnostics)
    {
        RoutingProgram next = _server.Compile(running.Path, running.Reading, diagnostics)
            ?? throw new ConfigException($"{running.Path} has errors");
        ProgramChecks.AddWarnings(next, diagnostics);
        return next;
    }

    private void WriteToLog(ReloadReport report)
    {
        Log log = _server.Log;
        foreach (Diagnostic diagnostic in report.Diagnostics.Items)
        {
            LogLevel level = diagnostic.Severity == Severity.Error ? LogLevel.Error : LogLevel.Warning;
            log.Write(level, "core", DiagnosticRenderer.RenderLine(diagnostic));
        }

        if (report.Refusal is { } refusal)
        {
            string reason = report.Diagnostics.HasErrors ? "" : $": {refusal.Replace("\n  =", ";")["error: ".Length..]}";
            log.Write(LogLevel.Error, "core", $"the config was not reloaded, and the running one stays{reason}");
            return;
        }

        // A reload that SIGHUP asked for has no other answer, so this is said at any level.
        foreach (string note in report.Notes.Prepend($"reloaded {_server.Program?.Path}"))
        {
            log.Emit(LogLevel.Notice, "core", Text.From(note, Origin.Message));
        }

        report.NeedsRestart.ForEach(setting => log.Write(LogLevel.Warning, "core", $"needs a restart: {setting}"));
    }
}
