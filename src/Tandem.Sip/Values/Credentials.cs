namespace Tandem.Sip;

/// <summary>
/// The parameters of a Digest answer or challenge (RFC 3261 22.4), less their quotes. Which of them must be there
/// is for the caller to say.
/// </summary>
internal struct Credentials
{
    /// <summary>All of them, for a <see cref="ParameterList"/> that is separated by commas.</summary>
    public Extent Parameters { get; private set; }

    public Extent Username { get; private set; }

    /// <summary>The username up to any <c>@</c>.</summary>
    public Extent User { get; private set; }

    /// <summary>The username after its <c>@</c>.</summary>
    public Extent Domain { get; private set; }

    public Extent Realm { get; private set; }

    public Extent Nonce { get; private set; }

    public Extent Uri { get; private set; }

    public Extent Response { get; private set; }

    public Extent Algorithm { get; private set; }

    public Extent ClientNonce { get; private set; }

    public Extent Opaque { get; private set; }

    public Extent Qop { get; private set; }

    public Extent NonceCount { get; private set; }

    public Extent Stale { get; private set; }

    public static bool TryParse(ReadOnlySpan<byte> text, out Credentials credentials) =>
        TryParse(text, Extent.All(text), out credentials);

    /// <summary>Fails for another scheme, a parameter without a value, or a quote that is not closed.</summary>
    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out Credentials credentials)
    {
        credentials = default;
        if (credentials.Read(text[..within.End], within.Start))
        {
            return true;
        }

        credentials = default;
        return false;
    }

    /// <summary>What follows the scheme in a value of any scheme, or all of a value that names none.</summary>
    public static Extent ParametersOf(ReadOnlySpan<byte> text, Extent value)
    {
        text = text[..value.End];
        int next = AsciiText.SkipSpace(text, AsciiText.SkipToken(text, value.Start));
        bool hasScheme = !AsciiText.IsAt(text, next, '=') && !AsciiText.IsAt(text, next, ',');
        return hasScheme ? Extent.Between(next, value.End) : value;
    }

    private bool Read(ReadOnlySpan<byte> text, int start)
    {
        start = AsciiText.SkipSpace(text, start);
        int schemeEnd = AsciiText.SkipToken(text, start);
        Parameters = AsciiText.Trim(text, Extent.Between(schemeEnd, text.Length));
        if (!AsciiText.EqualsIgnoreCase(text[start..schemeEnd], "Digest"u8) || Parameters.IsEmpty)
        {
            return false;
        }

        foreach (Parameter parameter in new ParameterList(text, Parameters, (byte)','))
        {
            if (!parameter.HasValue || (!parameter.IsQuoted && parameter.RawValue.Of(text).Contains((byte)'"')))
            {
                return false;
            }

            Note(parameter.Name.Of(text), parameter.Value);
        }

        int at = Username.Of(text).IndexOf((byte)'@');
        User = at < 0 ? Username : new Extent(Username.Start, at);
        Domain = at < 0 ? default : Extent.Between(User.End + 1, Username.End);
        return true;
    }

    private void Note(ReadOnlySpan<byte> name, Extent value)
    {
        switch (name.Length)
        {
            case 2 when AsciiText.EqualsIgnoreCase(name, "nc"u8):
                NonceCount = value;
                break;
            case 3 when AsciiText.EqualsIgnoreCase(name, "uri"u8):
                Uri = value;
                break;
            case 3 when AsciiText.EqualsIgnoreCase(name, "qop"u8):
                Qop = value;
                break;
            case 5 when AsciiText.EqualsIgnoreCase(name, "realm"u8):
                Realm = value;
                break;
            case 5 when AsciiText.EqualsIgnoreCase(name, "nonce"u8):
                Nonce = value;
                break;
            case 5 when AsciiText.EqualsIgnoreCase(name, "stale"u8):
                Stale = value;
                break;
            case 6 when AsciiText.EqualsIgnoreCase(name, "cnonce"u8):
                ClientNonce = value;
                break;
            case 6 when AsciiText.EqualsIgnoreCase(name, "opaque"u8):
                Opaque = value;
                break;
            case 8 when AsciiText.EqualsIgnoreCase(name, "username"u8):
                Username = value;
                break;
            case 8 when AsciiText.EqualsIgnoreCase(name, "response"u8):
                Response = value;
                break;
            case 9 when AsciiText.EqualsIgnoreCase(name, "algorithm"u8):
                Algorithm = value;
                break;
        }
    }
}
