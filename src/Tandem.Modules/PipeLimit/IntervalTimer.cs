namespace Tandem.Modules.PipeLimit;

/// <summary>Ends each interval, from the first worker. A new program takes up the interval that is under way.</summary>
internal sealed class IntervalTimer(Server server, PipeTable pipes, PipeSettings settings) : TimerEntry
{
    private bool _isReviewing;

    private EventLoop Loop => server.Workers[0].Loop;

    private bool Measures => pipes.NeedsLoad && settings.FetchesLoad;

    private bool Cleans => pipes.IsFull || settings.UnusedIntervals > 0;

    /// <summary>Any thread may call these two.</summary>
    public void Start() => Loop.Post(Schedule);

    public void Stop() => Loop.Post(() => Loop.Timers.Cancel(this));

    protected internal override void OnTimer()
    {
        pipes.EndInterval();
        pipes.IntervalStart = Loop.Now;
        Schedule();
        if (!_isReviewing && (Measures || Cleans))
        {
            _ = ReviewAsync();
        }
    }

    private void Schedule()
    {
        long start = pipes.IntervalStart ??= Loop.Now;
        Loop.Timers.Schedule(this, Math.Max(1, start + (1000L * settings.IntervalSeconds) - Loop.Now));
    }

    private async Task ReviewAsync()
    {
        _isReviewing = true;
        try
        {
            await server.Network.RunBlocking(Review);
        }
        catch (Exception fault)
        {
            server.ReportBug(fault);
        }

        _isReviewing = false;
    }

    private bool Review()
    {
        if (Measures)
        {
            pipes.Measure(server.Network.ReadLoad());
        }

        // A pipe that had no request in the last interval has nothing to remember, so a full table can spare it.
        if (Cleans)
        {
            pipes.RemoveUnused(pipes.IsFull ? 0 : settings.UnusedIntervals);
        }

        return true;
    }
}
