namespace Tandem.Proxy;

/// <summary>Does some work on the first worker, again and again, with an interval after each time.</summary>
internal sealed class Repeater(Server server, TimeSpan interval, Func<ValueTask> work) : TimerEntry
{
    private volatile bool _isStopped;

    private EventLoop Loop => server.Workers[0].Loop;

    /// <summary>Any thread may call these two.</summary>
    public void Start() => server.Changeover.OnceAccepted(() => Loop.Post(() => Schedule(isFirst: true)));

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

        Schedule(isFirst: false);
    }

    private void Schedule(bool isFirst)
    {
        if (!_isStopped && interval > TimeSpan.Zero)
        {
            long length = (long)interval.TotalMilliseconds;
            Loop.Timers.Schedule(this, isFirst ? Beat.UntilNext(Loop, length) : length);
        }
    }
}
