using System.Diagnostics.CodeAnalysis;
using System.Numerics;

namespace Tandem.Net;

/// <summary>
/// One loop's timers, for use on that loop only. They fire never early, in due order, and in the order of scheduling
/// when due together.
/// </summary>
/// <remarks>
/// Each level is a ring of 1,024 slots, 64 times as wide as those below: 1 ms, 64 ms, 4 s and so on. When a wide slot
/// begins, its entries move one level down. SIP's timers are under 65 s, so they move once at most, in small groups.
/// </remarks>
internal sealed class TimerWheel
{
    /// <summary>About 17 years; a longer delay is cut to this.</summary>
    public const long MaxDelay = 1L << 39;

    /// <summary>The value of <see cref="NextEventAt"/> when nothing is scheduled.</summary>
    public const long Never = long.MaxValue;

    private const int Levels = 6;
    private const int LevelShift = 6;
    private const int SlotsPerLevel = 1024;
    private const int WordsPerLevel = SlotsPerLevel / 64;
    private const long Unknown = -1;
    private const long ShortDelay = 64;
    private const long SharedSlack = 16;

    // Each slot is a circular list, so that its head also gives its tail.
    private readonly Slot[] _slots = new Slot[Levels * SlotsPerLevel];
    private readonly ulong[] _occupied = new ulong[Levels * WordsPerLevel];
    private readonly int[] _occupiedSlots = new int[Levels];

    // Everything due before the cursor has fired. It trails Now until the due entries are taken.
    private long _cursor;
    private long _nextEventAt = Never;
    private long _lastShortDueAt = -1;

    /// <summary>The time that delays count from. Its loop moves it, and only forwards.</summary>
    public long Now { get; set; }

    public int Count { get; private set; }

    /// <summary>When the wheel next has work, which is no later than its first entry is due.</summary>
    public long NextEventAt
    {
        get
        {
            if (_nextEventAt == Unknown)
            {
                _nextEventAt = FindNextEvent();
            }

            return _nextEventAt;
        }
    }

    /// <summary>How long a sleeper may overshoot <see cref="NextEventAt"/>: 16 ms, or 0 for a short timer.</summary>
    public long Slack => NextEventAt <= _lastShortDueAt ? 0 : SharedSlack;

    /// <summary>Schedules the entry, or moves it if it is scheduled. A negative delay counts as none.</summary>
    public void Schedule(TimerEntry entry, long delayMs)
    {
        Cancel(entry);
        long dueAt = Now + Math.Clamp(delayMs, 0, MaxDelay);
        if (delayMs is > 0 and < ShortDelay)
        {
            _lastShortDueAt = Math.Max(_lastShortDueAt, dueAt);
        }

        int level = 0;
        while ((dueAt >> (level * LevelShift)) - (_cursor >> (level * LevelShift)) >= SlotsPerLevel)
        {
            level++;
        }

        Append(entry, dueAt, level);
    }

    /// <summary>Does nothing to an entry that is not scheduled. A scheduled one must be this wheel's.</summary>
    public void Cancel(TimerEntry entry)
    {
        if (entry.Next is not { } next)
        {
            return;
        }

        int slot = entry.WheelSlot;
        if (next == entry)
        {
            int level = slot / SlotsPerLevel;
            _slots[slot].Head = null;
            _occupied[slot / 64] &= ~(1UL << slot);
            _occupiedSlots[level]--;
            if (SlotStart(entry.DueAt, level) == _nextEventAt)
            {
                _nextEventAt = Unknown;
            }
        }
        else
        {
            next.Previous = entry.Previous;
            entry.Previous!.Next = next;
            if (_slots[slot].Head == entry)
            {
                _slots[slot].Head = next;
            }
        }

        entry.Next = null;
        entry.Previous = null;
        Count--;
    }

    /// <summary>Removes the first entry that is due by <see cref="Now"/>, for the caller to fire.</summary>
    public bool TryTakeDue([NotNullWhen(true)] out TimerEntry? entry)
    {
        while (NextEventAt <= Now)
        {
            if (_nextEventAt > _cursor)
            {
                _cursor = _nextEventAt;
                Cascade();
            }

            entry = _slots[SlotOf(_cursor, 0)].Head;
            if (entry is not null)
            {
                Cancel(entry);
                return true;
            }
        }

        _cursor = Now;
        entry = null;
        return false;
    }

    private static int SlotOf(long time, int level) =>
        (level * SlotsPerLevel) + (int)((time >> (level * LevelShift)) & (SlotsPerLevel - 1));

    private static long SlotStart(long time, int level) => time >> (level * LevelShift) << (level * LevelShift);

    private void Append(TimerEntry entry, long dueAt, int level)
    {
        int slot = SlotOf(dueAt, level);
        entry.PlaceInWheel(dueAt, slot);
        Count++;
        if (_slots[slot].Head is { } head)
        {
            entry.Next = head;
            entry.Previous = head.Previous;
            head.Previous!.Next = entry;
            head.Previous = entry;
            return;
        }

        entry.Next = entry;
        entry.Previous = entry;
        _slots[slot].Head = entry;
        _occupied[slot / 64] |= 1UL << slot;
        _occupiedSlots[level]++;
        _nextEventAt = Math.Min(_nextEventAt, SlotStart(dueAt, level));
    }

    private void Cascade()
    {
        for (int level = Levels - 1; level > 0; level--)
        {
            // Of two entries due together the higher was scheduled first, so these go in front, last one first.
            int slot = SlotOf(_cursor, level);
            while (_slots[slot].Head?.Previous is { } last)
            {
                Cancel(last);
                Append(last, last.DueAt, level - 1);
                _slots[last.WheelSlot].Head = last;
            }
        }
    }

    private long FindNextEvent()
    {
        long next = Never;
        for (int level = 0; level < Levels; level++)
        {
            if (_occupiedSlots[level] > 0)
            {
                long ahead = SlotsToFirstOccupied(level);
                next = Math.Min(next, SlotStart(_cursor, level) + (ahead << (level * LevelShift)));
            }
        }

        return next;
    }

    private int SlotsToFirstOccupied(int level)
    {
        ReadOnlySpan<ulong> words = _occupied.AsSpan(level * WordsPerLevel, WordsPerLevel);
        int start = SlotOf(_cursor, level) % SlotsPerLevel;
        int word = start / 64;
        ulong bits = words[word] & (ulong.MaxValue << start);
        while (bits == 0)
        {
            word = (word + 1) % WordsPerLevel;
            bits = words[word];
        }

        return ((word * 64) + BitOperations.TrailingZeroCount(bits) - start) & (SlotsPerLevel - 1);
    }

    // A store into an array of a class that has subclasses would check the entry's type.
    private struct Slot
    {
        public TimerEntry? Head;
    }
}
