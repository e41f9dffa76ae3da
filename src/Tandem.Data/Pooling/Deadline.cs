namespace Tandem.Data;

/// <summary>The loop that waits for a query, and the time by which the query must have ended.</summary>
internal readonly struct Deadline(EventLoop loop, TimeSpan limit)
{
    private readonly long _start = loop.Now;

    public EventLoop Loop => loop;

    public TimeSpan Left => TimeSpan.FromMilliseconds(Math.Max(0, _start + limit.TotalMilliseconds - loop.Now));

    /// <summary>False if the task still runs when the time is up.</summary>
    public ValueTask<bool> MeetsAsync(Task task) => loop.EndsWithinAsync(task, Left);

    public QueryResult Missed(string what) =>
        QueryResult.Failed($"{what} within {limit.TotalMilliseconds} ms", Failure.TimedOut);
}
