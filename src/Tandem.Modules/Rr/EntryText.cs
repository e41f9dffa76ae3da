using System.Buffers;

namespace Tandem.Modules.Rr;

/// <summary>Puts text from a message into a Record-Route, where it must not end the URI or change its host.</summary>
internal static class EntryText
{
    private static readonly SearchValues<byte> NotInTag = SearchValues.Create("<>\"@?;, \t\r\n"u8);
    private static readonly SearchValues<byte> NotInUser = SearchValues.Create("<>\"@ \t\r\n"u8);
    private static readonly SearchValues<byte> NotInUri = SearchValues.Create("<>\r\n"u8);

    public static TextBuilder AppendTag(this TextBuilder entry, ReadOnlySpan<byte> tag) => Escape(entry, tag, NotInTag);

    public static TextBuilder AppendUser(this TextBuilder entry, Text user) => Escape(entry, user.Span, NotInUser);

    /// <summary>What the script wrote stays as it is.</summary>
    public static TextBuilder AppendUriPart(this TextBuilder entry, Text text)
    {
        for (int at = 0; at < text.Length;)
        {
            Text piece = text.PieceAt(at);
            _ = piece.Origin == Origin.Message ? Escape(entry, piece.Span, NotInUri) : entry.Append(piece.Span);
            at += piece.Length;
        }

        return entry;
    }

    private static TextBuilder Escape(TextBuilder entry, ReadOnlySpan<byte> text, SearchValues<byte> reserved)
    {
        ReadOnlySpan<byte> hex = "0123456789ABCDEF"u8;
        while (text.IndexOfAny(reserved) is >= 0 and var at)
        {
            entry.Append(text[..at]).Append([(byte)'%', hex[text[at] >> 4], hex[text[at] & 15]]);
            text = text[(at + 1)..];
        }

        return entry.Append(text);
    }
}
