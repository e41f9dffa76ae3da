using Tandem.Modules.Core;
using Tandem.Script.Binding;
using Tandem.Script.Runtime;

namespace Tandem.Modules.Async;

/// <param name="Width">How many of its tasks run at once.</param>
internal sealed record TaskGroup(Text Name, int Width);

/// <summary>The core parameters that name the groups of <c>async</c>'s tasks.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class TaskGroups(Databases databases)
{
    public const int MaxGroups = 256;

    public static readonly Text DefaultName = Text.From("default");

    private readonly Dictionary<Text, TaskGroup> _named = [];

    /// <summary>The group that runs <c>event_route[core:tkv]</c>.</summary>
    [Parameter("async_tkv_gname")]
    public Text EventGroup { get; set; }

    public bool IsAnyOn => databases.AsyncWorkers > 0 || _named.Count > 0;

    private TaskGroup Default => field ??= new TaskGroup(DefaultName, Math.Max(1, databases.AsyncWorkers));

    /// <summary>
    /// Defines a group of tasks, as <c>name=slow;workers=4</c>. So many of them run at once. Its <c>nonblock</c> and
    /// <c>usleep</c> have no effect.
    /// </summary>
    [Parameter("async_workers_group")]
    public void Define(string definition)
    {
        var values = new NamedValues(definition);
        Text name = Text.From(values.Require("name"));
        if (_named.Count == MaxGroups)
        {
            throw new ConfigException($"there can be no more than {MaxGroups} groups");
        }

        _named[name] = new TaskGroup(name, (int)Math.Max(1, values.Number("workers", 0, int.MaxValue) ?? 1));
    }

    /// <summary>Logs a name that is not defined.</summary>
    public TaskGroup? Require(Run run, Text name)
    {
        TaskGroup? group = _named.GetValueOrDefault(name) ?? (name == DefaultName && IsAnyOn ? Default : null);
        if (group is null)
        {
            run.Error($"no async_workers_group is named `{name}`");
        }

        return group;
    }
}

/// <summary>The route of a task. As in Kamailio, a config that has no group for it is refused.</summary>
internal readonly record struct TaskRoute(SubRouteName Name, TaskGroups Groups) : IArgument<TaskRoute>
{
    public static Parsed<TaskRoute> Parse(Text text, Scope scope)
    {
        TaskGroups groups = scope.Modules.Require<TaskGroups>();
        if (!groups.IsAnyOn)
        {
            return new Refusal("tasks are turned off", "set the core parameter `async_workers=1`");
        }

        return SubRouteName.Parse(text, scope).TryGet(out SubRouteName name, out Refusal? refusal)
            ? new TaskRoute(name, groups)
            : refusal;
    }

    /// <summary>Logs a route that is missing.</summary>
    public Route? Require(Run run)
    {
        if (Name.Fault is { } fault)
        {
            run.Error(fault.Message);
        }

        return Name.Route;
    }
}
