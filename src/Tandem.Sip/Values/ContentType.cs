namespace Tandem.Sip;

/// <summary>A media type, as in Content-Type or one item of Accept.</summary>
/// <param name="Parameters">Without the first semicolon.</param>
internal readonly record struct ContentType(Extent Type, Extent Subtype, Extent Parameters)
{
    public static bool TryParse(ReadOnlySpan<byte> text, out ContentType type) =>
        TryParse(text, Extent.All(text), out type);

    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out ContentType type)
    {
        type = default;
        text = text[..within.End];
        int end = AsciiText.SkipTo(text, within.Start, (byte)';');
        int slash = AsciiText.SkipTo(text, within.Start, (byte)'/');
        if (slash >= end)
        {
            return false;
        }

        Extent major = AsciiText.Trim(text, Extent.Between(within.Start, slash));
        Extent minor = AsciiText.Trim(text, Extent.Between(slash + 1, end));
        if (!AsciiText.IsToken(major.Of(text)) || !AsciiText.IsToken(minor.Of(text)))
        {
            return false;
        }

        type = new ContentType(major, minor, end < text.Length ? Extent.Between(end + 1, text.Length) : default);
        return true;
    }

    public bool Is(ReadOnlySpan<byte> text, ReadOnlySpan<byte> type, ReadOnlySpan<byte> subtype) =>
        AsciiText.EqualsIgnoreCase(Type.Of(text), type) && AsciiText.EqualsIgnoreCase(Subtype.Of(text), subtype);

    public bool IsSdp(ReadOnlySpan<byte> text) => Is(text, "application"u8, "sdp"u8);

    public bool IsMultipart(ReadOnlySpan<byte> text) => AsciiText.EqualsIgnoreCase(Type.Of(text), "multipart"u8);

    /// <summary>The boundary of a multipart body, less its quotes. Absent if there is none.</summary>
    public Extent Boundary(ReadOnlySpan<byte> text) => new ParameterList(text, Parameters).Find("boundary"u8).Value;
}
