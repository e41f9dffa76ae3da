namespace Tandem.Sip;

/// <summary>Puts edits in the order of the output, and settles those that overlap. Holds only scratch space.</summary>
internal sealed class EditOrder
{
    // A key sorts by offset, then by rank at that offset, and ends with the entry's index.
    private const int IndexBits = 13;
    private const int RankBits = 28;
    private const long RankBand = 1L << (RankBits - 3);

    private long[] _keys = new long[16];
    private long[] _byAge = [];

    public static int IndexOf(long key) => (int)(key & ((1 << IndexBits) - 1));

    /// <summary>The keys of the edits that take effect. Of these, only removals can overlap.</summary>
    public ReadOnlySpan<long> Arrange(ReadOnlySpan<EditEntry> entries)
    {
        if (_keys.Length < entries.Length)
        {
            _keys = new long[entries.Length * 2];
        }

        int count = 0;
        for (int i = 0; i < entries.Length; i++)
        {
            if (entries[i].IsLive)
            {
                _keys[count++] = Key(entries[i], i);
            }
        }

        Span<long> keys = _keys.AsSpan(0, count);
        keys.Sort();
        return HasOverlap(entries, keys) ? Settle(entries, keys) : keys;
    }

    private static long Key(in EditEntry entry, int index)
    {
        long rank = entry switch
        {
            { Kind: not EditKind.Insert } => (4 * RankBand) + entry.Order,
            { Placement: Placement.First } => entry.Order,
            { Placement: Placement.BeforeEarlier } => (2 * RankBand) - 1 - entry.Order,
            { Placement: Placement.AfterEarlier } => (2 * RankBand) + entry.Order,
            _ => (3 * RankBand) + entry.Order,
        };
        return ((((long)entry.Range.Start << RankBits) | rank) << IndexBits) | (long)index;
    }

    private static bool HasOverlap(ReadOnlySpan<EditEntry> entries, ReadOnlySpan<long> keys)
    {
        int end = 0;
        foreach (long key in keys)
        {
            Extent range = entries[IndexOf(key)].Range;
            if (range.Start < end)
            {
                return true;
            }

            end = range.End;
        }

        return false;
    }

    private static bool OverlapsAny(Extent range, ReadOnlySpan<EditEntry> entries, ReadOnlySpan<long> keys)
    {
        foreach (long key in keys)
        {
            if (entries[IndexOf(key)].Range.Overlaps(range))
            {
                return true;
            }
        }

        return false;
    }

    // Admits the removals, then the writes from the latest back, each if it overlaps nothing admitted before.
    private Span<long> Settle(ReadOnlySpan<EditEntry> entries, Span<long> keys)
    {
        if (_byAge.Length < keys.Length)
        {
            _byAge = new long[_keys.Length];
        }

        Span<long> byAge = _byAge.AsSpan(0, keys.Length);
        for (int i = 0; i < keys.Length; i++)
        {
            int index = IndexOf(keys[i]);
            long age = entries[index].Kind == EditKind.Remove ? 0 : int.MaxValue - entries[index].Order;
            byAge[i] = (age << IndexBits) | (long)index;
        }

        byAge.Sort();
        int count = 0;
        foreach (long key in byAge)
        {
            ref readonly EditEntry entry = ref entries[IndexOf(key)];
            if (entry.Kind == EditKind.Remove || !OverlapsAny(entry.Range, entries, keys[..count]))
            {
                keys[count++] = Key(entry, IndexOf(key));
            }
        }

        keys[..count].Sort();
        return keys[..count];
    }
}
