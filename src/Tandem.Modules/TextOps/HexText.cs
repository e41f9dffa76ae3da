using Tandem.Modules.Pv;

namespace Tandem.Modules.TextOps;

/// <summary>A body that is written as hexadecimal digits.</summary>
internal static class HexText
{
    /// <summary>Passes over white space. Logs anything else that is no pair of digits.</summary>
    public static bool TryDecode(Run run, Text digits, out Text bytes)
    {
        ReadOnlySpan<byte> text = digits.Span;
        TextBuilder decoded = run.Arena.NewText();
        decoded.Origin = digits.Origin;
        for (int high = AsciiText.SkipSpace(text, 0); high < text.Length;)
        {
            int low = AsciiText.SkipSpace(text, high + 1);
            if (low == text.Length || !HexPairs.TryRead([text[high], text[low]], out byte value))
            {
                decoded.Discard();
                run.Error($"at offset {high}: expected two hexadecimal digits");
                bytes = default;
                return false;
            }

            decoded.Append([value], decoded.Origin);
            high = AsciiText.SkipSpace(text, low + 1);
        }

        bytes = decoded.Finish();
        return true;
    }
}
