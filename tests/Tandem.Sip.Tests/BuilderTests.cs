namespace Tandem.Sip.Tests;

public class BuilderTests
{
    [Fact]
    public void A_local_reply_copies_its_headers_as_written_and_in_their_order()
    {
        Message request = Wire.Request("i: c\nTimestamp: 1\nt: sip:b \nVIA : x\nf: <sip:a>\n ;tag=f\ncseq:  7 BYE\n");

        string reply = Wire.Written(writer => LocalReply.Write(
            new LocalReplyParts
            {
                Request = request,
                Code = 486,
                Reason = "No\r\nX: y"u8,
                ToTag = "t"u8,
                ExtraHeaders = "c: text/plain\r\n"u8,
                ServerLine = "Server: s"u8,
                Body = "hi"u8,
            },
            writer));

        Assert.Equal(
            Wire.Crlf("SIP/2.0 486 No  X: y\nVia: SIP/2.0/UDP h\ni: c\nt: sip:b;tag=t \nVIA : x\nf: <sip:a>\n ;tag=f\n"
                + "cseq:  7 BYE\nc: text/plain\nServer: s\nContent-Length: 2\n\nhi"),
            reply);
    }

    [Theory]
    [InlineData(100, "", null, false)]
    [InlineData(180, "", "new", true)]
    [InlineData(200, ";tag=old", "old", true)]
    [InlineData(302, "", "new", false)]
    public void The_code_decides_on_the_to_tag_and_record_route(int code, string sent, string? tag, bool mirrored)
    {
        Message reply = Reply(Wire.Request($"To: <sip:b>{sent}\nRecord-Route: <sip:p>\n"), code);

        Assert.Equal((tag, mirrored), (reply.ToTag.In(reply), reply.IndexOf(HeaderKind.RecordRoute) >= 0));
    }

    [Theory]
    [InlineData("h;branch=b , x", "h;branch=b;rport=9;received=r , x")]
    [InlineData("h;rport;branch=b", "h;rport=9;branch=b;received=r")]
    [InlineData("h;received=forged;branch=b", "h;received=r;branch=b;rport=9")]
    public void A_local_reply_gets_the_source_at_the_end_of_the_top_via(string via, string marked)
    {
        Message reply = Reply(Wire.Request("", $"SIP/2.0/UDP {via}"), 200);

        Assert.Equal($"SIP/2.0/UDP {marked}", reply.ValueOf(HeaderKind.Via).In(reply));
    }

    [Fact]
    public void Ack_and_cancel_are_cut_from_the_invite()
    {
        byte[] invite = Wire.Bytes(Wire.Crlf(
            "INVITE sip:b SIP/2.0\nRecord-Route: <sip:p>\nv: SIP/2.0/UDP p, x\nv: y\nFrom-Desk: 7\nf: <sip:a>\n"
            + "t: <sip:b>\ni: c\ncseq:  01  INVITE\nl:  3\nRoute: <sip:r>\nMax-Forwards: 5\n\nabc"));
        Message reply = Wire.Load("SIP/2.0 486 Busy\nv: SIP/2.0/UDP p\nTo: <sip:b>;tag=t\n\n");

        Assert.Equal(
            Wire.Crlf("CANCEL sip:b SIP/2.0\nv: SIP/2.0/UDP p\nf: <sip:a>\nt: <sip:b>\ni: c\ncseq:  01  CANCEL\nl: 0\n"
                + "Route: <sip:r>\nMax-Forwards: 5\nReason: SIP\n\n"),
            Wire.Written(writer => HopRequest.WriteCancel(invite, writer, "Reason: SIP\r\n"u8)));
        Assert.Equal(
            Wire.Crlf("ACK sip:b SIP/2.0\nv: SIP/2.0/UDP p\nf: <sip:a>\nTo: <sip:b>;tag=t\ni: c\ncseq:  01  ACK\nl: 0\n"
                + "Route: <sip:r>\nMax-Forwards: 5\n\n"),
            Wire.Written(writer => HopRequest.WriteAck(invite, reply, writer)));
    }

    private static Message Reply(Message request, int code) => Wire.LoadRaw(Wire.Written(writer => LocalReply.Write(
        new LocalReplyParts { Request = request, Code = code, ToTag = "new"u8, Received = "r"u8, Rport = 9 },
        writer)));
}
