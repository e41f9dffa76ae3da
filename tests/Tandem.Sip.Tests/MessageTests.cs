namespace Tandem.Sip.Tests;

public class MessageTests
{
    [Fact]
    public void A_request_gives_its_parts()
    {
        Message message = Wire.Load(Wire.Invite);

        Assert.Equal((true, SipMethod.Invite, ParseError.None), (message.IsRequest, message.Method, message.Fault));
        Assert.Equal("sip:bob@example.test", message.RequestUri.In(message));
        Assert.Equal("call-1", message.CallId.In(message));
        Assert.Equal(("f1", null), (message.FromTag.In(message), message.ToTag.In(message)));
        Assert.True(message.TryGetCSeq(out CSeq cseq));
        Assert.Equal((7, SipMethod.Invite), (cseq.Number, cseq.Method));
        Assert.True(message.TryGetMaxForwards(out int hops));
        Assert.True(message.TryGetContentLength(out int length));
        Assert.Equal((70, message.Body.Length), (hops, length));
        Assert.True(message.TryGetSecondVia(out Via second));
        Assert.Equal("[2001:db8::1]", second.Host.In(message));
        Assert.Equal("one\r\n two", message.Headers[message.IndexOf("x-note:"u8)].Value.In(message));
    }

    [Theory]
    [InlineData("SIP/2.0 486 Busy Here", 486, "Busy Here")]
    [InlineData("SIP/2.0 100 ", 100, "")]
    [InlineData("sip/2.0 200", 200, "")]
    public void A_reply_gives_its_status(string line, int code, string reason)
    {
        Message message = Wire.Load($"{line}\nv: SIP/2.0/UDP a\nv: SIP/2.0/UDP b\n\n");

        Assert.Equal((false, code, reason), (message.IsRequest, message.StatusCode, message.Reason.In(message)));
        Assert.True(message.TryGetSecondVia(out Via second));
        Assert.Equal("b", second.Host.In(message));
    }

    [Fact]
    public void Bare_line_feeds_and_leading_line_ends_are_accepted()
    {
        Message message = Wire.LoadRaw("\r\n\r\nBYE sip:h SIP/2.0\nv:SIP/2.0/UDP h\nI\t :\n c \n\nbody");

        Assert.Equal("BYE sip:h SIP/2.0", message.FirstLine.In(message));
        Assert.Equal(("c", "body"), (message.CallId.In(message), message.Body.In(message)));
    }

    [Theory]
    [InlineData("\n\n", nameof(ParseError.Empty))]
    [InlineData("hello, is anybody there?\n", nameof(ParseError.BadFirstLine))]
    [InlineData("BYE sip:h\n\n", nameof(ParseError.BadFirstLine))]
    [InlineData("BYE  sip:h SIP/2.0\n\n", nameof(ParseError.BadFirstLine))]
    [InlineData("BYE sip:h\r SIP/2.0\n\n", nameof(ParseError.BadFirstLine))]
    [InlineData("SIP/2.0 2000 OK\n\n", nameof(ParseError.BadStatusCode))]
    [InlineData("BYE sip:h SIP/2.0\nTo: <sip:h>\n\n", nameof(ParseError.NoVia))]
    [InlineData("BYE sip:h SIP/2.0\nVia: SIP/2.0/UDP\n\n", nameof(ParseError.BadVia))]
    public void A_refused_datagram_names_its_cause_and_leaves_nothing_behind(string text, string error)
    {
        Message message = Wire.Load(Wire.Invite);

        Assert.Equal(error, message.Load(Wire.Bytes(Wire.Crlf(text))).ToString());
        Assert.Equal((0, 0, -1), (message.Length, message.Headers.Length, message.IndexOf(HeaderKind.From)));
        Assert.False(message.TryGetFrom(out _) || message.TryGetSecondVia(out _));
    }

