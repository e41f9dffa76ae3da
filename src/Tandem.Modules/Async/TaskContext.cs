using Tandem.Script.Runtime;

namespace Tandem.Modules.Async;

/// <summary>A route with what it is handed: data, or an event's type, key and value. The others are null.</summary>
internal sealed record DataTask(Route Route)
{
    public Value Data { get; init; }

    public Value Type { get; init; }

    public Value Key { get; init; }

    public Value Content { get; init; }

    public int Size => Data.Text.Length + Key.Text.Length + Content.Text.Length;
}

/// <summary>What <c>$async</c> and <c>$atkv</c> read.</summary>
internal sealed class TaskContext : RunState
{
    public DataTask? Task { get; set; }

    public Value Group { get; set; }

    public override void Reset() => (Task, Group) = (null, Value.Null);
}
