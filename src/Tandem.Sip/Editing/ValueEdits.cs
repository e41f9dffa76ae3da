namespace Tandem.Sip;

/// <summary>Edits of comma-separated headers that leave no stray comma, however many are made to one line.</summary>
internal static class ValueEdits
{
    /// <summary>The tag of the values that were added. The text of such an edit is the value alone.</summary>
    public const int AddedValueTag = -1;

    private const int CommaTag = -2;

    /// <summary>Removes one value of a header, and with the last that is left, the whole line.</summary>
    public static void RemoveValue(Message message, EditList edits, HeaderValue value, int tag = 0)
    {
        Header header = message.Headers[value.HeaderIndex];
        int nextStart = -1;
        int keptEnd = -1;
        foreach (Extent item in new ValueList(message.Bytes, header.Value))
        {
            if (nextStart < 0 && item.Start >= value.Value.End)
            {
                nextStart = item.Start;
            }

            if (!item.Overlaps(value.Value) && !edits.IsRemoved(item))
            {
                keptEnd = item.End;
            }
        }

        bool hasAdded = HasAddedValues(edits, header);
        if (keptEnd < 0)
        {
            edits.Remove(hasAdded ? header.Value : header.Line, tag);
        }
        else if (keptEnd > value.Value.End)
        {
            edits.Remove(Extent.Between(value.Value.Start, nextStart), tag);
        }
        else
        {
            // Nothing stays after it, so the comma to go is the one after the last value that does.
            edits.Remove(Extent.Between(keptEnd, header.Value.End), tag);
        }

        if (hasAdded)
        {
            Rejoin(message, edits, header);
        }
    }

    /// <summary>Adds a value behind another. False if that line is removed, so that a new one is needed.</summary>
    public static bool AddAfter(Message message, EditList edits, HeaderValue value, ReadOnlySpan<byte> text) =>
        Add(message, edits, message.Headers[value.HeaderIndex], value.Value.End, text);

    /// <summary>
    /// Adds a value in front of another, which for an empty header is the header's whole value. False if that line
    /// is removed, so that a new one is needed.
    /// </summary>
    public static bool AddBefore(Message message, EditList edits, HeaderValue value, ReadOnlySpan<byte> text)
    {
        Header header = message.Headers[value.HeaderIndex];
        int offset = header.Value.Start;
        foreach (Extent item in new ValueList(message.Bytes, header.Value))
        {
            offset = item.End <= value.Value.Start ? item.End : offset;
        }

        return Add(message, edits, header, offset, text);
    }

    private static bool Add(Message message, EditList edits, in Header header, int offset, ReadOnlySpan<byte> text)
    {
        if (edits.IsRemoved(header.Line))
        {
            return false;
        }

        edits.Insert(offset, text, tag: AddedValueTag);
        Rejoin(message, edits, header);
        return true;
    }

    private static bool HasAddedValues(EditList edits, in Header header)
    {
        foreach (Edit edit in edits.WithTag(AddedValueTag))
        {
            if (header.Value.Contains(edit.Range))
            {
                return true;
            }
        }

        return false;
    }

    // Moves each added value next to a received one that stays, or to the front, and sets the commas anew.
    private static void Rejoin(Message message, EditList edits, in Header header)
    {
        foreach (Edit comma in edits.WithTag(CommaTag))
        {
            if (header.Value.Contains(comma.Range))
            {
                edits.RetractAt(comma.Index);
            }
        }

        int place = header.Value.Start;
        bool isFirst = !MoveAdded(edits, place, place, isFirst: true);
        foreach (Extent item in new ValueList(message.Bytes, header.Value))
        {
            if (!edits.IsRemoved(item))
            {
                if (place == header.Value.Start && !isFirst)
                {
                    edits.Insert(place, ","u8, tag: CommaTag);
                }

                place = item.End;
                isFirst = false;
            }

            isFirst &= !MoveAdded(edits, item.End, place, isFirst);
        }
    }

    private static bool MoveAdded(EditList edits, int from, int to, bool isFirst)
    {
        bool moved = false;
        foreach (Edit added in edits.WithTag(AddedValueTag))
        {
            if (added.Range.Start == from)
            {
                if (moved || !isFirst)
                {
                    edits.Insert(to, ","u8, tag: CommaTag);
                }

                edits.Insert(to, added.Text, tag: AddedValueTag);
                edits.RetractAt(added.Index);
                moved = true;
            }
        }

        return moved;
    }
}
