using System.Buffers;

namespace Tandem.Modules.Pv;

/// <summary>Bytes as one number in base 58. Each leading zero byte is one leading <c>1</c>.</summary>
internal static class Base58
{
    /// <summary>The work grows with the square of the length, so it is bounded.</summary>
    public const int MaxLength = 1024;

    // A byte takes log(256) / log(58) = 1.37 digits.
    private const int MaxDigits = (MaxLength * 137 / 100) + 1;

    private static readonly SearchValues<byte> Digits = SearchValues.Create(Alphabet);

    private static ReadOnlySpan<byte> Alphabet => "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz"u8;

    public static bool TryEncode(ReadOnlySpan<byte> bytes, TextBuilder result)
    {
        if (bytes.Length > MaxLength)
        {
            return false;
        }

        foreach (byte digit in Convert(bytes, 256, Alphabet.Length, stackalloc byte[MaxDigits]))
        {
            result.Append([Alphabet[digit]]);
        }

        return true;
    }

    public static bool TryDecode(ReadOnlySpan<byte> text, TextBuilder result)
    {
        if (text.Length > MaxDigits || text.ContainsAnyExcept(Digits))
        {
            return false;
        }

        Span<byte> digits = stackalloc byte[text.Length];
        for (int i = 0; i < text.Length; i++)
        {
            digits[i] = (byte)Alphabet.IndexOf(text[i]);
        }

        result.Append(Convert(digits, Alphabet.Length, 256, stackalloc byte[MaxDigits]));
        return true;
    }

    /// <summary>Gives the digits in the other base, highest first, at the end of <paramref name="room"/>.</summary>
    private static Span<byte> Convert(ReadOnlySpan<byte> digits, int from, int to, Span<byte> room)
    {
        room.Clear();
        int start = room.Length;
        foreach (byte digit in digits)
        {
            int at = room.Length;
            for (int carry = digit; carry > 0 || at > start; carry /= to)
            {
                carry += room[--at] * from;
                room[at] = (byte)(carry % to);
            }

            start = at;
        }

        int zeros = digits.Length - digits.TrimStart((byte)0).Length;
        return room[(start - zeros)..];
    }
}
