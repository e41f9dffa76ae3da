using System.Buffers;
using System.Text;

namespace Tandem.Data;

/// <summary>Decides what a message may put into a query where no quotes hold it.</summary>
internal static class UnquotedText
{
    private static readonly SearchValues<byte> InName =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"u8);

    private static readonly SearchValues<byte> HexDigits = SearchValues.Create("0123456789abcdefABCDEF"u8);

    private static readonly string[] BeforeNames = ["from", "join", "into", "update", "table", "by"];

    /// <summary>True for numbers with commas between, and for one word where the script expects a name.</summary>
    public static bool IsHarmless(ReadOnlySpan<byte> before, ReadOnlySpan<byte> text, ReadOnlySpan<byte> after)
    {
        if (!text.ContainsAnyExcept(InName) && IsPlaceOfName(before, after))
        {
            return true;
        }

        if (before.EndsWith("0x"u8) && !text.ContainsAnyExcept(HexDigits))
        {
            return true;
        }

        // Two minus signs would start a comment.
        if (before is [.., (byte)'-'] && text is [(byte)'-' or (byte)' ', ..])
        {
            return false;
        }

        foreach (Range item in text.Split((byte)','))
        {
            if (!IsNumber(text[item].Trim((byte)' ')))
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsPlaceOfName(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        ReadOnlySpan<byte> trimmed = before.TrimEnd(" \t\r\n"u8);
        ReadOnlySpan<byte> word = trimmed[(trimmed.LastIndexOfAnyExcept(InName) + 1)..];
        bool continuesName = trimmed.Length == before.Length && !word.IsEmpty && !char.IsAsciiDigit((char)word[0]);
        if (after is [(byte)'\'', ..])
        {
            // A letter before a quote changes how the literal is read.
            return false;
        }

        foreach (string keyword in BeforeNames)
        {
            if (Ascii.EqualsIgnoreCase(word, keyword))
            {
                return true;
            }
        }

        return continuesName || after is [(byte)'_', ..];
    }

    private static bool IsNumber(ReadOnlySpan<byte> text)
    {
        text = text is [(byte)'+' or (byte)'-', ..] ? text[1..] : text;
        int point = text.IndexOf((byte)'.');
        return point < 0 ? AreDigits(text) : AreDigits(text[..point]) && AreDigits(text[(point + 1)..]);
    }

    private static bool AreDigits(ReadOnlySpan<byte> text) =>
        !text.IsEmpty && !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
}
