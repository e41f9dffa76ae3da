using System.Buffers;

namespace Tandem.Sip;

/// <summary>The host of a URI or a Via: a name, an IPv4 address, or an IPv6 address in brackets.</summary>
internal static class HostSyntax
{
    // An underscore is not legal in a host name, but container networks are full of them.
    private static readonly SearchValues<byte> NameBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._"u8);

    private static readonly SearchValues<byte> AddressBytes = SearchValues.Create("0123456789abcdefABCDEF:."u8);

    /// <summary>The offset after the host at <paramref name="start"/>; the same offset if none is there.</summary>
    public static int Skip(ReadOnlySpan<byte> text, int start)
    {
        if (!AsciiText.IsAt(text, start, '['))
        {
            return AsciiText.Skip(text, start, NameBytes);
        }

        int close = AsciiText.Skip(text, start + 1, AddressBytes);
        return close > start + 1 && AsciiText.IsAt(text, close, ']') ? close + 1 : start;
    }

    public static bool TryParsePort(ReadOnlySpan<byte> text, out int port)
    {
        bool valid = AsciiText.TryParseNumber(text, out int number) && number <= ushort.MaxValue;
        port = valid ? number : 0;
        return valid;
    }
}
