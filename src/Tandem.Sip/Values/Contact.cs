namespace Tandem.Sip;

/// <summary>
/// One value of a Contact header. The parameters are given as written, less their quotes; one that has no value
/// is present and empty.
/// </summary>
internal struct Contact
{
    /// <summary>True for <c>Contact: *</c>, which has no other part.</summary>
    public bool IsStar { get; private set; }

    public NameAddress Address { get; private set; }

    public readonly Extent Uri => Address.Uri;

    public Extent Q { get; private set; }

    public Extent Expires { get; private set; }

    /// <summary>The value of <c>+sip.instance</c>, with its angle brackets.</summary>
    public Extent Instance { get; private set; }

    public Extent RegId { get; private set; }

    public Extent Received { get; private set; }

    /// <summary>A list for <see cref="SipMethodName.ParseList"/>.</summary>
    public Extent Methods { get; private set; }

    public Extent Ob { get; private set; }

    public static bool TryParse(ReadOnlySpan<byte> text, out Contact contact) =>
        TryParse(text, Extent.All(text), out contact);

    public static bool TryParse(ReadOnlySpan<byte> text, Extent within, out Contact contact)
    {
        contact = default;
        if (AsciiText.Trim(within.Of(text)) is [(byte)'*'])
        {
            contact.IsStar = true;
            return true;
        }

        if (!NameAddress.TryParse(text, within, out NameAddress address))
        {
            return false;
        }

        contact.Address = address;
        foreach (Parameter parameter in new ParameterList(text, address.Parameters))
        {
            contact.Note(parameter.Name.Of(text), parameter.ValueOrEmpty);
        }

        return true;
    }

    private void Note(ReadOnlySpan<byte> name, Extent value)
    {
        switch (name.Length)
        {
            case 1 when AsciiText.EqualsIgnoreCase(name, "q"u8):
                Q = value;
                break;
            case 2 when AsciiText.EqualsIgnoreCase(name, "ob"u8):
                Ob = value;
                break;
            case 6 when AsciiText.EqualsIgnoreCase(name, "reg-id"u8):
                RegId = value;
                break;
            case 7 when AsciiText.EqualsIgnoreCase(name, "expires"u8):
                Expires = value;
                break;
            case 7 when AsciiText.EqualsIgnoreCase(name, "methods"u8):
                Methods = value;
                break;
            case 8 when AsciiText.EqualsIgnoreCase(name, "received"u8):
                Received = value;
                break;
            case 13 when AsciiText.EqualsIgnoreCase(name, "+sip.instance"u8):
                Instance = value;
                break;
        }
    }
}
