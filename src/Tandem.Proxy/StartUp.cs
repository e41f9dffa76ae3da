using Tandem.Script.Runtime;

namespace Tandem.Proxy;

/// <summary>Runs a program's start-up routes on the first worker, before the program gets any message.</summary>
internal static class StartUp
{
    /// <summary>How long a reload waits for them.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    /// <summary>
    /// The handler of <see cref="ProxyEvents.Starting"/> that runs an event route. Null if there is no such route, or
    /// if the running program has the same: to run it again would reset what it has set up.
    /// </summary>
    public static Func<Run, ValueTask<bool>>? HandlerOf(RoutingProgram program, string name)
    {
        RoutingProgram? previous = program.Server.Program;
        if (program.FindEventRoute(name) is not { } route
            || (previous?.FindEventRoute(name) is { } old && previous.Scope.DigestOf(old) == program.Scope.DigestOf(route)))
        {
            return null;
        }

        program.Server.Changeover.Note($"{route} is new or has changed, so it runs");
        return async run =>
        {
            await run.RunRouteAsync(route, RouteKind.Event);
            return true;
        };
    }

    /// <summary>For the first program. Every worker then takes messages.</summary>
    public static void Run(RoutingProgram program)
    {
        Worker first = program.Server.Workers[0];
        program.InitialLocals.CopyTo(first.Locals);
        Run run = first.BeginEvent(program);
        first.Complete(run, RunRoutesAsync(run), () => OpenWorkers(program.Server, first.Locals.Fork()));
    }

    /// <summary>
    /// For a later one. Each worker gets the <c>$var</c> that the routes write or whose <c>varset</c> has changed, and
    /// keeps its others. False if the routes did not end in time.
    /// </summary>
    public static async Task<bool> RunAgainAsync(RoutingProgram previous, RoutingProgram program)
    {
        Worker first = program.Server.Workers[0];
        Locals locals = first.Locals.Fork();
        program.InitialLocals.CopyChangesTo(locals, since: previous.InitialLocals);
        var ended = new TaskCompletionSource();
        Run run = first.BeginEvent(program, locals);
        first.Complete(run, RunRoutesAsync(run), ended.SetResult);
        bool hasEnded = ended.Task.IsCompleted || await first.Loop.EndsWithinAsync(ended.Task, Patience);
        var written = new Locals();
        locals.Commit(written);
        await program.Server.OnEachWorkerAsync(worker => written.CopyTo(worker.Locals));
        return hasEnded;
    }

    private static async ValueTask RunRoutesAsync(Run run) => await run.Program.Events.Starting.RaiseAsync(run);

    private static void OpenWorkers(Server server, Locals locals)
    {
        foreach (Worker worker in server.Workers)
        {
            worker.Loop.Post(() =>
            {
                locals.CopyTo(worker.Locals);
                worker.Inbox.Open();
            });
        }

        server.MarkOpened();
    }
}
