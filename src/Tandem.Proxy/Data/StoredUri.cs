namespace Tandem.Proxy;

/// <summary>A URI that a row gives, which may hold whatever someone typed.</summary>
internal static class StoredUri
{
    /// <summary>Whether it can stand in a request line. The parser alone lets a space into the user.</summary>
    public static bool IsValid(Text uri) =>
        !uri.Span.ContainsAnyInRange((byte)0, (byte)' ') && SipUri.TryParse(uri.Span, out _);
}
