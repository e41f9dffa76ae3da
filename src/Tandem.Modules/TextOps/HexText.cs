using Tandem.Modules.Pv;

namespace Tandem.Modules.TextOps;

/// <summary>A body that is written as hexadecimal digits.</summary>
internal static class HexText
{
    /// <summary>Passes over spaces and tabs between the pairs of digits. Logs anything else.</summary>
    public static bool TryDecode(Run run, Text digits, out Text bytes)
    {
        TextBuilder decoded = run.Arena.NewText();
        for (ReadOnlySpan<byte> rest = SkipBlanks(digits.Span); !rest.IsEmpty; rest = SkipBlanks(rest[2..]))
        {
            if (!HexPairs.TryRead(rest, out byte value))
            {
                decoded.Discard();
                run.Error($"at offset {digits.Length - rest.Length}: expected two hexadecimal digits");
                bytes = default;
                return false;
            }

            decoded.Append([value], digits.Origin);
        }

        bytes = decoded.Finish();
        return true;
    }

    private static ReadOnlySpan<byte> SkipBlanks(ReadOnlySpan<byte> text) => text.TrimStart(" \t"u8);
}
