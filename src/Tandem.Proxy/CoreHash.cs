namespace Tandem.Proxy;

/// <summary>The hash by which Kamailio spreads calls. Servers of both kinds in one fleet must agree on it.</summary>
internal static class CoreHash
{
    public static uint Of(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second = default)
    {
        uint sum = Sum(first) + Sum(second);
        return sum + (sum >> 11) + (sum >> 13) + (sum >> 23);
    }

    private static uint Sum(ReadOnlySpan<byte> text)
    {
        uint sum = 0;
        for (int at = 0; at < text.Length; at += 4)
        {
            uint word = 0;
            foreach (byte each in text.Slice(at, Math.Min(4, text.Length - at)))
            {
                // Kamailio on x86 counts a byte above 127 as negative (own/pv/string-edges.flow).
                word = (word << 8) + (uint)(sbyte)each;
            }

            sum += word ^ (word >> 3);
        }

        return sum;
    }
}
