namespace Tandem.Modules.Pv;

/// <summary>A byte as two hexadecimal digits, which are written in lower case.</summary>
internal static class HexPairs
{
    private const string Digits = "0123456789abcdef";

    public static TextBuilder AppendHex(this TextBuilder text, byte value) =>
        text.Append(Digits[value >> 4]).Append(Digits[value & 15]);

    /// <summary>Reads the two digits that start the text.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, out byte value)
    {
        int high = text.Length < 2 ? -1 : Digits.IndexOf((char)AsciiText.ToLower(text[0]));
        int low = high < 0 ? -1 : Digits.IndexOf((char)AsciiText.ToLower(text[1]));
        value = (byte)((high << 4) | low);
        return low >= 0;
    }
}
