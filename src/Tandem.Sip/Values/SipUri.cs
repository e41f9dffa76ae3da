namespace Tandem.Sip;

internal enum UriScheme : byte
{
    None,
    Sip,
    Sips,
    Tel,
    Tels,
    Urn,
}

/// <summary>
/// The parts of a URI (RFC 3261 19.1), escapes left as they are. Like Kamailio, it gives a tel URI's number as the
/// user, and <c>urn:a:b</c> as user and host. A known parameter that has no value is present and empty.
/// </summary>
internal struct SipUri
{
    public Extent Whole { get; private set; }

    public UriScheme Scheme { get; private set; }

    /// <summary>Without the colon.</summary>
    public Extent SchemeName { get; private set; }

    public Extent User { get; private set; }

    public Extent Password { get; private set; }

    /// <summary>An IPv6 address keeps its brackets.</summary>
    public Extent Host { get; private set; }

    public Extent PortText { get; private set; }

    /// <summary>0 if there is none.</summary>
    public int Port { get; private set; }

    /// <summary>Without the first semicolon.</summary>
    public Extent Parameters { get; private set; }

    /// <summary>Without the question mark.</summary>
    public Extent Headers { get; private set; }

    /// <summary>What the <c>transport</c> parameter names; None without one, whatever the scheme.</summary>
    public Transport Transport { get; private set; }

    public Extent TransportText { get; private set; }

    /// <summary>The value of <c>user</c>.</summary>
    public Extent UserParameter { get; private set; }

    /// <summary>True for a tel URI and for <c>user=phone</c>.</summary>
    public bool IsPhone { get; private set; }

    /// <summary>The user, which for a phone ends before its own parameters. This is <c>$rU</c>.</summary>
    public Extent Subscriber { get; private set; }

    /// <summary>The same URI, with <c>user=phone</c> taken as just another parameter.</summary>
    public readonly SipUri IgnoringUserPhone() => IsSip ? this with { IsPhone = false, Subscriber = User } : this;

    public Extent Maddr { get; private set; }

    public Extent Ttl { get; private set; }

    public Extent Method { get; private set; }

    public Extent Lr { get; private set; }

    public Extent R2 { get; private set; }

    public Extent Gr { get; private set; }

    public Extent Ob { get; private set; }

    public readonly bool IsSecure => Scheme is UriScheme.Sips or UriScheme.Tels;

    public readonly bool IsSip => Scheme is UriScheme.Sip or UriScheme.Sips;

    public readonly Extent HostPort => PortText.IsPresent ? Extent.Between(Host.Start, PortText.End) : Host;

