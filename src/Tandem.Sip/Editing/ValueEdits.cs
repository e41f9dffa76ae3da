namespace Tandem.Sip;

/// <summary>Edits of the comma-separated values of a header.</summary>
internal static class ValueEdits
{
    public static ListEdits Of(Message message, EditList edits, int headerIndex)
    {
        ref readonly Header header = ref message.Headers[headerIndex];
        return new ListEdits(
            message.Bytes, edits, ListItems.ListOf(message.Bytes, header), ListSyntax.Values, header.Line);
    }

    /// <summary>
    /// Removes one value of a header, and with the last that is left, the whole line. A value that moves to the
    /// front loses the space before it.
    /// </summary>
    public static void RemoveValue(Message message, EditList edits, HeaderValue value)
    {
        ListEdits values = Of(message, edits, value.HeaderIndex);
        if (value.Value == message.Headers[value.HeaderIndex].Value && values.TryRemoveOnlyItem())
        {
            return;
        }

        foreach (ListItem item in values.Items)
        {
            if (item.Value == value.Value)
            {
                values.Remove(item);
                break;
            }
        }

        values.Rejoin();
        if (values.FirstKept() is { } front && front.Value.Start > value.Value.Start)
        {
            edits.Remove(Extent.Between(front.Slot.Start + 1, front.Value.Start));
        }
    }
}
