namespace Tandem.Sip;

/// <summary>
/// Settles edits that overlap. A removal wins, else the later write does, and the loser is dropped whole. But a
/// substitution, which is a write without a tag, leaves room for the edits in what it only copies, and may take the
/// place of a removal by leaving the same part out.
/// </summary>
internal sealed class EditConflicts
{
    private EditEntry[] _settled = [];
    private long[] _byRank = [];

    /// <summary>A copy of the entries in which the losers are taken back. It is valid until the next call.</summary>
    /// <param name="texts">The buffer that the entries' texts lie in.</param>
    public ReadOnlySpan<EditEntry> Settle(
        ReadOnlySpan<EditEntry> entries, ReadOnlySpan<byte> message, ReadOnlySpan<byte> texts)
    {
        if (_settled.Length < entries.Length)
        {
            _settled = new EditEntry[entries.Length * 2];
            _byRank = new long[entries.Length * 2];
        }

        Span<EditEntry> settled = _settled.AsSpan(0, entries.Length);
        for (int i = 0; i < entries.Length; i++)
        {
            settled[i] = IsSubstitution(entries[i]) ? Reduce(entries, i, message, texts) : entries[i];
            long rank = settled[i].Kind == EditKind.Remove ? 0 : int.MaxValue - settled[i].Order;
            _byRank[i] = (rank << 32) | (uint)i;
        }

        Span<long> byRank = _byRank.AsSpan(0, entries.Length);
        byRank.Sort();
        for (int place = 0; place < byRank.Length; place++)
        {
            ref EditEntry entry = ref settled[(int)byRank[place]];
            if (entry is { IsLive: true, Kind: not EditKind.Remove } && Loses(entry, byRank[..place], message, texts))
            {
                entry.RetractedAt = ushort.MaxValue;
            }
        }

        return settled;
    }

    private static bool IsSubstitution(in EditEntry entry) => entry is { IsLive: true, Kind: EditKind.Replace, Tag: 0 };

    /// <summary>Cuts a substitution down to the bytes that it changes, if that parts it from all other edits.</summary>
    private static EditEntry Reduce(
        ReadOnlySpan<EditEntry> entries, int index, ReadOnlySpan<byte> message, ReadOnlySpan<byte> texts)
    {
        EditEntry entry = entries[index];
        ReadOnlySpan<byte> before = entry.Range.Of(message);
        ReadOnlySpan<byte> after = entry.Text.Of(texts);

        // Scripts remove lines this way too.
        if (after.IsEmpty && before.Contains((byte)'\n'))
        {
            return entry with { Kind = EditKind.Remove };
        }

        int head = before.CommonPrefixLength(after);
        int tail = CommonSuffixLength(before[head..], after[head..]);
        Extent changed = Extent.Between(entry.Range.Start + head, entry.Range.End - tail);
        Extent text = Extent.Between(entry.Text.Start + head, entry.Text.End - tail);
        bool holdsOthers = false;
        for (int i = 0; i < entries.Length; i++)
        {
            Extent other = entries[i].Range;
            if (i == index || !entries[i].IsLive || !other.Overlaps(entry.Range))
            {
                continue;
            }

            // Edits that merely meet would join their texts into one word.
            if (!entry.Range.Contains(other) || (other.End >= changed.Start && other.Start <= changed.End))
            {
                return entry;
            }

            holdsOthers = true;
        }

        return holdsOthers ? entry with { Range = changed, Text = text } : entry;
    }

    private static int CommonSuffixLength(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        int length = 0;
        while (length < Math.Min(first.Length, second.Length) && first[^(length + 1)] == second[^(length + 1)])
        {
            length++;
        }

        return length;
    }

    /// <summary>Whether a write gives a header a whole new value, in which a removed part does not come back.</summary>
    private static bool Includes(
        in EditEntry write, Extent removed, ReadOnlySpan<byte> message, ReadOnlySpan<byte> texts)
    {
        ReadOnlySpan<byte> part = removed.Of(message).Trim(" \t\r\n,;"u8);
        return IsSubstitution(write)
            && write.Range.Contains(removed)
            && message[removed.End - 1] != '\n'
            && SpansValue(write.Range, message)
            && (part.IsEmpty || write.Text.Of(texts).IndexOf(part) < 0);
    }

    private static bool SpansValue(Extent range, ReadOnlySpan<byte> message)
    {
        int lineStart = message[..range.Start].LastIndexOf((byte)'\n') + 1;
        return new HeaderScanner(message, lineStart).TryRead(out Header header)
            && !AsciiText.IsSpace(message[lineStart])
            && range.Contains(header.Value);
    }

    private bool Loses(
        in EditEntry write, ReadOnlySpan<long> above, ReadOnlySpan<byte> message, ReadOnlySpan<byte> texts)
    {
        foreach (long key in above)
        {
            ref readonly EditEntry other = ref _settled[(int)key];
            if (other.IsLive
                && other.Range.Overlaps(write.Range)
                && !(other.Kind == EditKind.Remove && Includes(write, other.Range, message, texts)))
            {
                return true;
            }
        }

        return false;
    }
}
