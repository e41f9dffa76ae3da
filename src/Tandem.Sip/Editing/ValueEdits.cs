namespace Tandem.Sip;

/// <summary>Edits of comma-separated headers that leave no stray comma, however many are made to one line.</summary>
internal static class ValueEdits
{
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

        if (keptEnd < 0)
        {
            edits.Remove(header.Line, tag);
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
    }
}
