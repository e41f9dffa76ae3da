using Tandem.Modules.RtpProxy;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Media;

/// <summary>What rtpproxy's functions send, and what they make of the SDP.</summary>
public sealed class RtpProxyTests : IDisposable
{
    private const string Head = "v=0|o=- 1 1 IN IP4 10.0.0.1|";
    private const string NewHead = "v=0|o=- 1 1 IN IP4 192.0.2.7|";

    private readonly MemoryServer _server = MediaCalls.NewServer();
    private readonly FakeRelay _relay;

    public RtpProxyTests() => _relay = FakeRelay.Proxy(_server, 2);

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("co", "Uc0,8 c 127.0.0.2 4000 a;1")]
    [InlineData("R", "Uc0,8 c 10.0.0.9 4000 a;1")]
    [InlineData("awiez30", "UASIEZ30c0,8 c 10.0.0.9 4000 a;1")]
    [InlineData("z20ei", "UEIZ20c0,8 c 127.0.0.2 4000 a;1")]
    [InlineData("x", "UIEc0,8 c 127.0.0.2 4000 a;1")]
    [InlineData("3", "Uc0,8 c;z9hG4bK-INVITE-c-1 127.0.0.2 4000 a;1")]
    [InlineData("b", "Uc0,8 c;extra-c 127.0.0.2 4000 a;1")]
    [InlineData("2", null)]
    [InlineData("l", null)]
    [InlineData("q", null)]
    public void Flags_make_the_commands_that_Kamailio_sends(string flags, string? command)
    {
        Load($"rtpproxy_offer(\"{flags}\");");

        _server.Request("INVITE");

        Assert.Equal(command is null ? [] : [command], _relay.TakeCommands());
        Assert.Equal(command is null ? 1 : 0, _server.TakeSaid().Length);
    }

    [Theory]
    [InlineData("rtpproxy_offer(\"r\")", "Uc0,8 c 10.0.0.9 4000 a;1 b;1", "Uc0,8 c 10.0.0.9 4000 b;1 a;1")]
    [InlineData("rtpproxy_offer(\"rl\")", "Lc0,8 c 10.0.0.9 4000 b;1 a;1", "Lc0,8 c 10.0.0.9 4000 a;1 b;1")]
    [InlineData("rtpproxy_manage()", "Uc0,8 c 127.0.0.2 4000 a;1 b;1", "Lc0,8 c 127.0.0.3 4000 a;1 b;1")]
    [InlineData("rtpproxy_destroy()", "D c a b", null)]
    [InlineData("unforce_rtp_proxy(\"t\")", "D c a", null)]
    [InlineData("start_recording()", "R c a b", "R c b a")]
    [InlineData("rtpproxy_stream2uac(\"hold\", \"-1\")", "P-1 c hold session a;1 b;1", null)]
    [InlineData("rtpproxy_stream2uas(\"hold\", \"2\")", "P2 c hold session b;1 a;1", null)]
    [InlineData("rtpproxy_stop_stream2uac()", "S c a;1 b;1", null)]
    [InlineData("rtpproxy_stop_stream2uas()", "S c b;1 a;1", null)]
    public void Each_function_names_its_parties(string call, string inRequest, string? inReply)
    {
        Load($"{call};", $"{call};");

        _server.Request("UPDATE");
        _server.Reply("200 OK");

        Assert.Equal([inRequest, inReply ?? inRequest], _relay.TakeCommands());
    }

    [Fact]
    public void A_late_offer_is_answered_by_the_ACK_and_ended_by_the_BYE()
    {
        Load("if (method == \"BYE\") probe_say(\"$rtpstat\"); rtpproxy_manage(\"r\");", "rtpproxy_manage(\"r\");");
        _server.Request("INVITE", body: "");
        _server.Reply("200 OK");
        _server.Request("ACK");
        _relay.Answer = _ => "60 1 2 3 4\n";

        _server.Request("BYE", cseq: 2);

        string[] expected = ["Uc0,8 c 10.0.0.9 4000 b;1 a;1", "Lc0,8 c 10.0.0.9 4000 b;1 a;1", "Q c a;1 b", "D c a b"];
        Assert.Equal(expected, _relay.TakeCommands());
        Assert.Equal(["60 1 2 3 4"], _server.TakeSaid());
    }

    [Theory]
    [InlineData(
        "\"\"",
        "c=IN IP4 10.0.0.2|m=audio 4 RTP/AVP 0|m=video 0 RTP/AVP 31|m=image 6/2 udptl t38|",
        "c=IN IP4 192.0.2.7|m=audio 35002 RTP/AVP 0|m=video 0 RTP/AVP 31|m=image 35002 udptl t38|a=nortpproxy:yes|")]
    [InlineData(
        "\"\"",
        "c=IN IP4 10.0.0.2|m=audio 4 RTP/AVP 0|c=IN IP6 ::2|a=rtcp:9 IN IP4 10.0.0.3|",
        "c=IN IP4 10.0.0.2|m=audio 35002 RTP/AVP 0|c=IN IP4 192.0.2.7|a=rtcp:35003|a=nortpproxy:yes|")]
    [InlineData(
        "\"cf\"",
        "c=IN IP4 10.0.0.2|m=audio 4 RTP/AVP 0|c=IN IP4 10.0.0.3|a=nortpproxy:yes|",
        "c=IN IP4 192.0.2.7|m=audio 35002 RTP/AVP 0|c=IN IP4 192.0.2.7|a=nortpproxy:yes|")]
    [InlineData(
        "\"\"", "c=IN IP4 0.0.0.0|m=audio 4 RTP/AVP 0", "c=IN IP4 0.0.0.0|m=audio 35002 RTP/AVP 0|a=nortpproxy:yes")]
    [InlineData(
        "\"\"",
        "c=IN IP4 10.0.0.2|m=audio 4 RTP/AVP 0|a=candidate:1|",
        "c=IN IP4 192.0.2.7|m=audio 35002 RTP/AVP 0|a=candidate:192027 2 UDP 16777214 192.0.2.7 35003 typ relay|"
            + "a=candidate:192027 1 UDP 16777215 192.0.2.7 35002 typ relay|a=candidate:1|a=nortpproxy:yes|")]
    public void The_SDP_names_the_relay_however_often_it_is_offered(string arguments, string before, string after)
    {
        string offer = $"rtpproxy_offer({arguments});";
        Load(offer + offer, more: "ice_candidate_priority_avp=\"$avp(p)\"");

        _server.Request("INVITE", body: (Head + before).Replace("|", "\r\n"));

        Assert.Equal(NewHead + after, _server.Take("INVITE").Body().Replace("\r\n", "|"));
    }

    [Theory]
    [InlineData("35000", "", "c=IN IP4 127.0.0.1")]
    [InlineData("35000 2001:db8::7 6", "", "c=IN IP6 2001:db8::7")]
    [InlineData("35000 192.0.2.7", "relay.example.test", "c=IN IP4 relay.example.test")]
    [InlineData("35000 192.0.2.7", "a b", "c=IN IP4 10.0.0.9")]
    [InlineData("0", "", "c=IN IP4 10.0.0.9")]
    [InlineData("E8", "", "c=IN IP4 10.0.0.9")]
    public void The_address_is_the_scripts_or_the_relays_or_the_servers(string answer, string address, string line)
    {
        Load($"rtpproxy_offer(\"\", \"{address}\");");
        _relay.Answer = _ => answer;

        _server.Request("INVITE");

        Assert.Contains($"\r\n{line}\r\n", _server.Take("INVITE").Body());
    }

    [Fact]
    public void A_messages_text_stays_one_word()
    {
        Load("rtpproxy_offer(); rtpproxy_stream2uac(\"$ci\", 1);");

        _server.Request("INVITE", "c 192.0.2.66\t9\n x");

        Assert.Equal(["Uc0,8 c%20192.0.2.66%099%0d%0a%20x 127.0.0.2 4000 a;1"], _relay.TakeCommands());
    }

    [Fact]
    public void Too_many_streams_take_no_port()
    {
        Load("rtpproxy_offer();");
        string more = string.Concat(Enumerable.Repeat("m=audio 4 RTP/AVP 0\r\n", OfferFunctions.MaxStreams));

        _server.Request("INVITE", body: MediaCalls.Sdp + more);

        Assert.Empty(_relay.TakeCommands());
        Assert.EndsWith("the SDP has more than 32 streams", Assert.Single(_server.TakeSaid()));
    }

    [Fact]
    public void An_old_relay_gets_no_extension_that_it_has_not_claimed()
    {
        Func<string, string?> usual = _relay.Answer;
        _relay.Answer = command => command is "VF 20071116" or "VF 20081102" ? "0" : usual(command);
        Load("rtpproxy_offer(\"z20\");");

        _server.Request("INVITE");

        Assert.Equal(["U c 127.0.0.2 4000 a;1"], _relay.TakeCommands());
    }

    [Fact]
    public void An_offer_inside_a_call_carries_the_timeout_socket()
    {
        Load("rtpproxy_offer();", more: ["timeout_socket=\"tcp:127.0.0.1:9\"", "timeout_tag_pv=\"$ci\""]);

        _server.Request("INVITE", cseq: 2);

        Assert.Equal(["Uc0,8 c 127.0.0.2 4000 a;1 b;1 tcp:127.0.0.1:9 c"], _relay.TakeCommands());
    }

    [Fact]
    public void A_dead_relay_fails_over_to_one_on_a_Unix_socket_which_then_keeps_the_call()
    {
        FakeRelay local = FakeRelay.Proxy(_server, 0);
        Load(
            "rtpproxy_manage(); probe_say(\"$var(relay)\");",
            more: ["rtpproxy_sock=\"unix:/run/rtpproxy.sock\"", "rtp_inst_pvar=\"$var(relay)\"", "rtpproxy_retr=2"]);
        local.TakeCommands();
        _relay.IsDead = true;

        _server.Request("INVITE", "b");
        _server.Wait(2000);
        _server.Call("rtpproxy.enable", "udp:127.0.0.5:2", 1);
        _server.Request("BYE", "b");

        Assert.Equal("UUV", string.Concat(_relay.TakeCommands().Select(command => command[0])));
        Assert.Equal(["Uc0,8 b 127.0.0.2 4000 a;1", "D b a b"], local.TakeCommands());
        Assert.Equal("unix:/run/rtpproxy.sock", _server.TakeSaid()[^1]);
    }

    [Fact]
    public void Calls_go_to_the_relays_that_Kamailio_picks()
    {
        FakeRelay[] relays = [_relay, FakeRelay.Proxy(_server, 3), FakeRelay.Proxy(_server, 4)];
        Load(
            "set_rtp_proxy_set(\"1\"); rtpproxy_destroy();",
            more: "rtpproxy_sock=\"1 == udp:127.0.0.5:2 udp:127.0.0.5:3=2 udp:127.0.0.5:4=7\"");
        Array.ForEach(relays, relay => relay.TakeCommands());

        IEnumerable<int> picked = Enumerable.Range(0, 10).Select(call =>
        {
            _server.Request("BYE", $"call-{call * 37}@x");
            return Array.FindIndex(relays, relay => relay.TakeCommands() is [_]);
        });

        Assert.Equal("2220012222", string.Concat(picked));
    }

    private void Load(string request, string reply = "return;", params string[] more)
    {
        _server.Load(MediaCalls.Config(
            "rtpproxy",
            MediaCalls.Routes(request, reply),
            ["rtpproxy_sock=\"udp:127.0.0.5:2\"", "extra_id_pv=\"extra-$ci\"", .. more]));
        _relay.TakeCommands();
    }
}
