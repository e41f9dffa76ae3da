namespace Tandem.Proxy.Transactions;

/// <summary>
/// When a message is next sent again: RFC 3261's timers A, E and G. Times are a worker's milliseconds.
/// </summary>
internal struct Retransmission
{
    public const long Never = long.MaxValue;

    private long _dueAt;
    private int _interval;

    public readonly long DueAt => _interval == 0 ? Never : _dueAt;

    public void Start(long now, int interval)
    {
        _interval = interval;
        _dueAt = now + interval;
    }

    public void Stop() => _interval = 0;

    /// <summary>After the next copy, goes on at this interval.</summary>
    public void SlowTo(int interval) => _interval = _interval == 0 ? 0 : interval;

    /// <summary>True if a copy is due; the interval then doubles, up to T2.</summary>
    public bool TryAdvance(long now, int t2)
    {
        if (now < DueAt)
        {
            return false;
        }

        Start(now, (int)Math.Min(2L * _interval, t2));
        return true;
    }
}
