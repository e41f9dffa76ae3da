namespace Tandem.Sip;

/// <summary>A request line or a status line (RFC 3261 7.1, 7.2). The parts of the other sort are absent.</summary>
internal struct StartLine
{
    /// <summary>Without its line end.</summary>
    public Extent Whole { get; private set; }

    public Extent MethodName { get; private set; }

    public Extent RequestUri { get; private set; }

    public Extent Version { get; private set; }

    public Extent StatusText { get; private set; }

    public Extent Reason { get; private set; }

    public SipMethod Method { get; private set; }

    public int StatusCode { get; private set; }

    public bool IsHttp { get; private set; }

    /// <summary>The datagram from its start line on. Line ends and NULs before that are keep-alives.</summary>
    public static ReadOnlySpan<byte> SkipPadding(ReadOnlySpan<byte> datagram)
    {
        int start = 0;
        while (start < datagram.Length && (datagram[start] == 0 || AsciiText.IsSpace(datagram[start])))
        {
            start++;
        }

        return datagram[start..];
    }

    public static bool IsStatusLine(ReadOnlySpan<byte> message) => AsciiText.StartsWithIgnoreCase(message, "SIP/"u8);

    /// <summary>Reads the line at the start of <paramref name="message"/>, which must have its line end.</summary>
    public static ParseError Parse(ReadOnlySpan<byte> message, out StartLine line, bool acceptsHttp = false)
    {
        line = default;
        int end = message.IndexOfAny((byte)'\r', (byte)'\n');
        if (end < 0 || (message[end] == '\r' && !AsciiText.IsAt(message, end + 1, '\n')))
        {
            return ParseError.BadFirstLine;
        }

        line.Whole = new Extent(0, end);
        return IsStatusLine(message)
            ? line.ReadStatus(message[..end])
            : line.ReadRequest(message[..end], acceptsHttp);
    }

    private ParseError ReadStatus(ReadOnlySpan<byte> text)
    {
        if (!AsciiText.StartsWithIgnoreCase(text, "SIP/2.0 "u8))
        {
            return ParseError.BadFirstLine;
        }

        Version = new Extent(0, "SIP/2.0"u8.Length);
        StatusText = Extent.Between(Version.End + 1, AsciiText.SkipTo(text, Version.End + 1, (byte)' '));
        if (StatusText.Length != 3 || !AsciiText.TryParseNumber(StatusText.Of(text), out int code) || code < 100)
        {
            return ParseError.BadStatusCode;
        }

        StatusCode = code;
        Reason = Extent.Between(Math.Min(StatusText.End + 1, text.Length), text.Length);
        return ParseError.None;
    }

    private ParseError ReadRequest(ReadOnlySpan<byte> text, bool acceptsHttp)
    {
        MethodName = new Extent(0, AsciiText.SkipToken(text, 0));
        if (MethodName.IsEmpty || !AsciiText.IsAt(text, MethodName.End, ' '))
        {
            return ParseError.BadFirstLine;
        }

        RequestUri = Extent.Between(MethodName.End + 1, AsciiText.SkipTo(text, MethodName.End + 1, (byte)' '));
        if (RequestUri.IsEmpty || RequestUri.End == text.Length)
        {
            return ParseError.BadFirstLine;
        }

        Version = AsciiText.Trim(text, Extent.Between(RequestUri.End + 1, text.Length));
        bool isSip = AsciiText.StartsWithIgnoreCase(text[(RequestUri.End + 1)..], "SIP/"u8);
        IsHttp = acceptsHttp && Version.Of(text).StartsWith("HTTP/"u8);
        if (!(isSip || IsHttp) || Version.Of(text).Contains((byte)' '))
        {
            return ParseError.BadFirstLine;
        }

        Method = SipMethodName.Parse(MethodName.Of(text));
        return ParseError.None;
    }
}
