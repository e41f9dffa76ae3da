using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Tandem.Sip;

/// <summary>The lexical rules that all the parsers share (RFC 3261 25.1).</summary>
internal static class AsciiText
{
    private static readonly SearchValues<byte> TokenBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-.!%*_+`'~"u8);

    /// <summary>Line ends count as space: inside a value they can only be part of a fold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsSpace(byte value) =>
        value <= ' ' && value is (byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n';

    public static bool IsDigit(byte value) => (uint)(value - '0') <= 9;

    public static bool IsToken(ReadOnlySpan<byte> text) => !text.IsEmpty && !text.ContainsAnyExcept(TokenBytes);

    /// <summary>The first offset from <paramref name="position"/> that is not space, or the text's length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int SkipSpace(ReadOnlySpan<byte> text, int position)
    {
        while (position < text.Length && IsSpace(text[position]))
        {
            position++;
        }

        return position;
    }

    public static int SkipDigits(ReadOnlySpan<byte> text, int position)
    {
        while (position < text.Length && IsDigit(text[position]))
        {
            position++;
        }

        return position;
    }

    public static int SkipToken(ReadOnlySpan<byte> text, int position) => Skip(text, position, TokenBytes);

    public static int Skip(ReadOnlySpan<byte> text, int position, SearchValues<byte> allowed)
    {
        int length = text[position..].IndexOfAnyExcept(allowed);
        return length < 0 ? text.Length : position + length;
    }

    /// <summary>The offset of the next <paramref name="value"/>, or the text's length.</summary>
    public static int SkipTo(ReadOnlySpan<byte> text, int position, byte value)
    {
        int length = text[position..].IndexOf(value);
        return length < 0 ? text.Length : position + length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAt(ReadOnlySpan<byte> text, int position, char expected) =>
        (uint)position < (uint)text.Length && text[position] == expected;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Extent Trim(ReadOnlySpan<byte> text, Extent within)
    {
        int start = within.Start;
        int end = within.End;
        while (end > start && IsSpace(text[end - 1]))
        {
            end--;
        }

        while (start < end && IsSpace(text[start]))
        {
            start++;
        }

        return Extent.Between(start, end);
    }

    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text) => Trim(text, Extent.All(text)).Of(text);

    /// <summary>Unlike <see cref="Ascii"/>'s own, this finds equal bytes above 127 equal.</summary>
    public static bool EqualsIgnoreCase(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        if (left.Length != right.Length)
        {
            return false;
        }

        for (int i = 0; i < left.Length; i++)
        {
            if (left[i] != right[i] && ToLower(left[i]) != ToLower(right[i]))
            {
                return false;
            }
        }

        return true;
    }

    public static bool StartsWithIgnoreCase(ReadOnlySpan<byte> text, ReadOnlySpan<byte> prefix) =>
        text.Length >= prefix.Length && EqualsIgnoreCase(text[..prefix.Length], prefix);

    public static byte ToLower(byte value) => (uint)(value - 'A') <= 'Z' - 'A' ? (byte)(value | 0x20) : value;

    /// <summary>Digits only, with no sign or space. Fails if the number does not fit.</summary>
    public static bool TryParseNumber(ReadOnlySpan<byte> text, out long number)
    {
        number = 0;
        long sum = 0;
        foreach (byte value in text)
        {
            int digit = value - '0';
            if ((uint)digit > 9 || (sum >= long.MaxValue / 10 && sum > (long.MaxValue - digit) / 10))
            {
                return false;
            }

            sum = (sum * 10) + digit;
        }

        number = sum;
        return !text.IsEmpty;
    }

    /// <summary>Digits only, with no sign or space. Fails if the number does not fit.</summary>
    public static bool TryParseNumber(ReadOnlySpan<byte> text, out int number)
    {
        bool fits = TryParseNumber(text, out long wide) && wide <= int.MaxValue;
        number = fits ? (int)wide : 0;
        return fits;
    }
}
