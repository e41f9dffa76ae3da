using System.Globalization;

namespace Tandem.Net;

/// <summary>One timer for all of a connection's time limits. Putting one off does not touch the wheel.</summary>
internal sealed class ConnectionTimer(TimerWheel wheel, ConnectionOptions options, Action<TimeLimit> onMissed)
    : TimerEntry
{
    private const long Never = TimerWheel.Never;
    private const int DrainSeconds = 30;
    private const int LingerSeconds = 5;

    private readonly long[] _deadlines = [Never, Never, Never, Never, Never, Never, Never];

    public TimeSpan? IdleTimeout { get; set; } = options.IdleTimeout;

    public bool IsRunning(TimeLimit limit) => _deadlines[(int)limit] != Never;

    /// <summary>Counts from now, also if it was running. One that the options leave out never runs.</summary>
    public void Start(TimeLimit limit)
    {
        if (LengthOf(limit) is { } length)
        {
            _deadlines[(int)limit] = wheel.Now + (long)Math.Ceiling(length.TotalMilliseconds);
            RingBy(_deadlines[(int)limit]);
        }
    }

    /// <summary>Counts from now, if it is running.</summary>
    public void PutOff(TimeLimit limit)
    {
        if (IsRunning(limit))
        {
            Start(limit);
        }
    }

    public void Stop(TimeLimit limit) => _deadlines[(int)limit] = Never;

    public void StopAll()
    {
        Array.Fill(_deadlines, Never);
        wheel.Cancel(this);
    }

    /// <summary>Says that it was missed.</summary>
    public string Explain(TimeLimit limit)
    {
        string what = limit switch
        {
            TimeLimit.Sending => "the peer read nothing for",
            TimeLimit.Message => "a message was not whole after",
            TimeLimit.Idle => "nothing was sent or received for",
            TimeLimit.FirstFrame => "no message came within",
            _ => "no answer within",
        };
        return string.Create(CultureInfo.InvariantCulture, $"{what} {LengthOf(limit)?.TotalSeconds} s");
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

    private TimeSpan? LengthOf(TimeLimit limit) => limit switch
    {
        TimeLimit.Opening => options.ConnectTimeout,
        TimeLimit.Sending => options.SendTimeout,
        TimeLimit.Message => options.MessageTimeout,
        TimeLimit.Idle => IdleTimeout,
        TimeLimit.FirstFrame => options.FirstFrameTimeout,
        TimeLimit.Draining => TimeSpan.FromSeconds(DrainSeconds),
        _ => TimeSpan.FromSeconds(LingerSeconds),
    };

    private void RingBy(long dueAt)
    {
        if (dueAt != Never && (!IsScheduled || dueAt < DueAt))
        {
            wheel.Schedule(this, dueAt - wheel.Now);
        }
    }
}
