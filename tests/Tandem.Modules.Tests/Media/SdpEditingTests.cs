using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Media;

/// <summary>The functions of all four modules that read or edit SDP.</summary>
public sealed class SdpEditingTests : IDisposable
{
    private const string TwoStreams = "v=0\r\no=- 1 18446744073709551615 IN IP4 10.0.0.9\r\nc=IN IP4 10.0.0.9\r\n"
        + "m=audio 4000 RTP/AVP 0 96\r\na=rtpmap:96 opus/48000/2\r\na=rtcp:4001 IN IP4 10.0.0.9\r\na=candidate:1\r\n"
        + "m=video 4002 RTP/AVP 34 96\r\nc=IN IP6 ::1\r\nb=AS:1\r\na=rtpmap:96 VP8/90000\r\n";

    private readonly MemoryServer _server = MediaCalls.NewServer();

    public SdpEditingTests()
    {
        FakeRelay.Engine(_server, 2223);
        FakeRelay.Proxy(_server, 7722);
    }

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("sdp_remove_codecs_by_name(\"VP8\");", "0 96\r\na=rtpmap:96 opus", "RTP/AVP 34\r\n")]
    [InlineData("sdp_keep_codecs_by_name(\"PCMU, H263\");", "RTP/AVP 0\r\na=rtcp", "RTP/AVP 34\r\n")]
    [InlineData("sdp_remove_media(\"video\"); rtpproxy_offer();", "m=audio 42722", "candidate:1\r\na=nortpproxy:yes")]
    [InlineData("sdp_remove_codecs_by_id(\"0\"); fix_nated_sdp(2);", "RTP/AVP 96\r\n", "c=IN IP4 127.0.0.2")]
    [InlineData("fix_nated_sdp(4); sdp_remove_line_by_prefix(\"a=rtpmap\");", "b=AS:1\r\na=nortpproxy:yes\r\n")]
    [InlineData("$sdp(sess_version) = -1;", " 18446744073709551616 IN")]
    public void Edits_keep_to_their_stream_and_compose(string script, params string[] parts)
    {
        Load(script + MediaCalls.Relay);

        _server.Request("INVITE", body: TwoStreams);

        string body = _server.Take("INVITE").Body();
        Assert.All(parts, part => Assert.Contains(part, body));
    }

    [Fact]
    public void No_damaged_SDP_makes_a_function_throw()
    {
        Load("""
            $var(a) = $sdp(c:ip) + $sdp(c:af) + $sdp(o:ip) + $sdp(m0:rtcp:port) + $sdp(m0:b:AS) + $sdp(m0:raw);
            nat_uac_test(264); sdp_with_active_media("audio"); sdp_transport("$var(a)"); sdp_get_address_family();
            sdp_with_codecs_by_name("opus,PCMU"); sdp_with_ice(); sdp_print(3); sdp_get_line_startswith("$var(a)", "m");
            sdp_iterator_start("s"); while (sdp_iterator_next("s")) { $var(a) = $sdpitval(s); }
            switch ($(ci{s.int}) mod 4) {
                case 0: fix_nated_sdp(15); $sdp(sess_version) = -1; break;
                case 1: sdp_keep_codecs_by_name("opus"); sdp_remove_line_by_prefix("b", "video"); break;
                case 2: rtpproxy_offer("cr"); break;
                default: sdp_remove_media("audio"); rtpengine_offer();
            }
            $du = "sip:127.0.0.3:5070"; forward();
            """);
        var random = new Random(1);
        string[] pieces = ["", "", " ", "\r\n", "\n", "m=", "c=", "0", "/", ":", "a=rtcp:", "\r\nm=\r\n"];
        for (int call = 0; call < 2000; call++)
        {
            string body = TwoStreams;
            for (int damage = random.Next(1, 6); damage > 0; damage--)
            {
                int at = random.Next(body.Length);
                body = body[..at] + random.GetItems(pieces, 1)[0] + body[Math.Min(body.Length, at + random.Next(20))..];
            }

            _server.Request("INVITE", $"{call}", body);

            Assert.Single(_server.TakeSent());
            Assert.DoesNotContain(_server.TakeLog(), entry => entry.Level == LogLevel.Bug);
        }
    }

    [Theory]
    [InlineData("nat_uac_test(1023)")]
    [InlineData("set_contact_alias()")]
    [InlineData("fix_nated_contact()")]
    [InlineData("handle_ruri_alias()")]
    [InlineData("fix_nated_sdp(15)")]
    [InlineData("sdp_with_media(\"video\")")]
    [InlineData("sdp_keep_codecs_by_name(\"opus\")")]
    public void A_common_call_allocates_nothing(string call) => Assert.Equal(Allocated("1"), Allocated(call));

    // The server in memory allocates for each message, so only the difference to an idle script tells.
    private long Allocated(string condition)
    {
        Load($"if (!{condition}) probe_say(\"false\");");
        long least = Enumerable.Range(1, 5).Min(call =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            _server.Request("INVITE", $"{call}", TwoStreams, "Contact: <sip:a@h:5070>");
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });
        Assert.Empty(_server.TakeSaid());
        return least;
    }

    private void Load(string script) => _server.Load(MediaCalls.Config(
        "sdpops",
        $$"""
        loadmodule "nathelper"
        loadmodule "rtpengine"
        loadmodule "rtpproxy"
        modparam("rtpengine", "rtpengine_sock", "udp:127.0.0.5:2223")
        modparam("rtpproxy", "rtpproxy_sock", "udp:127.0.0.5:7722")
        request_route { {{script}} }
        """));
}
