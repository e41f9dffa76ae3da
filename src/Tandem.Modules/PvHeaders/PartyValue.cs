namespace Tandem.Modules.PvHeaders;

/// <summary>The value of a From or To header, and its parts. All are null if it is missing or malformed.</summary>
internal readonly struct PartyValue
{
    private readonly Text _text;
    private readonly NameAddress _address;

    public PartyValue(Text text)
    {
        _text = text;
        IsValid = NameAddress.TryParse(text.Span, out _address);
        ParsedUri = SipUri.TryParse(Uri.Text.Span, out SipUri uri) ? uri : default;
    }

    public bool IsValid { get; }

    public bool HasBrackets => _address.HasBrackets;

    public Value Uri => Part(_text, _address.Uri);

    /// <summary>Its parts refer to <see cref="Uri"/>.</summary>
    public SipUri ParsedUri { get; }

    /// <summary>Empty for a URI that has none.</summary>
    public Value Host => Uri.IsNull || !ParsedUri.Host.IsEmpty ? Part(Uri.Text, ParsedUri.Host) : Text.Empty;

    public Value Name => Part(_text, _address.Display);

    public Value Tag => Part(_text, _address.Tag);

    /// <summary>What stands before the opening bracket, spaces included.</summary>
    public Text Lead => HasBrackets ? _text[.._text.Span[.._address.Uri.Start].LastIndexOf((byte)'<')] : default;

    /// <summary>All but the header's parameters.</summary>
    public Text Address => _text[.._address.Address.End];

    /// <summary>The header's parameters, with their first semicolon.</summary>
    public Text Parameters => _text[_address.Address.End..];

    public Value UserIn(Run run) => Part(Uri.Text, run.Settings.Interpret(ParsedUri).Subscriber);

    private static Value Part(Text text, Extent part) =>
        part.IsEmpty ? Value.Null : text.Slice(part.Start, part.Length);
}
