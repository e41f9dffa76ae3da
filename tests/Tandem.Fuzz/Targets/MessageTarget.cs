using Tandem.Sip;

namespace Tandem.Fuzz.Targets;

/// <summary>A SIP message: framed, loaded, read by every parser of values, edited, forwarded and answered.</summary>
internal sealed class MessageTarget : Target
{
    // A SIP port takes HTTP too, which no flow has.
    private const string Http = "POST /a HTTP/1.1\r\nExpect: 100-continue\r\nTransfer-Encoding: chunked\r\n\r\n"
        + "2;a\r\nab\r\nA\r\n0123456789\r\n0\r\nA: b\r\n\r\nGET / HTTP/1.0\r\nVia: SIP/2.0/TCP h\r\nl: 1\r\n\r\na";

    private readonly Message _message = new();
    private readonly Message _sent = new();
    private readonly EditList _edits = new();
    private readonly MessageWriter _writer = new();

    public override string Words =>
        "\r\n \r\n\r\n \r\n\t SIP/2.0 SIP/2.0/TLS \r\nv: \r\nl: \r\nRoute: \r\nm: \r\nCSeq: \r\nMax-Forwards: Digest\t "
        + "sip: sips: tel: urn: [::1] ;branch= ;rport ;received= ;alias ;tag= ;q= ;lr ;maddr= ;user=phone ;transport= "
        + ";+sip.instance= username= qop= \\\" %00 65536 2147483648 99999999999999999999";

    public override IEnumerable<string> Seeds() => Corpus.Messages.Append(Http);

    public override void Run(byte[] input)
    {
        Streams.CheckFraming(input);
        _writer.Clear();
        HopRequest.WriteCancel(input, _writer);
        ReadOnlySpan<byte> callId = Steering.FindCallId(input);
        ReadOnlySpan<byte> branch = Steering.FindBranch(input);
        _message.Load(input, acceptsHttp: true);
        if (_message.Load(input) != ParseError.None)
        {
            return;
        }

        Require(callId.SequenceEqual(_message[_message.CallId]));
        Require(branch.SequenceEqual(_message[_message.TopVia.Branch]));
        Require(Steering.IsReply(input) != _message.IsRequest);
        Read();
        Forward();
        Answer(input);
        Edit();
    }

    private void Read()
    {
        ReadValue(_message.RequestUri);
        foreach (Header header in _message.Headers)
        {
            ReadValue(header.Value);
            foreach (Extent item in new ValueList(_message.Bytes, header.Value))
            {
                ReadValue(item);
            }
        }

        _message.TryGetSecondVia(out _);
        _message.TryGetFrom(out _);
        _message.TryGetTo(out _);
        _message.TryGetCSeq(out _);
        if (_message.TryGetMaxForwards(out int hops) && hops > 0)
        {
            _message.LowerMaxForwards(hops - 1);
        }
    }

    private void ReadValue(Extent value)
    {
        ReadOnlySpan<byte> text = _message.Bytes;
        if (Via.TryParse(text, value, out Via via))
        {
            RequireInside(value, via.SentBy, via.Branch, via.Rport.Whole, via.Next);
        }

        if (Contact.TryParse(text, value, out Contact contact))
        {
            RequireInside(value, contact.Uri, contact.Address.Display, contact.Address.Tag, contact.Instance);
        }

        if (SipUri.TryParse(text, contact.Uri.IsPresent ? contact.Uri : value, out SipUri uri))
        {
            RequireInside(value, uri.User, uri.Password, uri.HostPort, uri.Parameters, uri.Headers, uri.Subscriber);
        }

        if (Credentials.TryParse(text, value, out Credentials digest))
        {
            RequireInside(value, digest.User, digest.Domain, digest.Uri);
        }

        if (ContentType.TryParse(text, value, out ContentType type))
        {
            RequireInside(value, type.Subtype, type.Boundary(text));
        }

        if (CSeq.TryParse(text, value, out CSeq cseq))
        {
            RequireInside(value, cseq.NumberText, cseq.MethodName);
        }

        foreach (Parameter parameter in new ParameterList(text, value))
        {
            RequireInside(value, parameter.Whole, parameter.Value);
            Require(!QValue.TryParse(text, parameter.Value, out QValue q) || q.Thousandths is >= 0 and <= 1000);
        }

        _writer.Clear();
        Percent.TryUnescape(value.Of(text), _writer);
        QuotedString.Unquote(value.Of(text), _writer);
    }

    private void Forward()
    {
        _edits.Clear();
        ViaEdits.MarkSource(_message, _edits, "192.0.2.9"u8, 5060);
        foreach (HeaderValue route in _message.Values(HeaderKind.Route))
        {
            ValueEdits.RemoveValue(_message, _edits, route);
        }

        if (Render() && _message.Headers.Length < Message.MaxHeaders)
        {
            Require(_sent.Load(_writer.Written) == ParseError.None);
            Require(_sent[_sent.Body].SequenceEqual(_message[_message.Body]));
        }
    }

    private void Answer(byte[] input)
    {
        _writer.Clear();
        LocalReply.Write(new LocalReplyParts { Request = _message, Code = 486, ToTag = "t"u8, Rport = 9 }, _writer);
        ParseError error = _sent.Load(_writer.Written);
        Require(error is ParseError.None or ParseError.TooLarge or ParseError.TooManyHeaders);
        if (error == ParseError.None)
        {
            HopRequest.WriteAck(input, _sent, _writer);
        }
    }

    // The length of a header chooses its edit, so that the input steers these too.
    private void Edit()
    {
        _edits.Clear();
        ViaEdits.RemoveTop(_message, _edits);
        for (int index = 0; index < _message.Headers.Length; index++)
        {
            ListEdits values = ValueEdits.Of(_message, _edits, index);
            ListItem first = values.FirstItem;
            var parameters = new ParameterEdits(values, first, first.Value, ListSyntax.Parameters);
            int choice = _message.Headers[index].Line.Length;
            if (choice % 2 == 0)
            {
                values.AddBefore(first, "<sip:a>"u8);
                parameters.Set("tag=1"u8);
            }

            if (choice % 3 == 0)
            {
                values.Assign(first, "b;lr"u8);
                parameters.Remove("lr"u8);
            }

            if (choice % 5 == 0)
            {
                values.Remove(first);
            }

            values.Rejoin();
        }

        Render();
    }

    // Whatever came in, the next hop must find the end of what goes out where it is.
    private bool Render()
    {
        _writer.Clear();
        bool isRendered = MessageRenderer.Write(_message, _edits, _writer, "sip:next"u8, forStream: true);
        Require(!isRendered || Streams.IsOneMessage(_writer.Written));
        return isRendered;
    }
}
