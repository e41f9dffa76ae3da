using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Topoh;

/// <summary>Hides in a message that leaves all that lies on the side that it came from.</summary>
internal sealed class Masking(TopohSettings settings, RoutingProgram program, Worker worker)
{
    private readonly Rewriting _rewriting = new(settings);
    private readonly Message _relayed = new();

    private Message Message => _rewriting.Message;

    /// <summary>Whether a message is of a kind that is masked.</summary>
    public bool Covers(ReadOnlySpan<byte> data, ListenSocket socket) => _rewriting.TryLoad(data, socket);

    /// <summary>The result is valid until the next call, and empty if it would be too long.</summary>
    public ReadOnlySpan<byte> Apply(ReadOnlySpan<byte> data, ListenSocket socket)
    {
        if (!_rewriting.TryLoad(data, socket))
        {
            return data;
        }

        ReadOnlySpan<byte> cookie = _rewriting.TakeCookie();
        if (!Message.IsRequest)
        {
            MaskReply(isPassedOn: !cookie.IsEmpty);
        }
        else if (Message.TryGetSecondVia(out Via sender))
        {
            // The Via's cookie is there even if the script has removed the header.
            MaskRequest(Message[sender.FindParameter(Message.Bytes, settings.Cookie.Span).Value]);
        }
        else if (cookie is [Rewriting.Downstream, ..] || FollowsMaskedRequest(data))
        {
            _rewriting.MaskCallId(Message.CallId);
        }

        return _rewriting.Render();
    }

    private void MaskRequest(ReadOnlySpan<byte> cookie)
    {
        int count = 0;
        foreach (HeaderValue via in Message.Values(HeaderKind.Via))
        {
            if (count++ > 0)
            {
                _rewriting.MaskVia(via.Value);
            }
        }

        count = 0;
        foreach (HeaderValue value in Message.Values(HeaderKind.RecordRoute))
        {
            if (count++ > 0 && NameAddress.TryParse(Message.Bytes, value.Value, out NameAddress entry))
            {
                _rewriting.MaskUri(entry);
            }
        }

        MaskContact();
        if (cookie is not [Rewriting.Upstream, ..])
        {
            _rewriting.MaskCallId(Message.CallId);
        }

        if (cookie is [_, Rewriting.Initial, ..])
        {
            TranslateReplaces();
        }
    }

    // The party that gets it knows the replaced call by the other form of its Call-ID (RFC 3891).
    private void TranslateReplaces()
    {
        Extent value = Message.ValueOf(HeaderKind.Replaces);
        int semicolon = Message[value].IndexOf((byte)';');
        Extent callId = AsciiText.Trim(Message.Bytes, semicolon < 0 ? value : value with { Length = semicolon });
        if (!_rewriting.TryUnmaskCallId(callId))
        {
            _rewriting.MaskCallId(callId);
        }
    }

    private void MaskReply(bool isPassedOn)
    {
        Parameter cookie = Message.TopVia.FindParameter(Message.Bytes, settings.Cookie.Span);
        if (cookie.IsPresent)
        {
            int semicolon = Message.Bytes[..cookie.Name.Start].LastIndexOf((byte)';');
            _rewriting.Edits.Remove(Extent.Between(semicolon, cookie.Whole.End));
        }

        if (Message[cookie.Value] is [Rewriting.Upstream, ..])
        {
            _rewriting.MaskCallId(Message.CallId);
        }

        if (!isPassedOn)
        {
            return;
        }

        MaskEntriesBeyond();
        if (settings.MaskMode == 0 || Message.StatusCode is < 300 or >= 400)
        {
            MaskContact();
        }
    }

    // Of the server's two entries, the first faces the far side and is masked too.
    private void MaskEntriesBeyond()
    {
        foreach (HeaderValue value in Message.Values(HeaderKind.RecordRoute))
        {
            if (!NameAddress.TryParse(Message.Bytes, value.Value, out NameAddress entry))
            {
                continue;
            }

            bool isOwn = SipUri.TryParse(Message.Bytes, entry.Uri, out SipUri uri)
                && program.Sockets.IsMyself(Message.Bytes, uri);
            if (!isOwn || uri.R2.IsPresent)
            {
                _rewriting.MaskUri(entry);
            }

            if (isOwn)
            {
                return;
            }
        }
    }

    private void MaskContact()
    {
        HeaderValues contacts = Message.Values(HeaderKind.Contact);
        if (contacts.MoveNext()
            && Contact.TryParse(Message.Bytes, contacts.Current.Value, out Contact contact)
            && !contact.IsStar)
        {
            _rewriting.MaskUri(contact.Address);
        }
    }

    /// <summary>Whether it is the CANCEL or ACK that tm has made for a request which went to the callee.</summary>
    private bool FollowsMaskedRequest(ReadOnlySpan<byte> data) =>
        settings.MasksCallId
        && Message.Method is SipMethod.Cancel or SipMethod.Ack
        && BranchId.OfRequest(data) is { } branch
        && worker.Transactions.Find(branch.Transaction) is { IsLocal: false } transaction
        && _relayed.Load(transaction.Request.Bytes) == ParseError.None
        && _relayed[_relayed.TopVia.FindParameter(_relayed.Bytes, settings.Cookie.Span).Value]
            is [Rewriting.Downstream, ..];
}
