using CsCheck;

namespace Tandem.Sip.Tests;

public class ValueTests
{
    [Theory]
    [InlineData("sip:a:pw@h:5070;lr?x=1", "a", "pw", "h", 5070, "lr", "x=1")]
    [InlineData("SIPS:h", null, null, "h", 0, null, null)]
    [InlineData("sip:a;x=1?y@[::1]:5", "a;x=1?y", null, "[::1]", 5, null, null)]
    [InlineData("sip:a:@h:;", "a", "", "h", 0, "", null)]
    [InlineData("tel:+123;ext=4", "+123", null, null, 0, "ext=4", null)]
    [InlineData("urn:service:sos", "service", null, "sos", 0, null, null)]
    public void A_uri_gives_its_parts(
        string text, string? user, string? password, string? host, int port, string? parameters, string? headers)
    {
        Assert.True(SipUri.TryParse(Wire.Bytes(text), out SipUri uri));
        Assert.Equal((user, password, host), (uri.User.In(text), uri.Password.In(text), uri.Host.In(text)));
        Assert.Equal((port, parameters, headers), (uri.Port, uri.Parameters.In(text), uri.Headers.In(text)));
    }

    [Theory]
    [InlineData("sip")]
    [InlineData("sip:")]
    [InlineData("http://h")]
    [InlineData("sip:@h")]
    [InlineData("sip:a@")]
    [InlineData("sip:a@b@c")]
    [InlineData("sip:a:1:2@h")]
    [InlineData("sip:h:99999")]
    [InlineData("sip:h!x")]
    [InlineData("sip:[::1")]
    [InlineData("sip:h;x=\r\nVia: y")]
    public void A_malformed_uri_is_refused(string text) => Assert.False(SipUri.TryParse(Wire.Bytes(text), out _));

    [Fact]
    public void Known_uri_parameters_are_at_hand_with_offsets_into_the_whole_text()
    {
        const string Text = "<sip:+1;npdi@h;LR;transport=TCP;user=phone;maddr=m;r2=on;ttl=3;method=BYE;gr=g>";

        Assert.True(SipUri.TryParse(Wire.Bytes(Text), new Extent(1, Text.Length - 2), out SipUri uri));
        Assert.Equal((Transport.Tcp, true, "+1"), (uri.Transport, uri.IsPhone, uri.Subscriber.In(Text)));
        Assert.Equal(
            ["", "m", "on", "3", "BYE", "g", null],
            new[] { uri.Lr, uri.Maddr, uri.R2, uri.Ttl, uri.Method, uri.Gr, uri.Ob }.Select(part => part.In(Text)));
    }

    [Fact]
    public void A_via_may_have_space_around_every_delimiter()
    {
        const string Text = "sip / 2.0\r\n / tls  h : 5 ; branch = b ;x=\"a,b\"; rport;received=::1;alias;i=7 , next";

        Assert.True(Via.TryParse(Wire.Bytes(Text), out Via via));
        Assert.Equal((Transport.Tls, "h", 5, "b"), (via.Transport, via.Host.In(Text), via.Port, via.Branch.In(Text)));
        Assert.Equal((true, false, true), (via.Rport.IsPresent, via.Rport.HasValue, via.HasAlias));
        Assert.Equal(("::1", "7"), (via.Received.Value.In(Text), via.ConnectionId.In(Text)));
        Assert.Equal("next", via.Next.In(Text));
    }

    [Theory]
    [InlineData("SIP/3.0/UDP h")]
    [InlineData("SIP/2.0 h")]
    [InlineData("SIP/2.0/UDP h:")]
    [InlineData("SIP/2.0/UDP h;")]
    [InlineData("SIP/2.0/UDP h;a;;b")]
    [InlineData("SIP/2.0/UDP h;a=\"b")]
    [InlineData("SIP/2.0/UDP h (open")]
    [InlineData("SIP/2.0/UDP h;a(b)")]
    [InlineData("SIP/2.0/UDP h,")]
    public void A_malformed_via_is_refused(string text) => Assert.False(Via.TryParse(Wire.Bytes(text), out _));

