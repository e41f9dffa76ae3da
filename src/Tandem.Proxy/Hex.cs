namespace Tandem.Proxy;

/// <summary>Numbers of a fixed width in lower-case hexadecimal, as branches and tags hold them.</summary>
internal static class Hex
{
    public static void Write(ulong number, int digits, MessageWriter writer)
    {
        Write(number, writer.GetSpan(digits)[..digits]);
        writer.Advance(digits);
    }

    public static void Write(ulong number, Span<byte> digits)
    {
        for (int i = digits.Length - 1; i >= 0; i--, number >>= 4)
        {
            digits[i] = "0123456789abcdef"u8[(int)(number & 15)];
        }
    }

    public static bool TryParse(ReadOnlySpan<byte> digits, out uint number) =>
        System.Buffers.Text.Utf8Parser.TryParse(digits, out number, out int length, 'x') && length == digits.Length;
}
