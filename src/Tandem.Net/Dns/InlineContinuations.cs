namespace Tandem.Net;

/// <summary>
/// Continues on whichever thread completes a task. An <c>await</c> would go to the first caller's loop or to the
/// thread pool, and the second would make a network in memory depend on real time.
/// </summary>
internal static class InlineContinuations
{
    private const TaskContinuationOptions Inline = TaskContinuationOptions.ExecuteSynchronously;

    public static Task<TResult> ThenInline<TTask, TResult>(this TTask task, Func<TTask, TResult> next)
        where TTask : Task =>
        task.ContinueWith(_ => next(task), CancellationToken.None, Inline, TaskScheduler.Default);

    public static void WhenDone(this Task task, Action next) =>
        task.ContinueWith(_ => next(), CancellationToken.None, Inline, TaskScheduler.Default);
}
