namespace Tandem.Sip;

/// <summary>The <c>IN IP4 192.0.2.1</c> of a line. Both parts are absent if the line has no address.</summary>
/// <param name="Family"><c>IP4</c> or <c>IP6</c>.</param>
internal readonly record struct SdpAddress(Extent Family, Extent Host)
{
    public bool IsPresent => Host.IsPresent;

    /// <summary>From the family to the end of the host.</summary>
    public Extent Whole => Extent.Between(Family.Start, Host.End);

    public static SdpAddress OfConnection(ReadOnlySpan<byte> text, Extent value) => At(text, value, 1);

    public static SdpAddress OfOrigin(ReadOnlySpan<byte> text, Extent value) => At(text, value, 4);

    /// <summary>Of an <c>a=rtcp</c> line (RFC 3605).</summary>
    public static SdpAddress OfRtcp(ReadOnlySpan<byte> text, Extent value) => At(text, value, 2);

    public bool IsV6(ReadOnlySpan<byte> text) => AsciiText.EqualsIgnoreCase(Family.Of(text), "IP6"u8);

    /// <summary>RFC 2543 put a call on hold with an address of all zeros.</summary>
    public bool IsOnHold(ReadOnlySpan<byte> text) =>
        Host.Of(text).SequenceEqual("0.0.0.0"u8) || Host.Of(text).SequenceEqual("::"u8);

    private static SdpAddress At(ReadOnlySpan<byte> text, Extent value, int field) =>
        Sdp.Field(text, value, field + 1) is { IsPresent: true } host
            ? new SdpAddress(Sdp.Field(text, value, field), host)
            : default;
}
