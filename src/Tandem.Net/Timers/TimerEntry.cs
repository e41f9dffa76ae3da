namespace Tandem.Net;

/// <summary>A timer that is its own list node, so scheduling allocates nothing. It adds 24 bytes to a class.</summary>
internal abstract class TimerEntry
{
    private const int SlotBits = 13;

    private long _dueAndSlot;

    public bool IsScheduled => Next is not null;

    /// <summary>When it is or was last due, on the clock of <see cref="EventLoop.Now"/>.</summary>
    public long DueAt => _dueAndSlot >> SlotBits;

    // What follows is the wheel's own.
    internal TimerEntry? Next { get; set; }

    internal TimerEntry? Previous { get; set; }

    internal int WheelSlot => (int)_dueAndSlot & ((1 << SlotBits) - 1);

    internal void PlaceInWheel(long dueAt, int slot) => _dueAndSlot = (dueAt << SlotBits) | (uint)slot;

    /// <summary>Runs on the loop. The entry is no longer scheduled, and may schedule itself again.</summary>
    protected internal abstract void OnTimer();
}
