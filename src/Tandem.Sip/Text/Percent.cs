using System.Buffers;
using System.Globalization;

namespace Tandem.Sip;

/// <summary>The <c>%xx</c> escapes of URIs. Hex digits are written in lower case, as Kamailio does.</summary>
internal static class Percent
{
    private static readonly SearchValues<byte> UserBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.!~*'()&=+$,;?/"u8);

    private static readonly SearchValues<byte> ParameterBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.!~*'()[]/:&+$"u8);

    public static void EscapeUser(ReadOnlySpan<byte> text, MessageWriter writer) => Escape(text, UserBytes, writer);

    public static void EscapeParameter(ReadOnlySpan<byte> text, MessageWriter writer) =>
        Escape(text, ParameterBytes, writer);

    /// <summary>Escapes every byte that is not <paramref name="plain"/>.</summary>
    public static void Escape(ReadOnlySpan<byte> text, SearchValues<byte> plain, MessageWriter writer)
    {
        ReadOnlySpan<byte> digits = "0123456789abcdef"u8;
        int next;
        while ((next = text.IndexOfAnyExcept(plain)) >= 0)
        {
            writer.Write(text[..next]);
            writer.Write([(byte)'%', digits[text[next] >> 4], digits[text[next] & 15]]);
            text = text[(next + 1)..];
        }

        writer.Write(text);
    }

    /// <summary>Decodes a user or a parameter. If an escape is broken, writes nothing and returns false.</summary>
    public static bool TryUnescape(ReadOnlySpan<byte> text, MessageWriter writer)
    {
        int start = writer.Length;
        int next;
        while ((next = text.IndexOf((byte)'%')) >= 0)
        {
            if (next + 2 >= text.Length || !TryDecode(text.Slice(next + 1, 2), out byte value))
            {
                writer.Truncate(start);
                return false;
            }

            writer.Write(text[..next]);
            writer.Write(value);
            text = text[(next + 3)..];
        }

        writer.Write(text);
        return true;
    }

    // The framework's parser would let a trailing NUL pass.
    private static bool TryDecode(ReadOnlySpan<byte> digits, out byte value) =>
        byte.TryParse(digits, NumberStyles.AllowHexSpecifier, null, out value) && digits[1] != 0;
}
