namespace Tandem.Scenarios.Running;

/// <summary>
/// Waking a thread costs more than the message that wakes it. So a busy worker rests between batches, for no longer
/// than <c>-timer_resol</c>, and a quiet one wakes for each message.
/// </summary>
internal sealed class Batching(ScenarioRun run)
{
    public static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(100);

    // A larger batch could overflow the 64 KB that a SIPp at the other end has for its socket.
    private const int MaxEventsInABatch = 100;
    private const int MinEventsInABatch = 3;

    private readonly long[] _eventsBefore = new long[run.Workers.Length];

    /// <param name="events">Those of the last <see cref="Interval"/>.</param>
    public static int RestFor(long events, TimeSpan resolution)
    {
        double eachMillisecond = events / Interval.TotalMilliseconds;
        int rest = (int)Math.Min(
            Math.Min(resolution.TotalMilliseconds, Interval.TotalMilliseconds), MaxEventsInABatch / eachMillisecond);
        return rest * eachMillisecond >= MinEventsInABatch ? rest : 0;
    }

    /// <summary>On the conductor, at each <see cref="Interval"/>.</summary>
    public void Adjust()
    {
        // Where each call waits for the end of another, a rest would lower the rate.
        TimeSpan resolution = run.Generator.TakeWasFull() ? TimeSpan.Zero : run.Options.Resolution;
        for (int index = 0; index < run.Workers.Length; index++)
        {
            long events = run.Workers[index].Events;
            run.Workers[index].Loop.RestMilliseconds = RestFor(events - _eventsBefore[index], resolution);
            _eventsBefore[index] = events;
        }
    }
}
