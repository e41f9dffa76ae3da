using Tandem.Scenarios.Messages;
using Tandem.Scenarios.Options;
using Tandem.Scenarios.Steps;

namespace Tandem.Scenarios.Calls;

/// <summary>The message that a call sends again until it is answered, as timers A, E and G of RFC 3261 17 do.</summary>
internal struct Retransmission
{
    private StoredMessage _message;
    private long _interval;

    /// <summary>Null while there is none.</summary>
    public SendStep? Step { get; private set; }

    public int Count { get; private set; }

    /// <summary>On the loop's clock; 0 for never.</summary>
    public long DueAt { get; private set; }

    public readonly ReadOnlySpan<byte> Message => _message.Bytes;

    public readonly bool IsExhausted(CallOptions options) => Count >= Math.Min(
        options.MaxRetransmissions,
        Step!.IsInvite ? options.MaxInviteRetransmissions : options.MaxNonInviteRetransmissions);

    public void Start(SendStep step, ReadOnlySpan<byte> message, long now)
    {
        _message.Set(message);
        Step = step;
        Count = 0;
        WaitFor(step.T1, now);
    }

    public void NoteRepeated(CallOptions options, long now)
    {
        Count++;
        WaitFor(Math.Min(2 * _interval, Step!.IsInvite ? int.MaxValue : (long)options.T2.TotalMilliseconds), now);
    }

    /// <summary>
    /// RFC 3261 17.1.2.2: after a provisional response, a request other than INVITE goes out every T2.
    /// </summary>
    public void SlowDown(CallOptions options, long now) => WaitFor((long)options.T2.TotalMilliseconds, now);

    public void Stop()
    {
        _message.Release();
        this = default;
    }

    private void WaitFor(long interval, long now)
    {
        _interval = interval;
        DueAt = now + interval;
    }
}
