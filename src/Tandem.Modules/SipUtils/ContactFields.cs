namespace Tandem.Modules.SipUtils;

/// <summary>Hides a URI in the user of another: <c>sip:prefix*user*password*host*port*transport@public</c>.</summary>
[Module("siputils")]
internal sealed class ContactFields
{
    private const int FieldCount = 6;

    private char _separator = '*';

    /// <summary>
    /// Its first character stands between the fields that <c>encode_contact()</c> writes, and must be in none of them.
    /// It is <c>*</c> unless set.
    /// </summary>
    [Parameter("contact_flds_separator")]
    public void SetSeparator(string separator) => _separator = separator is [> ' ' and < '\x7f' and var first, ..]
        ? first
        : throw new ConfigException("the separator must be a visible ASCII character");

    /// <summary>Encodes each Contact. Of its URI's parameters only the transport is kept.</summary>
    [Function("encode_contact", Routes.Request | Routes.Reply)]
    public bool Encode(Run run, Text prefix, Text host) =>
        HasContact(run)
        && ContactUris.RewriteAll(run, (uri, in parts) => Encode(run, uri, parts, prefix, host), addsBrackets: false);

    /// <summary>Restores the Request-URI from what <c>encode_contact()</c> made.</summary>
    [Function("decode_contact", Routes.Request)]
    public bool DecodeRequestUri(Run run) =>
        ContactUris.RewriteRequestUri(run, (uri, in parts) => Decode(run, uri, parts));

    /// <summary>Restores each Contact from what <c>encode_contact()</c> made.</summary>
    [Function("decode_contact_header", Routes.Request | Routes.Reply)]
    public bool DecodeContacts(Run run) =>
        HasContact(run) && ContactUris.RewriteAll(run, (uri, in parts) => Decode(run, uri, parts), addsBrackets: false);

    private static bool HasContact(Run run) => run.Message.IndexOf(HeaderKind.Contact) >= 0;

    private static void AppendField(TextBuilder uri, ReadOnlySpan<byte> before, Text field)
    {
        if (!field.IsEmpty)
        {
            uri.Append(before).Append(field);
        }
    }

    private Text? Encode(Run run, Text uri, in SipUri parts, Text prefix, Text host)
    {
        if (parts.Scheme != UriScheme.Sip)
        {
            run.Error($"`{uri}` cannot be encoded: it is not a sip: URI");
            return null;
        }

        TextBuilder encoded = run.Arena.NewText().Append("sip:"u8).Append(prefix);
        ReadOnlySpan<Extent> fields = [parts.User, parts.Password, parts.Host, parts.PortText, parts.TransportText];
        foreach (Extent field in fields)
        {
            encoded.Append(_separator).Append(uri.Slice(field.Start, field.Length));
        }

        return encoded.Append('@').Append(host).Finish();
    }

    private Text? Decode(Run run, Text uri, in SipUri parts)
    {
        Text user = uri.Slice(parts.User.Start, parts.User.Length);
        if (!parts.IsSip || user.Span.Count((byte)_separator) != FieldCount - 1)
        {
            run.Error($"`{uri}` is not an encoded contact");
            return null;
        }

        List<Text> fields = [];
        foreach (Range field in user.Span.Split((byte)_separator))
        {
            fields.Add(user[field]);
        }

        TextBuilder decoded = run.Arena.NewText().Append("sip:"u8);
        if (!fields[1].IsEmpty)
        {
            AppendField(decoded.Append(fields[1]), ":"u8, fields[2]);
            decoded.Append('@');
        }

        AppendField(decoded.Append(fields[3]), ":"u8, fields[4]);
        AppendField(decoded, ";transport="u8, fields[5]);
        return decoded.Append(uri[parts.HostPort.End..]).Finish();
    }
}
