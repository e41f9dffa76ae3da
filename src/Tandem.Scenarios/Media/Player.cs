using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>
/// Sends packets at deadlines that count from each other, so a late one does not delay the next. For use on the media
/// loop only.
/// </summary>
internal abstract class Player(MediaSender sender) : TimerEntry
{
    /// <summary>After a longer stall, such as a stopped process, it goes on from there without a burst.</summary>
    public const long MaxCatchUpMs = 1000;

    // The wheel may be 16 ms late with a longer delay, so the end of a long wait is a timer of its own.
    private const long LongestExactDelay = 63;
    private const long FinalWait = 32;

    /// <summary>Null while there is nowhere to send.</summary>
    public Endpoint? Destination { get; private set; }

    protected MediaSender Sender => sender;

    protected long Now => sender.Loop.Now;

    /// <summary>When the next packet is due, on the loop's clock.</summary>
    protected long Deadline { get; private set; }

    protected bool IsRunning { get; private set; }

    public virtual void MoveTo(Endpoint? destination) => Destination = destination;

    public virtual void Stop()
    {
        sender.Playing -= IsRunning ? 1 : 0;
        IsRunning = false;
        sender.Loop.Timers.Cancel(this);
    }

    protected internal sealed override void OnTimer()
    {
        if (Now < Deadline)
        {
            RunAt(Deadline);
            return;
        }

        Deadline = Now - Deadline > MaxCatchUpMs ? Now : Deadline;
        if (SendNext() is long gapMs)
        {
            RunAt(Deadline + gapMs);
        }
        else
        {
            Stop();
        }
    }

    /// <returns>The milliseconds until the packet after this one, or null if this is the last.</returns>
    protected abstract long? SendNext();

    protected void RunAt(long deadline)
    {
        sender.Playing += IsRunning ? 0 : 1;
        IsRunning = true;
        Deadline = deadline;
        long delay = deadline - Now;
        sender.Loop.Timers.Schedule(this, delay > LongestExactDelay ? delay - FinalWait : delay);
    }
}
