using Tandem.Scenarios.Messages;
using Tandem.Sip;

namespace Tandem.Scenarios.Authentication;

/// <summary>A Digest challenge that a <c>recv</c> with <c>auth="true"</c> has taken.</summary>
internal sealed class Challenge(byte[] text, Credentials parameters, bool isFromProxy)
{
    public bool IsFromProxy => isFromProxy;

    public ReadOnlySpan<byte> Realm => parameters.Realm.Of(text);

    public ReadOnlySpan<byte> Nonce => parameters.Nonce.Of(text);

    public ReadOnlySpan<byte> Opaque => parameters.Opaque.Of(text);

    public ReadOnlySpan<byte> Algorithm => parameters.Algorithm.IsEmpty ? "MD5"u8 : parameters.Algorithm.Of(text);

    /// <summary>The one to use of those offered. Like SIPp, it prefers the one that covers the body.</summary>
    public ReadOnlySpan<byte> Qop =>
        parameters.Qop.IsEmpty ? default
        : new ValueList(parameters.Qop.Of(text)).Contains("auth-int"u8) ? "auth-int"u8
        : "auth"u8;

    /// <summary>How often it has been answered.</summary>
    public int Uses { get; set; }

    /// <summary>The first that can be answered, of the status code's own kind if there is one; or null.</summary>
    public static Challenge? In(IndexedMessage response) => response.Code == 407
        ? In(response, HeaderKind.ProxyAuthenticate) ?? In(response, HeaderKind.WwwAuthenticate)
        : In(response, HeaderKind.WwwAuthenticate) ?? In(response, HeaderKind.ProxyAuthenticate);

    private static Challenge? In(IndexedMessage response, HeaderKind kind)
    {
        foreach (ref readonly Header header in response.Headers)
        {
            ReadOnlySpan<byte> value = header.Value.Of(response.Bytes);
            if (header.Kind == kind
                && Credentials.TryParse(value, out Credentials parameters)
                && Digest.Knows(parameters.Algorithm.Of(value)))
            {
                return new Challenge(value.ToArray(), parameters, isFromProxy: response.Code == 407);
            }
        }

        return null;
    }
}
