namespace Tandem.Sip;

/// <summary>Puts edits in the order of the output. Holds only scratch space.</summary>
internal sealed class EditOrder
{
    // A key sorts by offset, then by rank at that offset, and ends with the entry's index.
    private const int IndexBits = 13;
    private const int RankBits = 28;
    private const long RankBand = 1L << (RankBits - 3);

    private const int FewEdits = 16;

    private long[] _keys = new long[16];

    public static int IndexOf(long key) => (int)(key & ((1 << IndexBits) - 1));

    /// <summary>The keys of the edits that were not taken back.</summary>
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
        if (count > FewEdits)
        {
            keys.Sort();
        }
        else
        {
            SortFew(keys);
        }

        return keys;
    }

    /// <summary>Whether a write overlaps another edit. Removals may overlap each other, as a Route's do.</summary>
    public static bool HasConflict(ReadOnlySpan<EditEntry> entries, ReadOnlySpan<long> keys)
    {
        int endOfAny = 0;
        int endOfWrites = 0;
        foreach (long key in keys)
        {
            ref readonly EditEntry entry = ref entries[IndexOf(key)];
            bool removes = entry.Kind == EditKind.Remove;
            if (entry.Range.Start < (removes ? endOfWrites : endOfAny))
            {
                return true;
            }

            endOfAny = Math.Max(endOfAny, entry.Range.End);
            endOfWrites = removes ? endOfWrites : entry.Range.End;
        }

        return false;
    }

    // To reach the library's sort costs more than to sort what a usual message has.
    private static void SortFew(Span<long> keys)
    {
        for (int next = 1; next < keys.Length; next++)
        {
            for (int i = next; i > 0 && keys[i - 1] > keys[i]; i--)
            {
                (keys[i - 1], keys[i]) = (keys[i], keys[i - 1]);
            }
        }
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
}
