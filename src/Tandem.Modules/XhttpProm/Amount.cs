using System.Buffers.Text;

namespace Tandem.Modules.XhttpProm;

/// <summary>The number for a gauge or a histogram, which comes as text because a script has no fractions.</summary>
internal static class Amount
{
    /// <summary>As in Kamailio, the number that the text starts with, or 0 (own/xhttp_prom/lenience.flow).</summary>
    public static double Of(Text text)
    {
        ReadOnlySpan<byte> rest = text.Trim().Span;
        int exponent = rest.IndexOfAny("eE"u8);
        bool isRead = Utf8Parser.TryParse(rest, out double amount, out _)
            || (exponent > 0 && Utf8Parser.TryParse(rest[..exponent], out amount, out _));
        return isRead && double.IsFinite(amount) ? amount : 0;
    }
}
