namespace Tandem.Sip.Tests;

public class MessageEditTests
{
    private readonly EditList _edits = new();

    [Theory]
    [InlineData("h:1;branch=b, x", "h:1;rport=9;received=r;branch=b, x")]
    [InlineData("h;rport;branch=b", "h;received=r;rport=9;branch=b")]
    [InlineData("h;rport=7;received=forged", "h;rport=9;received=r")]
    public void A_forwarded_via_gets_its_source_after_the_port(string via, string marked)
    {
        Message message = Wire.Request("", $"SIP/2.0/UDP {via}");

        ViaEdits.MarkSource(message, _edits, "r"u8, 9);

        Assert.Equal($"SIP/2.0/UDP {marked}", Wire.Render(message, _edits, message.Headers[0].Value));
    }

    [Theory]
    [InlineData("SIP/2.0/UDP a", "")]
    [InlineData("SIP/2.0/UDP a ,\n SIP/2.0/UDP b", "Via: SIP/2.0/UDP b\r\n")]
    public void Only_the_top_via_is_removed(string via, string rest)
    {
        Message message = Wire.Request("", via);

        ViaEdits.RemoveTop(message, _edits);

        Assert.Equal(rest, Wire.Render(message, _edits, message.Headers[0].Line));
    }

    [Theory]
    [InlineData("l:  3\nX: 1\n", true, false, "l:  10\nX: 1\n")]
    [InlineData("X: 1\n", true, false, "X: 1\nContent-Length: 10\n")]
    [InlineData("l: 1\nX: 1\nContent-Length: 2\nl: 3\n", true, false, "l: 10\nX: 1\n")]
    [InlineData("l: 20\n", false, false, "l: 20\n")]
    [InlineData("l: 20\n", false, true, "l: 3\n")]
    [InlineData("", false, true, "Content-Length: 3\n")]
    public void Content_length_is_made_true_for_an_edited_body_or_a_stream(
        string headers, bool editBody, bool forStream, string expected)
    {
        Message message = Wire.Request(headers, body: "abc");
        if (editBody)
        {
            _edits.Insert(message.Length, "defghij"u8);
        }

        string sent = Wire.Written(writer =>
        {
            writer.Write("earlier\r\n\r\n"u8);
            Assert.True(MessageRenderer.Write(message, _edits, writer, "sip:new"u8, forStream: forStream));
        });

        string body = editBody ? "abcdefghij" : "abc";
        Assert.Equal(Wire.Crlf($"earlier\n\nOPTIONS sip:new SIP/2.0\nVia: SIP/2.0/UDP h\n{expected}\n{body}"), sent);
        Assert.False(_edits.Touches(message.RequestUri));
    }

    [Theory]
    [InlineData("l: 3\n", "Content-Length: 9\n", "l: 3\n")]
    [InlineData("", "X: 1\nl : 9\n", "X: 1\nl : 3\n")]
    [InlineData("l: 20\n", "Call-Info: 9\n", "l: 20\nCall-Info: 9\n")]
    public void A_content_length_that_an_edit_adds_is_made_true(string headers, string added, string expected)
    {
        Message message = Wire.Request(headers, body: "abc");
        _edits.Insert(message.HeadersEnd, Wire.Bytes(Wire.Crlf(added)));

        string sent = Wire.Written(writer => Assert.True(MessageRenderer.Write(message, _edits, writer)));

        Assert.Equal(Wire.Crlf($"OPTIONS sip:b@h SIP/2.0\nVia: SIP/2.0/UDP h\n{expected}\nabc"), sent);
    }

    [Fact]
    public void Taking_off_a_route_and_writing_the_request_allocates_nothing()
    {
        Message message = Wire.LoadRaw(
            "BYE sip:b@h SIP/2.0\r\nVia: SIP/2.0/UDP h\r\nRoute: <sip:a;lr>\r\nRoute: <sip:b;lr>, <sip:c;lr>\r\n"
            + "From: <sip:a@h>;tag=1\r\nTo: <sip:b@h>\r\nCall-ID: 1\r\nCSeq: 2 BYE\r\nContent-Length: 0\r\n\r\n");
        var edits = new EditList();
        var writer = new MessageWriter(1024);
        long Forward()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            edits.Clear();
            writer.Clear();
            HeaderValues routes = message.Values(HeaderKind.Route);
            for (int taken = 0; taken < 2 && routes.MoveNext(); taken++)
            {
                ValueEdits.RemoveValue(message, edits, routes.Current);
            }

            ViaEdits.MarkSource(message, edits, "192.0.2.1"u8, 5062);
            MessageRenderer.Write(message, edits, writer);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Forward();

        Assert.Equal(0, Forward());
        Assert.True(writer.Written.IndexOf("192.0.2.1\r\nRoute: <sip:c;lr>\r\nFrom:"u8) > 0);
    }

    [Fact]
    public void A_message_that_edits_made_too_long_is_not_written()
    {
        Message message = Wire.Request("");
        _edits.Insert(message.Length, new byte[Message.MaxLength]);

        Assert.Empty(Wire.Written(writer => Assert.False(MessageRenderer.Write(message, _edits, writer))));
    }
}
