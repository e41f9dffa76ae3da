namespace Tandem.Modules.Pv;

/// <summary>The parts of a URI as variables give them. Each is null if the URI is absent or malformed.</summary>
internal static class UriFields
{
    private static readonly Text SipPort = Text.From("5060");
    private static readonly Text TlsPort = Text.From("5061");
    private static readonly Text DefaultTransport = Text.From("UDP");

    public static Value Whole(Text text) => text.PartOrNull(Parse(text).Whole);

    public static Value User(Run run, Text text) => text.PartOrNull(run.Settings.Interpret(Parse(text)).Subscriber);

    public static Value UserLength(Run run, Text text) =>
        SipUri.TryParse(text.Span, out SipUri uri) ? run.Settings.Interpret(uri).Subscriber.Length : Value.Null;

    public static Value Host(Text text) => text.PartOrNull(Parse(text).Host);

    public static Value Port(Text text) => Parse(text) switch
    {
        { Scheme: UriScheme.None } => Value.Null,
        { PortText.IsEmpty: false } uri => text.Part(uri.PortText),
        { Transport: Sip.Transport.Tls } => TlsPort,
        _ => SipPort,
    };

    public static Value Transport(Text text) => Parse(text) switch
    {
        { Scheme: UriScheme.None } => Value.Null,
        { TransportText.IsEmpty: false } uri => text.Part(uri.TransportText),
        _ => DefaultTransport,
    };

    // A text that is no URI is parsed as one that has no parts.
    private static SipUri Parse(Text text) => SipUri.TryParse(text.Span, out SipUri uri) ? uri : default;
}
