using CsCheck;

namespace Tandem.Sip.Tests;

public class RobustnessTests
{
    private const string Multipart = """
        SIP/2.0 200 OK
        v: SIP/2.0/WS h;received=::1;rport=5 (note)
        t: sip:h;tag=t
        m: *
        c: multipart/mixed;boundary="b"

        --b
        c: application/sdp

        o=- 1 1
        --b--
        """;

    private static readonly Gen<char> Hostile = Gen.Char["\r\n\t \0:;,=<>\"\\@[]()%/?.-09aÿ"];

    private readonly Message _message = new();
    private readonly Message _sent = new();
    private readonly EditList _edits = new();
    private readonly MessageWriter _writer = new();

    [Theory]
    [InlineData(Wire.Invite)]
    [InlineData(Multipart)]
    public void A_mutated_message_is_refused_or_can_be_read_forwarded_and_answered(string original)
    {
        Mutations(Wire.Crlf(original)).ForAll(
            text =>
            {
                byte[] datagram = Wire.Bytes(text);
                string steered = Wire.Text(Steering.FindCallId(datagram)) + Wire.Text(Steering.FindBranch(datagram));
                HopRequest.WriteCancel(datagram, _writer);
                if (_message.Load(datagram) != ParseError.None)
                {
                    return;
                }

                Assert.Equal(_message.CallId.In(_message) + _message.TopVia.Branch.In(_message), steered);
                Assert.Equal(!_message.IsRequest, Steering.IsReply(datagram));
                Assert.Equal(_message.HeadersEnd, _message.Headers[^1].Line.End);
                ReadEverything();
                Assert.Equal(ParseError.None, Forward());
                Assert.True(_sent.TryGetContentLength(out int length) && length == _sent.Body.Length);
                Assert.Equal(ParseError.None, Answer());
            },
            count: 10_000);
    }

    [Theory]
    [InlineData("sip:a:b@[::1]:5;lr;x=\"y\"?h=1")]
    [InlineData("urn:a:b;c")]
    [InlineData("SIP/2.0/UDP h:5;a=\"b\";rport (c), d")]
    [InlineData("\"a\\\"\" <sip:h>;tag=1;q=0.5, *")]
    [InlineData("Digest a=\"b\", username=c@d")]
    [InlineData("a/b;boundary=c")]
    [InlineData("0.5 BYE%20")]
    public void A_parser_reads_nothing_outside_its_extent(string original) => Mutations(original).ForAll(text =>
    {
        byte[] alone = Wire.Bytes(text);
        byte[] framed = Wire.Bytes($"\"<{text}>\";@,x");

        Assert.Equal(ParseAll(alone, Extent.All(alone)), ParseAll(framed, new Extent(2, text.Length)));
    });

    [Fact]
    public void Passing_a_message_on_allocates_nothing()
    {
        byte[] datagram = Wire.Bytes(Wire.Crlf(Wire.Invite));
        byte[] frozen = new byte[1024];
        long allocated = 0;

        // The first round grows the buffers.
        for (int round = 0; round < 2; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Steering.FindCallId(datagram);
            _message.Load(datagram);
            ReadEverything();
            Forward();
            _edits.Thaw(frozen.AsSpan(0, _edits.Freeze(frozen, out LateSources sources)), sources);
            Answer();
            HopRequest.WriteAck(datagram, _sent, _writer);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal((200, 0), (_sent.StatusCode, allocated));
    }

    private static Gen<string> Mutations(string original) =>
        Gen.Select(Gen.Int[0, original.Length], Gen.Int[0, 12], Gen.String[Hostile, 0, 2]).Array[1, 5]
            .Select(changes => changes.Aggregate(original, Mutate));

    private static string Mutate(string text, (int At, int Cut, string Put) change)
    {
        int at = Math.Min(change.At, text.Length);
        int cut = change.Cut == 12 ? text.Length : change.Cut / 3;
        return text[..at] + change.Put + text[Math.Min(at + cut, text.Length)..];
    }

    // Sums up what every parser found, in a number that does not depend on where the value lies.
    private int ParseAll(ReadOnlySpan<byte> text, Extent value)
    {
        var sum = new HashCode();
        sum.Add(SipUri.TryParse(text, value, out SipUri uri) ? uri.HostPort.Of(text).Length : -1);
        sum.Add(Via.TryParse(text, value, out Via via) ? via.Whole.Of(text).Length : -1);
        sum.Add(Contact.TryParse(text, value, out Contact contact) ? contact.Uri.Of(text).Length : -1);
        sum.Add(Credentials.TryParse(text, value, out Credentials digest) ? digest.Domain.Of(text).Length : -1);
        sum.Add(ContentType.TryParse(text, value, out ContentType type) ? type.Boundary(text).Of(text).Length : -1);
        sum.Add(CSeq.TryParse(text, value, out CSeq cseq) ? cseq.Number : -1);
        sum.Add(QValue.TryParse(text, value, out QValue q) ? q.Thousandths : -1);
        sum.Add(Percent.TryUnescape(value.Of(text), _writer));
        QuotedString.Unquote(value.Of(text), _writer);
        foreach (Parameter parameter in new ParameterList(text, value))
        {
            sum.AddBytes(parameter.Value.Of(text));
        }

        foreach (Extent item in new ValueList(text, value))
        {
            sum.AddBytes(item.Of(text));
        }

        _writer.Clear();
        return sum.ToHashCode();
    }

    private void ReadEverything()
    {
        ParseAll(_message.Bytes, _message.RequestUri);
        foreach (Header header in _message.Headers)
        {
            ParseAll(_message.Bytes, header.Value);
        }

        _message.TryGetSecondVia(out _);
        if (Sdp.TryFind(_message, out Extent sdp))
        {
            Sdp.Field(_message.Bytes, Sdp.FindValue(_message.Bytes, sdp, Sdp.Session, 'o'), 2);
        }
    }

    private ParseError Forward()
    {
        _edits.Clear();
        _writer.Clear();
        ViaEdits.MarkSource(_message, _edits, "192.0.2.9"u8, 5060);
        foreach (HeaderValue route in _message.Values(HeaderKind.Route))
        {
            ValueEdits.RemoveValue(_message, _edits, route);
        }

        MessageRenderer.Write(_message, _edits, _writer, "sip:next"u8, forStream: true);
        return _sent.Load(_writer.Written);
    }

    private ParseError Answer()
    {
        _writer.Clear();
        LocalReply.Write(new LocalReplyParts { Request = _message, Code = 200, ToTag = "t"u8, Rport = 9 }, _writer);
        return _sent.Load(_writer.Written);
    }
}
