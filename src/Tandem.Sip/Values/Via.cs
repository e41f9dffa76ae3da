using System.Buffers;

namespace Tandem.Sip;

/// <summary>One value of a Via header (RFC 3261 20.42). Of a repeated parameter, the first counts.</summary>
internal struct Via
{
    private static readonly SearchValues<byte> ValueEnds = SearchValues.Create(";, \t\r\n\""u8);

    /// <summary>Begins every branch that is unique as RFC 3261 8.1.1.7 asks.</summary>
    public static ReadOnlySpan<byte> MagicCookie => "z9hG4bK"u8;

    /// <summary>From the protocol to the end of the last parameter.</summary>
    public Extent Whole { get; private set; }

    /// <summary>The <c>SIP</c> of <c>SIP/2.0/UDP</c>.</summary>
    public Extent Protocol { get; private set; }

    public Extent Version { get; private set; }

    public Extent TransportText { get; private set; }

    public Transport Transport { get; private set; }

    /// <summary>An IPv6 address keeps its brackets.</summary>
    public Extent Host { get; private set; }

    public Extent PortText { get; private set; }

    /// <summary>0 if there is none, or it is out of range.</summary>
    public int Port { get; private set; }

    /// <summary>Without the first semicolon.</summary>
    public Extent Parameters { get; private set; }

    /// <summary>The value of <c>branch</c>.</summary>
    public Extent Branch { get; private set; }

    public Parameter Received { get; private set; }

    public Parameter Rport { get; private set; }

    /// <summary>The value of <c>i</c>, with which a proxy finds the connection that a request came over.</summary>
    public Extent ConnectionId { get; private set; }

    public bool HasAlias { get; private set; }

    /// <summary>The rest of the header after the comma. Absent if this is its last value.</summary>
    public Extent Next { get; private set; }

    /// <summary>Host and port.</summary>
    public readonly Extent SentBy => PortText.IsPresent ? Extent.Between(Host.Start, PortText.End) : Host;

    public static bool TryParse(ReadOnlySpan<byte> text, out Via via) => TryParse(text, Extent.All(text), out via);

    /// <summary>Reads the first value in <paramref name="within"/>.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out Via via)
    {
        via = default;
        text = text[..within.End];
        if (via.ReadProtocol(text, AsciiText.SkipSpace(text, within.Start))
            && via.ReadSentBy(text)
            && via.ReadParameters(text)
            && via.ReadEnd(text))
        {
            return true;
        }

        via = default;
        return false;
    }

    public readonly Parameter FindParameter(ReadOnlySpan<byte> text, ReadOnlySpan<byte> name) =>
        new ParameterList(text, Parameters).Find(name);

    private static Extent TokenAt(ReadOnlySpan<byte> text, int start) =>
        Extent.Between(start, AsciiText.SkipToken(text, start));

    // Passes a delimiter and the space around it, or leaves the position alone.
    private static bool TryPass(ReadOnlySpan<byte> text, ref int position, char delimiter)
    {
        int at = AsciiText.SkipSpace(text, position);
        if (!AsciiText.IsAt(text, at, delimiter))
        {
            return false;
        }

        position = AsciiText.SkipSpace(text, at + 1);
        return true;
    }

    private static Extent TokenAfterSlash(ReadOnlySpan<byte> text, int position) =>
        TryPass(text, ref position, '/') ? TokenAt(text, position) : default;

    private static bool TryReadParameter(ReadOnlySpan<byte> text, int start, out Parameter parameter)
    {
        Extent name = TokenAt(text, start);
        int position = name.End;
        if (!TryPass(text, ref position, '='))
        {
            parameter = new Parameter(name, default);
            return !name.IsEmpty;
        }

        bool quoted = AsciiText.IsAt(text, position, '"');
        int length = text[position..].IndexOfAny(ValueEnds);
        int end = quoted ? QuotedString.Skip(text, position) : length < 0 ? text.Length : position + length;
        parameter = new Parameter(name, Extent.Between(position, end), quoted);
        return !name.IsEmpty && end >= 0;
    }

    private bool ReadProtocol(ReadOnlySpan<byte> text, int start)
    {
        if (text[start..].StartsWith("SIP/2.0/UDP "u8))
        {
            Protocol = new Extent(start, 3);
            Version = new Extent(start + 4, 3);
            TransportText = new Extent(start + 8, 3);
            Transport = Transport.Udp;
            return true;
        }

        Protocol = TokenAt(text, start);
        Version = TokenAfterSlash(text, Protocol.End);
        if (!AsciiText.EqualsIgnoreCase(Protocol.Of(text), "SIP"u8) || !Version.Of(text).SequenceEqual("2.0"u8))
        {
            return false;
        }

        TransportText = TokenAfterSlash(text, Version.End);
        Transport = TransportName.Parse(TransportText.Of(text));
        return !TransportText.IsEmpty;
    }

    private bool ReadSentBy(ReadOnlySpan<byte> text)
    {
        int start = AsciiText.SkipSpace(text, TransportText.End);
        int position = HostSyntax.Skip(text, start);
        Host = Extent.Between(start, position);
        if (!TryPass(text, ref position, ':'))
        {
            return !Host.IsEmpty;
        }

        PortText = Extent.Between(position, AsciiText.SkipDigits(text, position));
        Port = HostSyntax.TryParsePort(PortText.Of(text), out int port) ? port : 0;
        return !Host.IsEmpty && !PortText.IsEmpty;
    }

    private bool ReadParameters(ReadOnlySpan<byte> text)
    {
        int position = SentBy.End;
        while (TryPass(text, ref position, ';'))
        {
            if (!TryReadParameter(text, position, out Parameter parameter))
            {
                return false;
            }

            Parameters = Extent.Between(Parameters.IsPresent ? Parameters.Start : position, parameter.Whole.End);
            position = Parameters.End;
            Note(parameter.Name.Of(text), parameter);
        }

        Whole = Extent.Between(Protocol.Start, position);
        return true;
    }

    private bool ReadEnd(ReadOnlySpan<byte> text)
    {
        int position = AsciiText.SkipSpace(text, Whole.End);

        // RFC 2543 allowed a comment here.
        if (position > Whole.End && AsciiText.IsAt(text, position, '('))
        {
            position = AsciiText.SkipSpace(text, AsciiText.SkipTo(text, position, (byte)')') + 1);
        }

        if (TryPass(text, ref position, ','))
        {
            Next = Extent.Between(position, text.Length);
            return !Next.IsEmpty;
        }

        return position == text.Length;
    }

    private void Note(ReadOnlySpan<byte> name, in Parameter parameter)
    {
        switch (name.Length)
        {
            case 6 when !Branch.IsPresent && AsciiText.EqualsIgnoreCase(name, "branch"u8):
                Branch = parameter.ValueOrEmpty;
                break;
            case 5 when !Rport.IsPresent && AsciiText.EqualsIgnoreCase(name, "rport"u8):
                Rport = parameter;
                break;
            case 8 when !Received.IsPresent && AsciiText.EqualsIgnoreCase(name, "received"u8):
                Received = parameter;
                break;
            case 1 when !ConnectionId.IsPresent && AsciiText.EqualsIgnoreCase(name, "i"u8):
                ConnectionId = parameter.ValueOrEmpty;
                break;
            case 5 when AsciiText.EqualsIgnoreCase(name, "alias"u8):
                HasAlias = true;
                break;
        }
    }
}
