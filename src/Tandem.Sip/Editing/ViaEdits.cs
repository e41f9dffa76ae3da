using System.Buffers.Text;

namespace Tandem.Sip;

/// <summary>What a proxy does to the top Via of a message that it passes on.</summary>
internal static class ViaEdits
{
    private const int LongestParameter = 64;

    /// <summary>
    /// Notes where a request came from (RFC 3261 18.2.1, RFC 3581). A parameter that is there is filled in where it
    /// stands; new ones follow the port, <c>rport</c> first, as in Kamailio.
    /// </summary>
    /// <param name="received">The source address, or empty to leave <c>received</c> alone.</param>
    /// <param name="rport">The source port, or 0 to leave <c>rport</c> alone.</param>
    public static void MarkSource(Message message, EditList edits, ReadOnlySpan<byte> received, int rport, int tag = 0)
    {
        ref readonly Via via = ref message.TopVia;
        int offset = rport != 0 || !received.IsEmpty ? PlaceOfParameters(via, edits) : 0;
        if (rport != 0)
        {
            Span<byte> digits = stackalloc byte[11];
            Utf8Formatter.TryFormat(rport, digits, out int count);
            Set(edits, via.Rport, offset, ";rport="u8, digits[..count], tag);
        }

        if (!received.IsEmpty)
        {
            Set(edits, via.Received, offset, ";received="u8, received, tag);
        }
    }

    /// <summary>Takes the proxy's own Via off a reply.</summary>
    public static void RemoveTop(Message message, EditList edits, int tag = 0) => edits.Remove(TopOf(message), tag);

    /// <summary>The line of the top Via, or its first value if it has several.</summary>
    public static Extent TopOf(Message message)
    {
        ref readonly Via via = ref message.TopVia;
        Extent line = message.Headers[message.IndexOf(HeaderKind.Via)].Line;
        return via.Next.IsPresent ? Extent.Between(via.Whole.Start, via.Next.Start) : line;
    }

    // Inside a Via that the script has replaced, they would cost it that edit.
    private static int PlaceOfParameters(in Via via, EditList edits)
    {
        foreach (ref readonly EditEntry edit in edits.Stored.Entries)
        {
            if (edit is { Kind: EditKind.Replace, IsLive: true }
                && edit.Range.End == via.Whole.End
                && edit.Range.Start < via.SentBy.End)
            {
                return via.Whole.End;
            }
        }

        return via.SentBy.End;
    }

    private static void Set(
        EditList edits, Parameter existing, int offset, ReadOnlySpan<byte> prefix, ReadOnlySpan<byte> value, int tag)
    {
        int length = prefix.Length + value.Length;
        Span<byte> text = length <= LongestParameter ? stackalloc byte[LongestParameter] : new byte[length];
        prefix.CopyTo(text);
        value.CopyTo(text[prefix.Length..]);
        if (existing.IsPresent)
        {
            edits.Replace(existing.Whole, text[1..length], tag);
        }
        else
        {
            edits.Insert(offset, text[..length], Placement.AfterEarlier, tag);
        }
    }
}
