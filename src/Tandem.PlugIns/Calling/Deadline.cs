namespace Tandem.PlugIns;

/// <summary>Keeps a task that never ends from holding its call for ever.</summary>
internal sealed class Deadline : TimerEntry
{
    /// <summary>Just under the 32 s for which a caller waits (RFC 3261's timers B and F).</summary>
    public const int Seconds = 30;

    private readonly TaskCompletionSource _passed = new();

    /// <summary>Waits on the loop, for the task or the deadline.</summary>
    public static async ValueTask<bool> IsMetAsync(Task task, EventLoop loop)
    {
        var deadline = new Deadline();
        loop.Timers.Schedule(deadline, Seconds * 1000L);
        await Task.WhenAny(task, deadline._passed.Task);
        loop.Timers.Cancel(deadline);
        return task.IsCompleted;
    }

    protected internal override void OnTimer() => _passed.SetResult();
}
