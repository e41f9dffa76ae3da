namespace Tandem.Sip;

/// <summary>Text in double quotes, where a backslash protects the next byte (RFC 3261 25.1).</summary>
internal static class QuotedString
{
    /// <summary>The offset after the quote that closes the one at <paramref name="open"/>, or -1.</summary>
    public static int Skip(ReadOnlySpan<byte> text, int open)
    {
        int position = open + 1;
        while (position < text.Length)
        {
            int next = text[position..].IndexOfAny((byte)'"', (byte)'\\');
            if (next < 0)
            {
                break;
            }

            position += next;
            if (text[position] == '"')
            {
                return position + 1;
            }

            position += 2;
        }

        return -1;
    }

    /// <summary>True if all of the text is one quoted string.</summary>
    public static bool IsQuoted(ReadOnlySpan<byte> text) =>
        AsciiText.IsAt(text, 0, '"') && Skip(text, 0) == text.Length;

    /// <summary>The value without its quotes, if it has them. Backslashes stay.</summary>
    public static Extent Inner(ReadOnlySpan<byte> text, Extent value) =>
        IsQuoted(value.Of(text)) ? new Extent(value.Start + 1, value.Length - 2) : value;

    public static ReadOnlySpan<byte> Inner(ReadOnlySpan<byte> text) => IsQuoted(text) ? text[1..^1] : text;

    /// <summary>Writes what a quoted string stands for. Text that is not quoted is written as it is.</summary>
    public static void Unquote(ReadOnlySpan<byte> text, MessageWriter writer)
    {
        if (!IsQuoted(text))
        {
            writer.Write(text);
            return;
        }

        for (int i = 1; i < text.Length - 1; i++)
        {
            if (text[i] == '\\')
            {
                i++;
            }

            writer.Write(text[i]);
        }
    }

    /// <summary>Writes any text as a quoted string. A line end, which cannot be quoted, becomes a space.</summary>
    public static void Quote(ReadOnlySpan<byte> text, MessageWriter writer)
    {
        writer.Write((byte)'"');
        foreach (byte value in text)
        {
            if (value is (byte)'"' or (byte)'\\')
            {
                writer.Write((byte)'\\');
            }

            writer.Write(value is (byte)'\r' or (byte)'\n' ? (byte)' ' : value);
        }

        writer.Write((byte)'"');
    }
}
