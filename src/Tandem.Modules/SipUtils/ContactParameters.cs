using System.Buffers;
using System.Buffers.Text;

namespace Tandem.Modules.SipUtils;

/// <summary>Works on the URI parameters of Contact, and hides a whole URI in one as Base64URL.</summary>
[Module("siputils")]
internal static class ContactParameters
{
    /// <summary>Makes each Contact the given URI, with the old one encoded in a parameter.</summary>
    [Function("contact_param_encode", Routes.Request | Routes.Reply | Routes.Branch)]
    public static bool Encode(Run run, Text name, Text address) =>
        ContactUris.RewriteAll(run, (uri, in _) => Encode(run, uri, name, address), addsBrackets: true);

    /// <summary>As <c>contact_param_encode()</c>, with the source as an <c>alias</c> of the old URI.</summary>
    [Function("contact_param_encode_alias", Routes.Request | Routes.Reply | Routes.Branch)]
    public static bool EncodeWithAlias(Run run, Text name, Text address) => ContactUris.RewriteAll(
        run, (uri, in parts) => Encode(run, WithAlias(run, uri, parts), name, address), addsBrackets: true);

    /// <summary>Restores each Contact that has the parameter.</summary>
    [Function("contact_param_decode", Routes.Request | Routes.Reply | Routes.Branch)]
    public static bool DecodeContacts(Run run, Text name) =>
        ContactUris.RewriteAll(run, (uri, in parts) => Decode(run, uri, parts, name), addsBrackets: true);

    /// <summary>Restores the Request-URI if it has the parameter.</summary>
    [Function("contact_param_decode_ruri", Routes.Request | Routes.Branch)]
    [Function("contact_param_decode_uri", Routes.Request | Routes.Branch)]
    public static bool DecodeRequestUri(Run run, Text name) =>
        ContactUris.RewriteRequestUri(run, (uri, in parts) => Decode(run, uri, parts, name));

    /// <summary>Removes a parameter from the URI of each Contact.</summary>
    [Function("contact_param_rm", Routes.Request | Routes.Reply | Routes.Branch)]
    public static bool Remove(Run run, Text name) =>
        ContactUris.RewriteAll(run, (uri, in parts) => Without(run, uri, parts, name), addsBrackets: false);

    /// <summary>True if the URI of a Contact has the parameter.</summary>
    [Function("contact_param_check", Routes.Request | Routes.Reply | Routes.Branch)]
    public static bool Has(Run run, Text name)
    {
        ReadOnlySpan<byte> text = run.Message.Bytes;
        foreach (HeaderValue value in run.Message.Values(HeaderKind.Contact))
        {
            if (Contact.TryParse(text, value.Value, out Contact contact)
                && SipUri.TryParse(text, contact.Uri, out SipUri uri)
                && uri.FindParameter(text, name.Span).IsPresent)
            {
                return true;
            }
        }

        return false;
    }

    private static Text Without(Run run, Text uri, in SipUri parts, Text name) =>
        parts.FindParameter(uri.Span, name.Span).IsPresent ? UriParameters.Without(run, uri, parts, name) : Text.Empty;

    private static Text WithAlias(Run run, Text uri, in SipUri parts)
    {
        int end = parts.Headers.IsPresent ? parts.Headers.Start - 1 : uri.Length;
        string host = run.Source.Address.ToString(brackets: true);
        string alias = $";alias={host}~{run.Source.Port}~{(int)run.Socket.Transport}";
        return run.Arena.NewText().Append(uri[..end]).Append(Text.From(alias)).Append(uri[end..]).Finish();
    }

    private static Text Encode(Run run, Text uri, Text name, Text address)
    {
        TextBuilder encoded = run.Arena.NewText().Append(address).Append(';').Append(name).Append('=');
        encoded.Advance(Base64Url.EncodeToUtf8(uri.Span, encoded.GetSpan(Base64Url.GetEncodedLength(uri.Length))));
        return encoded.Finish();
    }

    private static Text? Decode(Run run, Text uri, in SipUri parts, Text name)
    {
        ReadOnlySpan<byte> encoded = parts.FindParameter(uri.Span, name.Span).Value.Of(uri.Span);
        byte[] decoded = new byte[Base64Url.GetMaxDecodedLength(encoded.Length)];
        if (Base64Url.DecodeFromUtf8(encoded, decoded, out _, out int length) != OperationStatus.Done)
        {
            run.Error($"the parameter {name} of `{uri}` is not Base64URL");
            return null;
        }

        return new Text(decoded, 0, length, Origin.Message);
    }
}
