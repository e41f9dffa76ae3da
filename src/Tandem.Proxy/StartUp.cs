using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Proxy;

/// <summary>Runs a program's start-up routes on the first worker, and then lets every worker take messages.</summary>
internal static class StartUp
{
    public static void Run(RoutingProgram program)
    {
        Worker first = program.Server.Workers[0];
        program.InitialLocals.CopyTo(first.Locals);
        Run run = first.BeginEvent(program);
        first.Complete(run, RunRoutesAsync(run), () => OpenWorkers(program.Server, first.Locals.Fork()));
    }

    private static async ValueTask RunRoutesAsync(Run run)
    {
        await RunEventAsync(run, "core:modinit-before");
        await run.Program.Events.Starting.RaiseAsync(run);
        await RunEventAsync(run, "core:worker-one-init");
    }

    private static async ValueTask RunEventAsync(Run run, string name)
    {
        if (run.Scope.Routes.Find(BlockKind.EventRoute, name) is { } route)
        {
            await run.RunRouteAsync(route, RouteKind.Event);
        }
    }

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
