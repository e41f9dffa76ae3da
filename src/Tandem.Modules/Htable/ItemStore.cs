namespace Tandem.Modules.Htable;

/// <summary>
/// The items of one table, in stripes that each have a lock. It outlives a program, and any thread may use it.
/// </summary>
internal sealed class ItemStore(ulong secret)
{
    public const int StripeCount = 64;

    private const int SmallStripe = 1024;

    private readonly Dictionary<Text, Item>[] _stripes =
        [.. Enumerable.Range(0, StripeCount).Select(_ => new Dictionary<Text, Item>())];

    private long _bytes;

    public long Bytes => Volatile.Read(ref _bytes);

    /// <summary>Keeps others from the key until the entry is disposed of.</summary>
    public Entry Open(Text key)
    {
        Dictionary<Text, Item> stripe = _stripes[Fingerprint.Of(key.Span, secret) % StripeCount];
        Monitor.Enter(stripe);
        return new Entry(this, stripe, key, stripe.TryGetValue(key, out Item item) ? item : null);
    }

    /// <summary>Appends those of one stripe that are wanted.</summary>
    public void Collect(int index, Func<Item, bool> isWanted, List<Item> items)
    {
        lock (_stripes[index])
        {
            items.AddRange(_stripes[index].Values.Where(isWanted));
        }
    }

    public int Count(Func<Item, bool> isWanted)
    {
        int count = 0;
        foreach (Dictionary<Text, Item> stripe in _stripes)
        {
            lock (stripe)
            {
                count += stripe.Count == 0 ? 0 : stripe.Values.Count(isWanted);
            }
        }

        return count;
    }

    public void RemoveAll(Func<Item, bool> isUnwanted)
    {
        foreach (Dictionary<Text, Item> stripe in _stripes)
        {
            lock (stripe)
            {
                foreach (Item item in stripe.Values)
                {
                    if (isUnwanted(item))
                    {
                        Remove(stripe, item);
                    }
                }
            }
        }
    }

    /// <summary>Gives back the room that a flood of keys has left empty.</summary>
    public void Shrink(int index)
    {
        Dictionary<Text, Item> stripe = _stripes[index];
        lock (stripe)
        {
            if (stripe.Capacity > SmallStripe && stripe.Count < stripe.Capacity / 4)
            {
                stripe.TrimExcess(stripe.Count * 2);
            }
        }
    }

    private void Remove(Dictionary<Text, Item> stripe, in Item item)
    {
        stripe.Remove(item.Key);
        Interlocked.Add(ref _bytes, -item.Size);
    }

    /// <summary>One key, under its lock. Change it once.</summary>
    public readonly ref struct Entry(ItemStore store, Dictionary<Text, Item> stripe, Text key, Item? stored)
    {
        /// <summary>It may have expired.</summary>
        public Item? Stored => stored;

        /// <summary>False if the table would then take more than its capacity, in bytes.</summary>
        public bool TryPut(Value value, long expiresAt, long capacity)
        {
            var item = new Item(stored?.Key ?? key, value, expiresAt);
            int growth = item.Size - (stored?.Size ?? 0);
            if (growth != 0 && Interlocked.Add(ref store._bytes, growth) > capacity && growth > 0)
            {
                Interlocked.Add(ref store._bytes, -growth);
                return false;
            }

            item = new Item(stored?.Key ?? key.Keep(), value.Keep(), expiresAt);
            stripe[item.Key] = item;
            return true;
        }

        public void Remove()
        {
            if (stored is { } item)
            {
                store.Remove(stripe, item);
            }
        }

        public void Dispose() => Monitor.Exit(stripe);
    }
}
