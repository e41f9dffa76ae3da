using System.Globalization;

namespace Tandem.Script.Preprocessing;

/// <summary>The extent and the value of a quoted string.</summary>
internal static class StringLiteral
{
    /// <summary>The length, with both quotes, of the string that starts the text; 0 if it is never closed.</summary>
    public static int Measure(ReadOnlySpan<byte> text)
    {
        for (int i = 1; i < text.Length; i++)
        {
            if (text[i] == text[0])
            {
                return i + 1;
            }

            if (text[i] == '\\' && text[0] == '"')
            {
                i++;
            }
        }

        return 0;
    }

    /// <summary>The value of a literal given with its quotes. Single quotes take no escapes.</summary>
    public static byte[] Decode(ReadOnlySpan<byte> literal)
    {
        var value = new List<byte>(literal.Length);
        ReadOnlySpan<byte> rest = literal[1..^1];
        while (!rest.IsEmpty)
        {
            int used = 1;
            if (rest[0] == '\\' && literal[0] == '"')
            {
                used += AppendEscape(rest[1..], value);
            }
            else if (!rest.StartsWith("\r\n"u8))
            {
                value.Add(rest[0]);
            }

            rest = rest[used..];
        }

        return [.. value];
    }

    // Returns how many bytes after the backslash belong to the escape.
    private static int AppendEscape(ReadOnlySpan<byte> text, List<byte> value)
    {
        if (text.StartsWith("\n"u8) || text.StartsWith("\r\n"u8))
        {
            return text.IndexOf((byte)'\n') + 1;
        }

        int simple = "nrta\"\\"u8.IndexOf(text[0]);
        if (simple >= 0)
        {
            value.Add("\n\r\t\a\"\\"u8[simple]);
            return 1;
        }

        int hex = text[0] == 'x' ? CountLeading(text[1..], "0123456789abcdefABCDEF"u8, 2) : 0;
        if (hex > 0)
        {
            value.Add(byte.Parse(text.Slice(1, hex), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture));
            return 1 + hex;
        }

        // One digit is no octal escape, which leaves \1 to patterns.
        int octal = CountLeading(text, "01234567"u8, 3);
        if (octal < 2)
        {
            value.Add((byte)'\\');
            return 0;
        }

        int code = 0;
        foreach (byte digit in text[..octal])
        {
            code = (code * 8) + (digit - '0');
        }

        value.Add((byte)code);
        return octal;
    }

    private static int CountLeading(ReadOnlySpan<byte> text, ReadOnlySpan<byte> digits, int most)
    {
        int count = 0;
        while (count < Math.Min(most, text.Length) && digits.Contains(text[count]))
        {
            count++;
        }

        return count;
    }
}
