using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Core;

/// <summary>The selects of the headers that the core knows by name.</summary>
[Module(ModuleAttribute.Core)]
[FromSender]
internal static class HeaderSelects
{
    /// <summary>
    /// The first such header, or its <c>name</c>, <c>tag</c>, <c>uri</c> or one of its <c>params</c>.
    /// </summary>
    [Select("from", "f", "to", "t", "refer_to", "rpid", "record_route", "rr")]
    public static Parsed<Operand> Address(SelectSite site) =>
        Select.Of(site, Header(site), AddressParts.OfNameAddress(site.Steps.AsSpan(1)));

    /// <summary>Contact, or a part of one of its values.</summary>
    [Select("contact", "m")]
    public static Parsed<Operand> Contact(SelectSite site)
    {
        SelectPart? part = Select.Words(site.Steps.AsSpan(1)) switch
        {
            [] => Select.Whole,
            ["name"] => InContact(static (text, contact) => Select.Slice(text, contact.Address.Display).Text),
            ["q"] => InContact(static (text, contact) => Select.Slice(text, contact.Q)),
            ["expires"] => InContact(static (text, contact) => Select.Slice(text, contact.Expires)),
            ["methods" or "method"] => InContact(static (text, contact) => Select.Slice(text, contact.Methods)),
            ["received"] => InContact(static (text, contact) => Select.Slice(text, contact.Received)),
            ["instance"] => InContact(static (text, contact) => Select.Slice(text, contact.Instance)),
            _ => Select.Chain(LastValue, AddressParts.OfNameAddress(site.Steps.AsSpan(1))),
        };
        return Select.Of(site, Header(site), part);
    }

    /// <summary>CSeq, or its <c>num</c> or <c>method</c>.</summary>
    [Select("cseq")]
    public static Parsed<Operand> Sequence(SelectSite site)
    {
        SelectPart? part = Select.Words(site.Steps) switch
        {
            [_] => Select.Whole,
            [_, "num"] => InSequence(static cseq => cseq.NumberText),
            [_, "method"] => InSequence(static cseq => cseq.MethodName),
            _ => null,
        };
        return Select.Of(site, Header(site), part);
    }

    /// <summary>The package that Event names, without its parameters.</summary>
    [Select("event")]
    public static Parsed<Operand> Event(SelectSite site) => Select.Of(
        site,
        site.Steps.Length == 1 ? Header(site) : null,
        static (_, text) => text[..AsciiText.SkipTo(text.Span, 0, (byte)';')].Trim());

    /// <summary>The value of the first such header.</summary>
    [Select(
        "call_id", "content_length", "content_type", "date", "expires", "identity", "identity_info", "max_forwards",
        "min_se", "organization", "priority", "session_expires", "sip_if_match", "subject", "user_agent")]
    public static Parsed<Operand> Plain(SelectSite site) =>
        Select.Of(site, Header(site), site.Steps.Length == 1 ? Select.Whole : null);

    /// <summary>The credentials for a realm, as <c>@authorization["realm"]</c>, or one of their fields.</summary>
    [Select("authorization", "proxy_authorization")]
    public static Parsed<Operand> Authorization(SelectSite site)
    {
        if (site.Steps is not [_, { Name: { } name }, ..])
        {
            return site.Unknown with { Help = $"name the realm: `@{site.Steps[0].Name}[\"example.com\"]`" };
        }

        HeaderKind kind = KindOf(site);
        Text realm = Text.From(name);
        return Select.Of(site, run => FindCredentials(run, kind, realm), CredentialsPart(site.Steps.AsSpan(2)));
    }

    private static HeaderKind KindOf(SelectSite site) => site.Steps[0].Name!.ToLowerInvariant() switch
    {
        "rr" => HeaderKind.RecordRoute,
        "rpid" => HeaderKind.RemotePartyId,
        var name => new HeaderMatcher(name.Replace('_', '-')).Kind,
    };

    private static Func<Run, Value> Header(SelectSite site)
    {
        HeaderKind kind = KindOf(site);
        return run => run.ValueOf(run.Message.ValueOf(kind));
    }

    private static SelectPart InSequence(Func<CSeq, Extent> part) =>
        (_, text) => CSeq.TryParse(text.Span, out CSeq cseq) ? Select.Slice(text, part(cseq)) : Value.Null;

    // Of several contacts in one header, Kamailio's selects show the last.
    private static Value LastValue(Run run, Text header)
    {
        Extent last = default;
        foreach (Extent value in new ValueList(header.Span))
        {
            last = value;
        }

        return Select.Slice(header, last);
    }

    private static SelectPart? InContact(Func<Text, Contact, Value> read) => Select.Chain(
        LastValue,
        (_, text) => Sip.Contact.TryParse(text.Span, out Contact contact) && !contact.IsStar
            ? read(text, contact)
            : Value.Null);

    private static Value FindCredentials(Run run, HeaderKind kind, Text realm)
    {
        Message message = run.Message;
        for (int index = message.IndexOf(kind); index >= 0; index = message.IndexOf(kind, index))
        {
            Extent value = message.Headers[index].Value;
            if (Credentials.TryParse(message.Bytes, value, out Credentials credentials)
                && AsciiText.EqualsIgnoreCase(message[credentials.Realm], realm.Span))
            {
                return run.TextOf(value);
            }
        }

        return Value.Null;
    }

    private static SelectPart? CredentialsPart(ReadOnlySpan<SelectStep> steps)
    {
        Func<Credentials, Extent>? field = Select.Words(steps) switch
        {
            ["username"] => static credentials => credentials.Username,
            ["username", "user"] => static credentials => credentials.User,
            ["username", "domain"] => static credentials => credentials.Domain,
            ["realm"] => static credentials => credentials.Realm,
            ["nonce"] => static credentials => credentials.Nonce,
            ["uri"] => static credentials => credentials.Uri,
            ["response"] => static credentials => credentials.Response,
            ["algorithm"] => static credentials => credentials.Algorithm,
            ["cnonce"] => static credentials => credentials.ClientNonce,
            ["opaque"] => static credentials => credentials.Opaque,
            ["qop"] => static credentials => credentials.Qop,
            ["nc"] => static credentials => credentials.NonceCount,
            _ => null,
        };
        if (field is null)
        {
            return steps.IsEmpty ? Select.Whole : null;
        }

        return (_, text) =>
            Credentials.TryParse(text.Span, out Credentials parsed) ? Select.Field(text, field(parsed)) : Value.Null;
    }
}
