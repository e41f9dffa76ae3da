using Tandem.Proxy.Transactions;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Async;

/// <summary>Suspends a transaction, and goes on with it later on the same worker.</summary>
[Module("async", About = "Sets a request aside to go on with it later, and hands data to routes that run later.")]
internal sealed class AsyncModule(Scope scope) : Module
{
    private const Routes Suspendable = Routes.Request | Routes.Failure | Routes.Reply;

    // Kamailio's manual allows these two, and Kamailio does not (own/async/refusals.flow).
    private const int TooManySeconds = 100;
    private const int TooManyMilliseconds = 30_000;

    private TransactionLayer? _layer;

    /// <summary>0 turns <c>async_route</c> and <c>async_sleep</c> off. Other numbers are alike.</summary>
    [Parameter("workers")]
    public int Workers { get; set; } = 1;

    /// <summary>Above 0 turns the <c>async_ms_</c> functions on. They are exact to a millisecond, whatever it is.</summary>
    [Parameter("ms_timer")]
    public int MillisecondTimer { get; set; }

    /// <summary>The code of a function that has set its request aside. 0 ends the script.</summary>
    [Parameter("return", Min = -int.MaxValue, Max = int.MaxValue)]
    public int SuspendedCode { get; set; }

    /// <summary>1 lets the module load without <c>tm</c>, for the functions that hand on only data.</summary>
    [Parameter("mode")]
    public bool NeedsNoTransactions { get; set; }

    /// <summary>Goes on in a route after 1 to 99 seconds. That runs as a failure route would.</summary>
    [Function("async_route", Suspendable)]
    public int RouteLater(Run run, [NamesRoute(BlockKind.Route)] SubRouteName route, int seconds) =>
        route.Route is { } found ? AfterSeconds(run, found, seconds) : run.Fail(route.Fault!.Message);

    /// <summary>Goes on in a route after 1 to 29,999 milliseconds.</summary>
    [Function("async_ms_route", Suspendable)]
    public int RouteSoon(Run run, [NamesRoute(BlockKind.Route)] SubRouteName route, int milliseconds) =>
        route.Route is { } found ? AfterMilliseconds(run, found, milliseconds) : run.Fail(route.Fault!.Message);

    /// <summary>As <c>async_route</c>, with the rest of the block that the call is in. The script ends with that.</summary>
    [Function("async_sleep", Suspendable)]
    [ResumesBlock]
    public int Sleep(Run run, int seconds) =>
        run.RestOfBlock() is { } rest ? AfterSeconds(run, rest, seconds) : NothingFollows(run);

    /// <summary>As <c>async_sleep</c>, in milliseconds.</summary>
    [Function("async_ms_sleep", Suspendable)]
    [ResumesBlock]
    public int SleepBriefly(Run run, int milliseconds) =>
        run.RestOfBlock() is { } rest ? AfterMilliseconds(run, rest, milliseconds) : NothingFollows(run);

    /// <summary>Goes on in a route as soon as this script has ended.</summary>
    [Function("async_task_route", Suspendable)]
    public int RouteAsTask(Run run, [NamesRoute(BlockKind.Route)] TaskRoute route) =>
        RouteInGroup(run, route, TaskGroups.DefaultName);

    /// <summary>As <c>async_task_route</c>, for a group of <c>async_workers_group</c>.</summary>
    [Function("async_task_group_route", Suspendable)]
    public int RouteInGroup(Run run, [NamesRoute(BlockKind.Route)] TaskRoute route, Text group) =>
        route.Require(run) is { } found && route.Groups.Require(run, group) is { } named
            ? Suspend(run, found, 0, named.Name)
            : -1;

    public override void Validate()
    {
        _layer = scope.Modules.Find<TransactionLayer>();
        if (_layer is null && !NeedsNoTransactions)
        {
            throw new ConfigException("async needs the module tm", "add `loadmodule \"tm.so\"`, or set its `mode` to 1");
        }
    }

    private static int NothingFollows(Run run) =>
        run.Fail("it must be a statement of its own, with more after it in the same block");

    private int AfterSeconds(Run run, Route route, int seconds)
    {
        if (Workers <= 0)
        {
            return run.Fail("it needs the parameter `workers` to be above 0");
        }

        return seconds is > 0 and < TooManySeconds
            ? Suspend(run, route, seconds * 1000, Value.Null)
            : run.Fail($"the time must be from 1 to {TooManySeconds - 1} s, not {seconds}");
    }

    private int AfterMilliseconds(Run run, Route route, int milliseconds)
    {
        if (MillisecondTimer <= 0)
        {
            return run.Fail("it needs the parameter `ms_timer` to be above 0");
        }

        return milliseconds is > 0 and < TooManyMilliseconds
            ? Suspend(run, route, milliseconds, TaskGroups.DefaultName)
            : run.Fail($"the time must be from 1 to {TooManyMilliseconds - 1} ms, not {milliseconds}");
    }

    private int Suspend(Run run, Route route, int milliseconds, Value group)
    {
        int code = _layer?.Suspend(run) ?? run.Fail("it needs the module tm");
        if (code <= 0)
        {
            return code;
        }

        Transaction transaction = run.Transaction!;
        var wakening = new Wakening(run.Worker, transaction.Id, transaction.Suspended!.Index, route, group);
        run.Note($"the transaction goes on in {route} after {milliseconds} ms");
        run.Worker.Sleepers++;
        if (milliseconds == 0)
        {
            run.Worker.Loop.Post(wakening.OnTimer);
        }
        else
        {
            run.Worker.Loop.Timers.Schedule(wakening, milliseconds);
        }

        return SuspendedCode;
    }

    /// <summary>Does nothing if the transaction was cancelled, or its timer ended first.</summary>
    private sealed class Wakening(Worker worker, TransactionId id, int branch, Route route, Value group) : TimerEntry
    {
        protected internal override void OnTimer()
        {
            worker.Sleepers--;
            _ = Suspension.ContinueAsync(worker, id, branch, route, Prepare).AsTask();
        }

        private void Prepare(Run run) => run.State<TaskContext>().Group = group;
    }
}
