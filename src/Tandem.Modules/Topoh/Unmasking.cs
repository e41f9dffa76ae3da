namespace Tandem.Modules.Topoh;

/// <summary>Gives a message that has arrived its real values, and a cookie for its way out.</summary>
internal sealed class Unmasking(TopohSettings settings)
{
    private readonly Rewriting _rewriting = new(settings);

    private Message Message => _rewriting.Message;

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Apply(ReadOnlySpan<byte> data, ListenSocket socket)
    {
        if (!_rewriting.TryLoad(data, socket))
        {
            return data;
        }

        // A sender must not choose how its message leaves.
        _rewriting.TakeCookie();
        if (Message.IsRequest)
        {
            UnmaskRequest();
        }
        else
        {
            UnmaskReply();
        }

        return _rewriting.Render();
    }

    private void UnmaskRequest()
    {
        (byte direction, byte kind) = (Rewriting.Downstream, Rewriting.Initial);
        if (!Message.ToTag.IsEmpty)
        {
            (direction, kind) = (UnmaskRoutes() ? Rewriting.Upstream : Rewriting.Downstream, Rewriting.InDialog);
            _rewriting.UnmaskUri(Message.RequestUri);
            _rewriting.UnmaskUris(HeaderKind.ReferTo);
        }

        if (direction == Rewriting.Upstream)
        {
            _rewriting.TryUnmaskCallId(Message.CallId);
        }

        // The reply brings this one back.
        _rewriting.Edits.Insert(
            Message.TopVia.SentBy.End, [(byte)';', .. settings.Cookie.Span, (byte)'=', direction, kind, (byte)'v']);
        _rewriting.AddCookie(direction, kind);
    }

    /// <summary>True if the request comes from the callee.</summary>
    private bool UnmaskRoutes()
    {
        _rewriting.UnmaskUris(HeaderKind.Route, skipped: 1);
        HeaderValues routes = Message.Values(HeaderKind.Route);
        if (!routes.MoveNext() || !NameAddress.TryParse(Message.Bytes, routes.Current.Value, out NameAddress first))
        {
            return false;
        }

        ReadOnlySpan<byte> text = _rewriting.UnmaskUri(first.Uri);
        Extent tag = SipUri.TryParse(text, out SipUri uri) ? uri.FindParameter(text, "ftag"u8).Value : default;

        // Without rr's append_fromtag, only the Call-ID tells.
        return tag.IsEmpty ? _rewriting.IsMasked(Message.CallId) : !tag.Of(text).SequenceEqual(Message[Message.FromTag]);
    }

    private void UnmaskReply()
    {
        int count = 0;
        byte direction = Rewriting.Upstream;
        foreach (HeaderValue value in Message.Values(HeaderKind.Via))
        {
            ReadOnlySpan<byte> text = ++count == 1 ? default : _rewriting.UnmaskVia(value.Value);
            if (count == 2
                && Via.TryParse(text, out Via via)
                && via.FindParameter(text, settings.Cookie.Span).Value.Of(text) is [Rewriting.Upstream, ..])
            {
                direction = Rewriting.Downstream;
            }
        }

        if (direction == Rewriting.Upstream)
        {
            _rewriting.TryUnmaskCallId(Message.CallId);
        }

        // With one Via it answers a request of the server's own, and goes no further.
        if (count > 1)
        {
            _rewriting.UnmaskUris(HeaderKind.RecordRoute);
            _rewriting.AddCookie(direction, Rewriting.InDialog);
        }
    }
}