    [Theory]
    [InlineData("BYE sip:h SIP/2.0 \nv: SIP/2.0/UDP h\n\n", nameof(ParseError.SpaceAfterVersion))]
    [InlineData("BYE sip:h SIP/2.0\nv: SIP/2.0/UDP h\njunk\n\n", nameof(ParseError.BadHeader))]
    [InlineData("BYE sip:h SIP/2.0\nv: SIP/2.0/UDP h\nl: 0\nContent-Length: 0\n\n", nameof(ParseError.RepeatedHeader))]
    [InlineData("BYE sip:h SIP/2.0\nv: SIP/2.0/UDP h\n", nameof(ParseError.NoEmptyLine))]
    [InlineData("BYE sip:h SIP/2.0\nv: SIP/2.0/UDP h\n\r", nameof(ParseError.NoEmptyLine))]
    [InlineData("BYE sip:h SIP/2.0\nv: SIP/2.0/UDP h", nameof(ParseError.NoEmptyLine))]
    public void A_lesser_fault_is_noted_and_the_head_is_complete(string text, string fault)
    {
        Message message = Wire.Load(text);

        Assert.Equal(fault, message.Fault.ToString());
        Assert.EndsWith("\r\n\r\n", Wire.Text(message.Bytes), StringComparison.Ordinal);
    }

    [Fact]
    public void The_limits_hold_exactly()
    {
        const string Head = "BYE sip:h SIP/2.0\nv: SIP/2.0/UDP h\n";
        string full = Head + string.Concat(Enumerable.Repeat("X: 1\n", Message.MaxHeaders - 1));
        var message = new Message();

        Assert.Equal(ParseError.None, message.Load(Wire.Bytes(full + "\n")));
        Assert.Equal(ParseError.TooManyHeaders, message.Load(Wire.Bytes(full + "X: 1\n\n")));
        Assert.Equal(ParseError.None, message.Load(Wire.Bytes((Head + "\n").PadRight(Message.MaxLength))));
        Assert.Equal(ParseError.TooLarge, message.Load(Wire.Bytes((Head + "\n").PadRight(Message.MaxLength + 1))));
    }

    [Fact]
    public void A_copy_forgets_what_was_parsed_before_and_outlives_its_original()
    {
        Message copy = Wire.Request("From: <sip:x>;tag=old\n");
        Message original = Wire.Load(Wire.Invite);
        Assert.Equal("old", copy.FromTag.In(copy));

        copy.CopyFrom(original);
        original.Load(default);

        Assert.Equal(("f1", "z9hG4bK-1"), (copy.FromTag.In(copy), copy.TopVia.Branch.In(copy)));
    }

    [Fact]
    public void Values_run_across_the_headers_of_a_name()
    {
        Message message = Wire.Request("m: \"a,b\" <sip:c,d>, sip:e\nZ: 1,2\nContact:\nCONTACT: sip:f\nY: 3\nz: 4\n");

        Assert.Equal(["1 \"a,b\" <sip:c,d>", "1 sip:e", "4 sip:f"], List(message.Values(HeaderKind.Contact), message));
        Assert.Equal(["2 1", "2 2", "6 4"], List(message.Values(new HeaderMatcher("Z")), message));
    }

    [Fact]
    public void Every_known_name_is_found_in_any_case()
    {
        Assert.Equal(HeaderName.KindCount, Enum.GetValues<HeaderKind>().Length);
        foreach (HeaderKind kind in Enum.GetValues<HeaderKind>())
        {
            string name = Wire.Text(HeaderName.Of(kind));
            Assert.Equal(kind, HeaderName.Classify(Wire.Bytes(name.ToUpperInvariant() + " :")));
            Assert.Equal(HeaderKind.Other, HeaderName.Classify(Wire.Bytes(name + "-Desk")));
        }
    }

    [Theory]
    [InlineData("f", "FROM :", true)]
    [InlineData("x", "Session-Expires", true)]
    [InlineData("x-a", "X-A", true)]
    [InlineData("X-A", "X-B", false)]
    [InlineData("Call\rID", "Call-ID", false)]
    public void Names_are_the_same_whatever_their_form(string left, string right, bool same) =>
        Assert.Equal(same, HeaderName.Same(Wire.Bytes(left), Wire.Bytes(right)));

    [Theory]
    [InlineData("invite", 1)]
    [InlineData("OPTIONS", 512)]
    [InlineData("PUBLISH", 8192)]
    [InlineData("DELETE", 262144)]
    [InlineData("INVADE", 524288)]
    public void Methods_have_the_ids_of_Kamailio(string name, int id) =>
        Assert.Equal(id, (int)SipMethodName.Parse(Wire.Bytes(name)));

    private static List<string> List(HeaderValues values, Message message)
    {
        List<string> found = [];
        foreach (HeaderValue value in values)
        {
            found.Add($"{value.HeaderIndex} {value.Value.In(message)}");
        }

        return found;
    }
}
