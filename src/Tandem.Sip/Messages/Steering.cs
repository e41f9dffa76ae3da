namespace Tandem.Sip;

/// <summary>Reads just enough of a datagram to choose its worker. It agrees with <see cref="Message"/>.</summary>
internal static class Steering
{
    public static bool IsReply(ReadOnlySpan<byte> datagram) => StartLine.IsStatusLine(StartLine.SkipPadding(datagram));

    /// <summary>The value of Call-ID, by which requests are steered. Empty if there is none.</summary>
    public static ReadOnlySpan<byte> FindCallId(ReadOnlySpan<byte> datagram) => FindValue(datagram, HeaderKind.CallId);

    /// <summary>The top Via's branch, by which replies are steered. Empty if there is none.</summary>
    public static ReadOnlySpan<byte> FindBranch(ReadOnlySpan<byte> datagram)
    {
        ReadOnlySpan<byte> value = FindValue(datagram, HeaderKind.Via);
        return Via.TryParse(value, out Via via) ? via.Branch.Of(value) : default;
    }

    private static ReadOnlySpan<byte> FindValue(ReadOnlySpan<byte> datagram, HeaderKind kind)
    {
        ReadOnlySpan<byte> message = StartLine.SkipPadding(datagram);
        var scanner = HeaderScanner.AfterFirstLine(message);
        while (scanner.TryRead(out Header header))
        {
            if (header.Kind == kind)
            {
                return header.Value.Of(message);
            }
        }

        return default;
    }
}
