using Tandem.Modules.RTimer;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Async;

/// <summary>Hands text to a route that runs later, on a made-up request. The caller's script goes on.</summary>
[Module("async")]
[Raises("core:tkv")]
internal sealed class DataTasks(RoutingProgram program, TaskGroups groups)
{
    // A task that queues itself must not keep its worker busy, or virtual time still.
    private static readonly TimeSpan PauseInChain = TimeSpan.FromMilliseconds(1);

    private readonly Route? _eventRoute = program.FindEventRoute("core:tkv");

    /// <summary>What <c>async_task_data</c> handed to this route.</summary>
    [Variable("async(data)")]
    public static Value Data(Run run) => run.State<TaskContext>().Task?.Data ?? Value.Null;

    /// <summary>The group whose task this is.</summary>
    [Variable("async(gname)")]
    public static Value Group(Run run) => run.State<TaskContext>().Group;

    /// <summary>Has a route run with the text in <c>$async(data)</c>. False if too many tasks wait.</summary>
    [Function("async_task_data")]
    public bool Hand(Run run, [NamesRoute(BlockKind.Route)] TaskRoute route, Text data) =>
        HandToGroup(run, route, TaskGroups.DefaultName, data);

    /// <summary>As <c>async_task_data</c>, for a group of <c>async_workers_group</c>.</summary>
    [Function("async_task_group_data")]
    public bool HandToGroup(Run run, [NamesRoute(BlockKind.Route)] TaskRoute route, Text group, Text data) =>
        route.Require(run) is { } found && Queue(run, group, new DataTask(found) { Data = data.Keep() });

    /// <summary>Has <c>event_route[core:tkv]</c> run as a task, with the three in <c>$atkv</c>.</summary>
    [Function("async_tkv_emit")]
    public bool Emit(Run run, int type, Text key, Text value)
    {
        if (_eventRoute is null)
        {
            run.Error("there is no event_route[core:tkv]");
            return false;
        }

        var task = new DataTask(_eventRoute) { Type = type, Key = key.Keep(), Content = value.Keep() };
        return Queue(run, groups.EventGroup.IsEmpty ? TaskGroups.DefaultName : groups.EventGroup, task);
    }

    private static async ValueTask RunAsync(Run run, Route route) => await run.RunRouteAsync(route, RouteKind.Request);

    private bool Queue(Run run, Text name, DataTask task)
    {
        if (groups.Require(run, name) is not { } group)
        {
            return false;
        }

        Worker worker = run.Worker;
        bool isChained = run.State<TaskContext>().Task is not null;
        TaskQueue queue = program.Server.State($"async {name}", () => new TaskQueue());
        async Task StartAsync()
        {
            if (isChained)
            {
                await worker.Loop.Delay(PauseInChain);
            }

            Run own = worker.BeginEvent(program);
            own.CallKey = RouteTimer.NoCall;
            TaskContext context = own.State<TaskContext>();
            (context.Task, context.Group) = (task, group.Name);
            worker.Complete(own, RunAsync(own, task.Route), queue.EndOne);
        }

        if (!queue.TryAdd(worker.Loop, group.Width, task.Size, () => _ = StartAsync()))
        {
            run.Error($"too many tasks of the group {name} are waiting");
            return false;
        }

        run.Note($"{task.Route} is queued in the group {name}");
        return true;
    }
}

/// <summary>Kamailio's <c>corex</c> has these.</summary>
[Module("corex")]
internal static class EventVariables
{
    /// <summary>In <c>event_route[core:tkv]</c>, the type that <c>async_tkv_emit</c> gave.</summary>
    [Variable("atkv(type)")]
    public static Value Type(Run run) => run.State<TaskContext>().Task?.Type ?? Value.Null;

    /// <summary>The key of that event.</summary>
    [Variable("atkv(key)")]
    public static Value Key(Run run) => run.State<TaskContext>().Task?.Key ?? Value.Null;

    /// <summary>The value of that event.</summary>
    [Variable("atkv(val)")]
    public static Value Content(Run run) => run.State<TaskContext>().Task?.Content ?? Value.Null;
}
