namespace Tandem.Proxy;

/// <summary>Does some work on the first worker, again and again, with an interval after each time.</summary>
internal sealed class Repeater(Server server, TimeSpan interval, Func<ValueTask> work) : TimerEntry
{
    private volatile bool _isStopped;

    private EventLoop Loop => server.Workers[0].Loop;

    /// <summary>Any thread may call these two.</summary>
    public void Start() => Loop.Post(Schedule);

    public void Stop()
    {
        _isStopped = true;
        Loop.Post(() => Loop.Timers.Cancel(this));
    }

    protected internal override void OnTimer() => _ = WorkAsync();

    private async Task WorkAsync()
    {
        try
        {
            await work();
        }
        catch (Exception fault)
        {
            server.ReportBug(fault);
        }

        Schedule();
    }

    private void Schedule()
    {
        if (!_isStopped && interval > TimeSpan.Zero)
        {
            Loop.Timers.Schedule(this, (long)interval.TotalMilliseconds);
        }
    }
}
