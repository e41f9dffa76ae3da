using System.Numerics;

namespace Tandem.Scenarios.Running;

/// <summary>
/// The fingerprints of calls that have ended, each until its time is up. There are far more than fit in a cache, so
/// the table is open-addressed, which touches one place, and those that have expired go only when it fills.
/// </summary>
internal sealed class DeadCalls(int maxCount)
{
    private const int SmallestTable = 64;

    private (ulong Key, long Until)[] _slots = new (ulong, long)[SmallestTable];
    private int _used;

    /// <param name="key">Not 0, which marks a free slot.</param>
    public bool Contains(ulong key, long now) => SlotOf(key).Until > now;

    public void Add(ulong key, long now, long until)
    {
        if (_used >= _slots.Length / 2)
        {
            Rebuild(now);
        }

        ref (ulong Key, long Until) slot = ref SlotOf(key);
        _used += slot.Key == 0 ? 1 : 0;
        slot = (key, until);
    }

    private ref (ulong Key, long Until) SlotOf(ulong key)
    {
        int index = (int)(key >> 1) & (_slots.Length - 1);
        while (_slots[index].Key != 0 && _slots[index].Key != key)
        {
            index = (index + 1) & (_slots.Length - 1);
        }

        return ref _slots[index];
    }

    private void Rebuild(long now)
    {
        (ulong Key, long Until)[] live = Array.FindAll(_slots, slot => slot.Until > now);
        if (live.Length >= maxCount)
        {
            live = [.. live.OrderByDescending(slot => slot.Until).Take(maxCount / 2)];
        }

        // A third full at most, so that the next rebuild is some way off.
        _slots = new (ulong, long)[Math.Max(SmallestTable, BitOperations.RoundUpToPowerOf2((uint)live.Length * 3))];
        _used = live.Length;
        foreach ((ulong Key, long Until) slot in live)
        {
            SlotOf(slot.Key) = slot;
        }
    }
}