    [Theory]
    [InlineData("\"a <b>; \\\"\" <sip:h;tag=no> ; TAG = t", "\"a <b>; \\\"\"", "sip:h;tag=no", "t")]
    [InlineData("Al Doe<sip:h>", "Al Doe", "sip:h", null)]
    [InlineData("sip:h ;x=\"<y>\";tag=", null, "sip:h", "")]
    public void An_address_gives_its_parts(string text, string? display, string uri, string? tag)
    {
        Assert.True(NameAddress.TryParse(Wire.Bytes(text), out NameAddress address));
        Assert.Equal((display, uri, tag), (address.Display.In(text), address.Uri.In(text), address.Tag.In(text)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("<>")]
    [InlineData("<sip:h")]
    [InlineData("\"open <sip:h>")]
    [InlineData("Al sip:h")]
    [InlineData("<sip:h> x")]
    public void A_malformed_address_is_refused(string text) =>
        Assert.False(NameAddress.TryParse(Wire.Bytes(text), out _));

    [Fact]
    public void A_contact_gives_its_parameters_without_quotes()
    {
        const string Text = "<sip:h>;q=0.5;expires=60;+sip.instance=\"<urn:a;b>\";reg-id=1;methods=\"INVITE, BYE\"";

        Assert.True(Contact.TryParse(Wire.Bytes(Text), out Contact contact));
        Assert.Equal(("0.5", "60", "1"), (contact.Q.In(Text), contact.Expires.In(Text), contact.RegId.In(Text)));
        Assert.Equal("<urn:a;b>", contact.Instance.In(Text));
        Assert.Equal(SipMethod.Invite | SipMethod.Bye, SipMethodName.ParseList(contact.Methods.Of(Wire.Bytes(Text))));
        Assert.True(Contact.TryParse(" * "u8, out Contact star) && star.IsStar);
    }

    [Theory]
    [InlineData("a", true, null)]
    [InlineData("B", true, "")]
    [InlineData("c", true, "x&y")]
    [InlineData("d", true, "1=2")]
    [InlineData("y", false, null)]
    public void A_parameter_may_be_absent_or_have_no_value_or_an_empty_one(string name, bool present, string? value)
    {
        const string Text = "a&&b=& c = \"x&y\" &d=1=2";
        Parameter parameter = new ParameterList(Wire.Bytes(Text), (byte)'&').Find(Wire.Bytes(name));

        Assert.Equal((present, value), (parameter.IsPresent, parameter.Value.In(Text)));
    }

    [Fact]
    public void Credentials_are_split_at_commas_outside_quotes()
    {
        const string Text = "digest username=\"a@b\",\r\n realm=\"x, y\", nonce=\"\", qop=auth, nc=00000001";

        Assert.True(Credentials.TryParse(Wire.Bytes(Text), out Credentials digest));
        Assert.Equal(("a", "b", "x, y"), (digest.User.In(Text), digest.Domain.In(Text), digest.Realm.In(Text)));
        Assert.Equal(("", "auth", null), (digest.Nonce.In(Text), digest.Qop.In(Text), digest.Opaque.In(Text)));
        Assert.False(Credentials.TryParse("Basic a=b"u8, out _));
        Assert.False(Credentials.TryParse("Digest realm=\"open"u8, out _));
    }

    [Fact]
    public void A_huge_cseq_parses_so_that_it_can_be_answered()
    {
        Assert.True(CSeq.TryParse("99999999999999999999 BYE"u8, out CSeq cseq));
        Assert.Equal(long.MaxValue, cseq.Number);
        Assert.False(CSeq.TryParse("1BYE"u8, out _) || CSeq.TryParse("1"u8, out _));
    }

    [Theory]
    [InlineData("1.000", "1")]
    [InlineData("0.0", "0")]
    [InlineData(".50", "0.5")]
    [InlineData("0.0559", "0.055")]
    [InlineData("1.001", "")]
    [InlineData("2", "")]
    [InlineData(".", "")]
    public void A_q_value_is_written_in_its_shortest_form(string text, string written)
    {
        Assert.Equal(written != "", QValue.TryParse(Wire.Bytes(text), out QValue q));
        Assert.Equal(written, Wire.Written(q.Write));
    }

    [Fact]
    public void Users_and_parameters_escape_different_bytes()
    {
        Assert.Equal("a%20%40%3a;%5b", Wire.Written(writer => Percent.EscapeUser("a @:;["u8, writer)));
        Assert.Equal("a%20%40:%3b[", Wire.Written(writer => Percent.EscapeParameter("a @:;["u8, writer)));
        Assert.Empty(Wire.Written(writer => Assert.False(Percent.TryUnescape("a%20%2"u8, writer))));
    }

    [Fact]
    public void Escaping_and_quoting_can_be_undone() => Gen.Byte.Array[0, 20].ForAll(bytes =>
    {
        byte[] escaped = Wire.Bytes(Wire.Written(writer => Percent.EscapeUser(bytes, writer)));
        byte[] quoted = Wire.Bytes(Wire.Written(writer => QuotedString.Quote(bytes, writer)));

        Assert.Equal(Wire.Text(bytes), Wire.Written(writer => Percent.TryUnescape(escaped, writer)));
        Assert.Equal(
            Wire.Text(bytes).Replace('\r', ' ').Replace('\n', ' '),
            Wire.Written(writer => QuotedString.Unquote(quoted, writer)));
    });

    [Fact]
    public void Sdp_is_found_in_a_multipart_body_and_read_by_section()
    {
        Message message = Wire.Request(
            "c: Multipart/Mixed; boundary=\"b\"\n",
            body: "--b\n\n--bb\n--b\nContent-Type: application/sdp\n\n"
                + "o=- 1 2 IN IP4 o\nc=IN IP4 s\nm=audio 4 RTP/AVP 0\nb=AS:64\nm=video 6\nc=IN IP4 v\n\n--b--\n");
        ReadOnlySpan<byte> text = message.Bytes;

        Assert.True(Sdp.TryFind(message, out Extent sdp));
        Assert.Equal("2", Sdp.Field(text, Sdp.FindValue(text, sdp, Sdp.Session, 'o'), 2).In(message));
        Assert.Equal("IN IP4 s", Sdp.FindConnection(text, sdp, 0).In(message));
        Assert.Equal("64", Sdp.FindValue(text, sdp, 0, 'b', "AS:"u8).In(message));
        Assert.Equal("m=video 6\r\nc=IN IP4 v\r\n", Sdp.FindSection(text, sdp, 1).In(message));
        Assert.False(Sdp.TryFind(Wire.Request("c: text/plain\n", body: "v=0\n"), out _));
    }
}
