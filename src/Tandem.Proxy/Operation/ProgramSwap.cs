namespace Tandem.Proxy;

/// <summary>
/// One replacement of the running program: the next is set up beside it, and is then either accepted or refused.
/// </summary>
internal sealed class ProgramSwap(Server server, ReloadReport report)
{
    private RoutingProgram? _previous;
    private RoutingProgram? _next;

    public ReloadReport Report => report;

    /// <summary>See <see cref="Changeover"/>.</summary>
    public List<Action> Changes { get; } = [];

    public Stack<Action> Undoing { get; } = new();

    /// <summary>Compiles and starts the next program, which may block. If that throws, nothing has changed.</summary>
    /// <exception cref="ConfigException">The config has errors, or a module cannot start.</exception>
    /// <exception cref="NetworkException">An address cannot be had.</exception>
    public void Prepare(Func<RoutingProgram, RoutingProgram> compile)
    {
        lock (server.LifeCycle)
        {
            _previous = server.Program ?? throw new ConfigException("the server is not running");
            server.PendingSwap = this;
            try
            {
                SetUp(_previous, compile);
            }
            catch
            {
                Refuse();
                throw;
            }
        }
    }

    /// <summary>Takes back all that <see cref="Prepare"/> did. It may block.</summary>
    public void Refuse()
    {
        lock (server.LifeCycle)
        {
            _next?.Stop();
            while (Undoing.TryPop(out Action? undo))
            {
                undo();
            }

            server.PendingSwap = null;
        }
    }

    /// <summary>Gives new messages to the next program, and stops the previous one. Call on the first worker.</summary>
    public async Task AcceptAsync()
    {
        (RoutingProgram previous, RoutingProgram next) = (_previous!, _next!);
        server.HasSwapped = true;
        Changes.ForEach(change => change());
        if (!await StartUp.RunAgainAsync(previous, next))
        {
            report.AddLogged($"the start-up routes still run after {StartUp.Patience.TotalSeconds} s");
        }

        // Once more, for what was set while the tables loaded.
        next.Scope.Parameters.TakeOver(previous.Scope.Parameters);
        server.Program = next;
        await server.Network.RunBlocking(Finish);
    }

    /// <summary>Stops whichever of the two programs is not running. It may block.</summary>
    public bool Finish()
    {
        lock (server.LifeCycle)
        {
            (server.Program == _next ? _previous : _next)?.Stop();
            server.PendingSwap = null;
            return true;
        }
    }

    private void SetUp(RoutingProgram previous, Func<RoutingProgram, RoutingProgram> compile)
    {
        Changeover changeover = server.Changeover;
        changeover.SetUp(this);
        try
        {
            _next = compile(previous);
            changeover.NeedsRestart("the number of workers", server.Workers.Count, server.WorkersFor(_next));
            foreach (string module in previous.Scope.Modules.Loaded.Except(_next.Scope.Modules.Loaded))
            {
                changeover.Note($"{module} is no longer loaded, so what it has kept may be lost");
            }

            changeover.RaiseProposed(_next);
            _next.Start();
            report.Notes.AddRange(_next.Scope.Parameters.TakeOver(previous.Scope.Parameters));
        }
        finally
        {
            changeover.SetUp(null);
        }
    }
}
