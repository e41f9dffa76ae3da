namespace Tandem.Modules.Sanity;

/// <summary>The checks themselves. Each gives null for a message that passes.</summary>
internal static class Inspection
{
    /// <summary>The first flaw, in the order of the checks' numbers.</summary>
    public static Flaw? Find(Run run, Checks checks, CheckedUris uris, Text[] extensions)
    {
        Message message = run.Message;
        if (!message.IsRequest)
        {
            checks &= ~Checks.OfRequests;
            uris &= ~CheckedUris.Request;
        }

        // Two checks ask for the Request-URI, and one parse answers both.
        uris &= checks.HasFlag(Checks.Scheme) ? ~CheckedUris.Request : uris;
        return (checks.HasFlag(Checks.Version) ? CheckVersion(message) : null)
            ?? (checks.HasFlag(Checks.Scheme) ? CheckRequestUri(run) : null)
            ?? (checks.HasFlag(Checks.RequiredHeaders) ? CheckForm(message) : null)
            ?? (checks.HasFlag(Checks.CSeqMethod) ? CheckCSeqMethod(message) : null)
            ?? (checks.HasFlag(Checks.CSeqNumber) ? CheckCSeqNumber(message) : null)
            ?? (checks.HasFlag(Checks.ContentLength) ? CheckContentLength(message) : null)
            ?? (checks.HasFlag(Checks.Expires) ? CheckExpires(message) : null)
            ?? (checks.HasFlag(Checks.ProxyRequire) ? CheckProxyRequire(run, extensions) : null)
            ?? (checks.HasFlag(Checks.Uris) ? CheckUris(run, uris) : null)
            ?? (checks.HasFlag(Checks.DigestOnly) ? CredentialCheck.Find(message, admitsOtherSchemes: false) : null)
            ?? (checks.HasFlag(Checks.SingleTags) ? CheckTags(message) : null)
            ?? (checks.HasFlag(Checks.Authorization) ? CredentialCheck.Find(message, admitsOtherSchemes: true) : null)
            ?? (checks.HasFlag(Checks.TopVia) && message.TopVia.Host.IsEmpty ? Flaw.Via : null);
    }

    private static Flaw? CheckVersion(Message request) =>
        AsciiText.EqualsIgnoreCase(request[request.Version], "SIP/2.0"u8) ? null : Flaw.Version;

    private static Flaw? CheckRequestUri(Run run) => run.TryParseUri(out _) ? null : Flaw.RequestUri;

    private static Flaw? CheckForm(Message message) => message.Fault switch
    {
        ParseError.None => HasRequiredHeaders(message) ? null : Flaw.MissingHeader,
        ParseError.SpaceAfterVersion => Flaw.BadRequestLine,
        ParseError.RepeatedHeader => Flaw.RepeatedHeader,
        ParseError.NoEmptyLine => Flaw.NoEmptyLine,
        _ => Flaw.BadHeader,
    };

    private static bool HasRequiredHeaders(Message message) =>
        !message.ValueOf(HeaderKind.From).IsEmpty
        && !message.ValueOf(HeaderKind.To).IsEmpty
        && !message.ValueOf(HeaderKind.CSeq).IsEmpty
        && !message.CallId.IsEmpty;

    private static Flaw? CheckCSeqMethod(Message request)
    {
        if (request.TryGetCSeq(out CSeq cseq))
        {
            return request[cseq.MethodName].SequenceEqual(request[request.MethodName]) ? null : Flaw.CSeqMethod;
        }

        // If the method is right, the fault is the number's, and that has a check of its own.
        ReadOnlySpan<byte> value = request[request.ValueOf(HeaderKind.CSeq)];
        int space = value.LastIndexOfAny(" \t\n"u8);
        return space >= 0 && value[(space + 1)..].SequenceEqual(request[request.MethodName]) ? null : Flaw.CSeqMethod;
    }

    private static Flaw? CheckCSeqNumber(Message message) =>
        message.TryGetCSeq(out CSeq cseq) && cseq.Number <= uint.MaxValue ? null : Flaw.CSeqNumber;

    private static Flaw? CheckContentLength(Message message)
    {
        bool isRight = message.TryGetContentLength(out int length)
            ? length == message.Body.Length
            : message.IndexOf(HeaderKind.ContentLength) < 0;
        return isRight ? null : Flaw.ContentLength;
    }

    private static Flaw? CheckExpires(Message message) => message.ValueOf(HeaderKind.Expires) switch
    {
        { IsPresent: false } => null,
        { IsEmpty: true } => Flaw.EmptyExpires,
        var value when AsciiText.TryParseNumber(message[value], out long seconds) && seconds <= uint.MaxValue => null,
        _ => Flaw.Expires,
    };

    private static Flaw? CheckProxyRequire(Run run, Text[] extensions)
    {
        if (run.Message.ValueOf(HeaderKind.ProxyRequire) is { IsEmpty: true } first)
        {
            return first.IsPresent ? Flaw.EmptyProxyRequire : null;
        }

        foreach (HeaderValue required in run.Message.Values(HeaderKind.ProxyRequire))
        {
            Text name = run.TextOf(required.Value);
            if (!extensions.Contains(name))
            {
                return Flaw.Extension with { Unsupported = name };
            }
        }

        return null;
    }

    private static Flaw? CheckUris(Run run, CheckedUris uris)
    {
        Message message = run.Message;
        if (uris.HasFlag(CheckedUris.Request) && CheckRequestUri(run) is { } flaw)
        {
            return flaw;
        }

        if (uris.HasFlag(CheckedUris.From) && !(message.TryGetFrom(out NameAddress from) && IsUri(message, from.Uri)))
        {
            return Flaw.From;
        }

        if (uris.HasFlag(CheckedUris.To) && !(message.TryGetTo(out NameAddress to) && IsUri(message, to.Uri)))
        {
            return Flaw.To;
        }

        return uris.HasFlag(CheckedUris.Contact) ? CheckContacts(message) : null;
    }

    private static Flaw? CheckContacts(Message message)
    {
        foreach (HeaderValue value in message.Values(HeaderKind.Contact))
        {
            if (!Contact.TryParse(message.Bytes, value.Value, out Contact contact))
            {
                return Flaw.Contact;
            }

            if (!contact.IsStar && !IsUri(message, contact.Uri))
            {
                return Flaw.ContactUri;
            }
        }

        return null;
    }

    private static bool IsUri(Message message, Extent uri) => SipUri.TryParse(message.Bytes, uri, out _);

    private static Flaw? CheckTags(Message message)
    {
        if (!message.TryGetFrom(out NameAddress from))
        {
            return Flaw.From;
        }

        if (!message.TryGetTo(out NameAddress to))
        {
            return Flaw.To;
        }

        if (CountTags(message, from) > 1)
        {
            return Flaw.FromTags;
        }

        return CountTags(message, to) > 1 ? Flaw.ToTags : null;
    }

    private static int CountTags(Message message, in NameAddress address)
    {
        int count = 0;
        foreach (Parameter parameter in new ParameterList(message.Bytes, address.Parameters))
        {
            count += AsciiText.EqualsIgnoreCase(message[parameter.Name], "tag"u8) ? 1 : 0;
        }

        return count;
    }
}
