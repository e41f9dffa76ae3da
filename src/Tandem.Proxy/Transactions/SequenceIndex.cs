namespace Tandem.Proxy.Transactions;

/// <summary>
/// A map whose keys are seeded hashes already. Its slots lie side by side, so a look-up costs one cache miss where a
/// dictionary's costs two or three.
/// </summary>
internal sealed class SequenceIndex<T>
    where T : class
{
    private Slot[] _slots = new Slot[256];
    private int _count;

    public T? Find(ulong key) => _slots[PlaceOf(key)].Value;

    /// <summary>Adds the key, or gives it another value.</summary>
    public void Put(ulong key, T value)
    {
        ref Slot slot = ref _slots[PlaceOf(key)];
        _count += slot.Value is null ? 1 : 0;
        slot = new Slot(key, value);
        if (_count > _slots.Length / 2)
        {
            Grow();
        }
    }

    public void Remove(ulong key)
    {
        Slot[] slots = _slots;
        int mask = slots.Length - 1;
        int hole = PlaceOf(key);
        _count -= slots[hole].Value is null ? 0 : 1;

        // A search ends at a free slot, so what had to pass this one moves up.
        for (int next = (hole + 1) & mask; slots[next].Value is not null; next = (next + 1) & mask)
        {
            if (((next - (int)slots[next].Key) & mask) >= ((next - hole) & mask))
            {
                slots[hole] = slots[next];
                hole = next;
            }
        }

        slots[hole] = default;
    }

    /// <summary>The key's slot, or the free one that it would get.</summary>
    private int PlaceOf(ulong key)
    {
        Slot[] slots = _slots;
        int place = (int)key & (slots.Length - 1);
        while (slots[place].Value is not null && slots[place].Key != key)
        {
            place = (place + 1) & (slots.Length - 1);
        }

        return place;
    }

    private void Grow()
    {
        Slot[] old = _slots;
        _slots = new Slot[old.Length * 2];
        foreach (Slot slot in old)
        {
            if (slot.Value is not null)
            {
                _slots[PlaceOf(slot.Key)] = slot;
            }
        }
    }

    private readonly record struct Slot(ulong Key, T? Value);
}
