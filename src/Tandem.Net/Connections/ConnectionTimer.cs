namespace Tandem.Net;

internal enum TimeLimit
{
    Opening,
    Sending,
    Message,
    Idle,
    Closing,
}

/// <summary>One timer for all of a connection's time limits. Putting one off does not touch the wheel.</summary>
internal sealed class ConnectionTimer(TimerWheel wheel, Action<TimeLimit> onMissed) : TimerEntry
{
    private const long Never = TimerWheel.Never;

    private readonly long[] _deadlines = [Never, Never, Never, Never, Never];

    public bool IsSet(TimeLimit deadline) => _deadlines[(int)deadline] != Never;

    /// <param name="limit">From now; null for none.</param>
    public void Set(TimeLimit deadline, TimeSpan? limit)
    {
        long dueAt = limit is { } time ? wheel.Now + (long)Math.Ceiling(time.TotalMilliseconds) : Never;
        _deadlines[(int)deadline] = dueAt;
        RingBy(dueAt);
    }

    public void Clear(TimeLimit deadline) => _deadlines[(int)deadline] = Never;

    public void ClearAll()
    {
        Array.Fill(_deadlines, Never);
        wheel.Cancel(this);
    }

    protected internal override void OnTimer()
    {
        for (int index = 0; index < _deadlines.Length; index++)
        {
            if (_deadlines[index] <= wheel.Now)
            {
                _deadlines[index] = Never;
                onMissed((TimeLimit)index);
            }

            RingBy(_deadlines[index]);
        }
    }

    private void RingBy(long dueAt)
    {
        if (dueAt != Never && (!IsScheduled || dueAt < DueAt))
        {
            wheel.Schedule(this, dueAt - wheel.Now);
        }
    }
}