    public static bool TryParse(ReadOnlySpan<byte> text, out SipUri uri) => TryParse(text, Extent.All(text), out uri);

    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out SipUri uri)
    {
        uri = default;
        uri.Whole = within;
        if (uri.Read(text[..within.End], within.Start))
        {
            return true;
        }

        uri = default;
        return false;
    }

    public readonly Parameter FindParameter(ReadOnlySpan<byte> text, ReadOnlySpan<byte> name) =>
        new ParameterList(text, Parameters).Find(name);

    private static UriScheme ParseScheme(ReadOnlySpan<byte> name) => name.Length switch
    {
        3 when AsciiText.EqualsIgnoreCase(name, "sip"u8) => UriScheme.Sip,
        4 when AsciiText.EqualsIgnoreCase(name, "sips"u8) => UriScheme.Sips,
        3 when AsciiText.EqualsIgnoreCase(name, "tel"u8) => UriScheme.Tel,
        4 when AsciiText.EqualsIgnoreCase(name, "tels"u8) => UriScheme.Tels,
        3 when AsciiText.EqualsIgnoreCase(name, "urn"u8) => UriScheme.Urn,
        _ => UriScheme.None,
    };

    private bool Read(ReadOnlySpan<byte> text, int start)
    {
        int colon = AsciiText.SkipTo(text, start, (byte)':');
        SchemeName = Extent.Between(start, colon);
        Scheme = ParseScheme(SchemeName.Of(text));

        // A URI ends up in a start line or a header, where a line end would begin a new one.
        if (Scheme == UriScheme.None || colon == text.Length || text[colon..].ContainsAny((byte)'\r', (byte)'\n'))
        {
            return false;
        }

        int end = IsSip ? ReadAuthority(text, colon + 1) : ReadName(text, colon + 1);
        if (end < 0 || !ReadTail(text, end))
        {
            return false;
        }

        IsPhone = Scheme is UriScheme.Tel or UriScheme.Tels
            || AsciiText.EqualsIgnoreCase(UserParameter.Of(text), "phone"u8);
        int semicolon = IsPhone ? User.Of(text).IndexOf((byte)';') : -1;
        Subscriber = semicolon < 0 ? User : new Extent(User.Start, semicolon);
        return true;
    }

    private int ReadName(ReadOnlySpan<byte> text, int start)
    {
        int length = text[start..].IndexOfAny((byte)';', (byte)'?');
        int end = length < 0 ? text.Length : start + length;
        int colon = Scheme == UriScheme.Urn ? AsciiText.SkipTo(text[..end], start, (byte)':') : end;
        User = Extent.Between(start, colon);
        Host = colon < end ? Extent.Between(colon + 1, end) : default;
        return User.IsEmpty ? -1 : end;
    }

    private int ReadAuthority(ReadOnlySpan<byte> text, int start)
    {
        int at = AsciiText.SkipTo(text, start, (byte)'@');
        if (at < text.Length)
        {
            int colon = AsciiText.SkipTo(text[..at], start, (byte)':');
            User = Extent.Between(start, colon);
            Password = colon < at ? Extent.Between(colon + 1, at) : default;
            start = at + 1;
            if (User.IsEmpty || Password.Of(text).Contains((byte)':') || text[start..].Contains((byte)'@'))
            {
                return -1;
            }
        }

        Host = Extent.Between(start, HostSyntax.Skip(text, start));
        if (Host.IsEmpty || !AsciiText.IsAt(text, Host.End, ':'))
        {
            return Host.IsEmpty ? -1 : Host.End;
        }

        PortText = Extent.Between(Host.End + 1, AsciiText.SkipDigits(text, Host.End + 1));
        bool valid = HostSyntax.TryParsePort(PortText.Of(text), out int port);
        Port = port;
        return valid || PortText.IsEmpty ? PortText.End : -1;
    }

    private bool ReadTail(ReadOnlySpan<byte> text, int position)
    {
        if (AsciiText.IsAt(text, position, ';'))
        {
            Parameters = Extent.Between(position + 1, AsciiText.SkipTo(text, position, (byte)'?'));
            position = Parameters.End;
            foreach (Parameter parameter in new ParameterList(text, Parameters))
            {
                Note(parameter.Name.Of(text), parameter.ValueOrEmpty);
            }

            Transport = TransportName.Parse(TransportText.Of(text));
        }

        if (AsciiText.IsAt(text, position, '?'))
        {
            Headers = Extent.Between(position + 1, text.Length);
            return true;
        }

        return position == text.Length;
    }

    private void Note(ReadOnlySpan<byte> name, Extent value)
    {
        switch (name.Length)
        {
            case 2 when AsciiText.EqualsIgnoreCase(name, "lr"u8):
                Lr = value;
                break;
            case 2 when AsciiText.EqualsIgnoreCase(name, "r2"u8):
                R2 = value;
                break;
            case 2 when AsciiText.EqualsIgnoreCase(name, "gr"u8):
                Gr = value;
                break;
            case 2 when AsciiText.EqualsIgnoreCase(name, "ob"u8):
                Ob = value;
                break;
            case 3 when AsciiText.EqualsIgnoreCase(name, "ttl"u8):
                Ttl = value;
                break;
            case 4 when AsciiText.EqualsIgnoreCase(name, "user"u8):
                UserParameter = value;
                break;
            case 5 when AsciiText.EqualsIgnoreCase(name, "maddr"u8):
                Maddr = value;
                break;
            case 6 when AsciiText.EqualsIgnoreCase(name, "method"u8):
                Method = value;
                break;
            case 9 when AsciiText.EqualsIgnoreCase(name, "transport"u8):
                TransportText = value;
                break;
        }
    }
}
