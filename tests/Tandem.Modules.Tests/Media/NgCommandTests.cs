using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Media;

/// <summary>
/// What rtpengine's functions send. Unless a test says otherwise, Kamailio 6.1 was seen to send the same.
/// </summary>
public sealed class NgCommandTests : IDisposable
{
    private const string Manage = "rtpengine_manage();";

    private static readonly string[] Always = ["supports", "sdp", "received-from", "call-id"];

    private readonly MemoryServer _server = MediaCalls.NewServer();
    private readonly FakeRelay _relay;

    public NgCommandTests() => _relay = FakeRelay.Engine(_server, 2223);

    public void Dispose() => _server.Dispose();

    [Fact]
    public void An_offer_names_the_call_and_its_source_and_the_relays_SDP_goes_on()
    {
        Load("rtpengine_offer();");

        _server.Request("INVITE");

        string expected = $"d8:supportsl10:load limite3:sdp{FakeRelay.Encode(MediaCalls.Sdp)}"
            + "13:received-froml3:IP49:127.0.0.2e7:call-id1:c8:from-tag1:a7:command5:offere";
        Assert.Equal([expected], _relay.TakeCommands());
        Assert.Equal(MediaCalls.Sdp.Replace("4000", "2223"), _server.Take("INVITE").Body());
    }

    [Theory]
    [InlineData("symmetric SIP-source-address OSRTP-accept", "flags:[symmetric,SIP-source-address,OSRTP-accept]")]
    [InlineData("replace-origin replace-session-connection", "replace:[origin,session-connection]")]
    [InlineData("ICE=force DTLS=passive metadata=a:b|c=d", "ICE:force DTLS:passive metadata:a:b|c=d")]
    [InlineData("ICE=remove RTP/AVP rtcp-mux-demux", "ICE:remove rtcp-mux:[demux] transport-protocol:RTP/AVP")]
    [InlineData("rtcp-mux-offer rtcp-mux=require rtcp-mux", "rtcp-mux:[offer,require] flags:[rtcp-mux]")]
    [InlineData("SDES-off SDES=pad RTP/SAVPF", "SDES:[off,pad] transport-protocol:RTP/SAVPF")]
    [InlineData("UDP/TLS/RTP/SAVPF", "transport-protocol:UDP/TLS/RTP/SAVPF")]
    [InlineData("DTLS AVPF", "transport-protocol:UDP/TLS/RTP/SAVPF")]
    [InlineData("SRTP AVPF", "transport-protocol:RTP/SAVPF")]
    [InlineData("RTP/SAVPF RTP", "transport-protocol:RTP/AVPF")]
    [InlineData("RTP/SAVPF AVP", "transport-protocol:RTP/SAVP")]
    [InlineData("direction=a direction=b", "direction:[a,b]")]
    [InlineData("external internal", "direction:[external,internal]")]
    [InlineData("TOS=-1 repacketize=20 delete-delay=0", "TOS:#-1 repacketize:#20 delete delay:#0")]
    [InlineData("T.38=decode T38-FEC", "T.38:[decode,FEC]")]
    [InlineData("codec-mask=all transcode-PCMU codec-transcode=PCMA", "codec:{mask:[all] transcode:[PCMU,PCMA]}")]
    [InlineData("codec-strip-all codec-offer=G729 codec-except=a", "codec:{strip:[all] offer:[G729] except:[a]}")]
    [InlineData("codec-set=opus codec-accept=a codec-consume-b", "codec:{set:[opus] accept:[a] consume:[b]}")]
    [InlineData("codec-ignore=a codec-strip", "codec-ignore:a flags:[codec-strip]")]
    [InlineData("via-branch=auto", "via-branch:z9hG4bK-INVITE-c-1")]
    [InlineData("via-branch=extra", "via-branch:extra-c")]
    public void Flags_become_the_keys_that_the_relay_reads(string flags, string keys)
    {
        Load($"rtpengine_offer(\"{flags}\");");

        _server.Request("INVITE");

        Assert.Equal([keys], _relay.TakeKeys([.. Always, "from-tag", "command"]));
    }

    [Theory]
    [InlineData("repacketize=0")]
    [InlineData("TOS=high")]
    [InlineData("call-id")]
    [InlineData("via-branch=2")]
    [InlineData("via-branch=3")]
    [InlineData("force-answer")]
    public void A_flag_that_cannot_be_obeyed_fails_the_call_and_says_why(string flags)
    {
        Load($"if (!rtpengine_offer(\"{flags}\")) probe_say(\"failed\");");

        _server.Request("INVITE");

        Assert.Empty(_relay.TakeCommands());
        Assert.True(_server.TakeSaid() is [{ Length: > 20 }, "failed"]);
    }

    [Theory]
    [InlineData("rtpengine_offer()", "from-tag:a to-tag:b command:offer", "from-tag:b to-tag:a command:offer")]
    [InlineData("rtpengine_answer()", "from-tag:b to-tag:a command:answer", "from-tag:a to-tag:b command:answer")]
    [InlineData("rtpengine_info()", "from-tag:a to-tag:b command:offer", "from-tag:b to-tag:a command:offer")]
    [InlineData("rtpengine_destroy()", "from-tag:a command:delete", null)]
    [InlineData("rtpengine_delete(\"to-tag\")", "from-tag:a to-tag:b command:delete", null)]
    [InlineData("rtpengine_query(\"from-tag=x to-tag=y\")", "from-tag:x to-tag:y command:query", null)]
    [InlineData("rtpengine_connect(\"directional\")", "from-tag:a to-tag:b command:connect", null)]
    [InlineData("start_recording(\"from-tag=x\")", "from-tag:x to-tag:b command:start recording", null)]
    [InlineData("stop_recording(\"directional\")", "from-tag:a to-tag:b command:stop recording", null)]
    [InlineData("block_dtmf(\"directional\")", "flags:[directional] from-tag:a to-tag:b command:block DTMF", null)]
    [InlineData("unblock_dtmf(\"all\")", "flags:[all] command:unblock DTMF", null)]
    [InlineData("block_media(\"address=10.0.0.9\")", "address:10.0.0.9 command:block media", null)]
    [InlineData("unblock_media()", "command:unblock media", null)]
    [InlineData("silence_media()", "command:silence media", null)]
    [InlineData("unsilence_media()", "command:unsilence media", null)]
    [InlineData("start_forwarding()", "command:start forwarding", null)]
    [InlineData("stop_forwarding()", "command:stop forwarding", null)]
    [InlineData("play_media()", "from-tag:a to-tag:b command:play media", "from-tag:b to-tag:a command:play media")]
    [InlineData("stop_media()", "from-tag:a to-tag:b command:stop media", "from-tag:b to-tag:a command:stop media")]
    [InlineData("play_dtmf(\"code=# directional\")", "code:# from-tag:a to-tag:b command:play DTMF", null)]
    [InlineData("rtpengine_subscribe_answer(\"to-tag=x\")", "to-tag:x command:subscribe answer", null)]
    [InlineData("rtpengine_unsubscribe()", "to-tag:b command:unsubscribe", null)]
    public void Each_function_names_its_parties(string call, string inRequest, string? inReply)
    {
        Load($"{call};", $"{call};");

        _server.Request("PRACK");
        _server.Reply("200 OK");

        Assert.Equal([inRequest, inReply ?? inRequest], _relay.TakeKeys(Always));
    }

    [Theory]
    [InlineData("INVITE", true, "200 OK", "offer", "answer")]
    [InlineData("INVITE", true, "183 Early", "offer", "answer")]
    [InlineData("INVITE", false, "200 OK", "offer")]
    [InlineData("INVITE", true, "486 Busy", "offer", "delete", "delete")]
    [InlineData("UPDATE", true, "200 OK", "offer", "answer")]
    [InlineData("PRACK", true, "200 OK", "answer", "offer")]
    [InlineData("BYE", false, "200 OK", "delete", "delete")]
    [InlineData("MESSAGE", true, "486 Busy")]
    public void Manage_picks_the_command(string method, bool hasSdp, string status, params string[] commands)
    {
        Load($"{Manage} t_on_failure(\"F\");", Manage, $"failure_route[F] {{ {Manage} }}");

        _server.Request(method, body: hasSdp ? MediaCalls.Sdp : "");
        _server.Reply(status);

        Assert.Equal(commands, _relay.TakeNames());
    }

    [Fact]
    public void Manage_finds_the_offer_of_a_branch_route_from_the_core_reply_route()
    {
        Load("t_on_branch(\"B\");", routes: $"branch_route[B] {{ {Manage} }} reply_route {{ {Manage} }}");

        _server.Request("INVITE");
        _server.Reply("200 OK");

        Assert.Equal(["offer", "answer"], _relay.TakeNames());
        Assert.Contains("m=audio 2223 ", _server.Take("200").Body());
    }

    [Theory]
    [InlineData("rtpengine_offer(\"via-branch=auto-next\");", "")]
    [InlineData("t_on_branch(\"B\");", "branch_route[B] { rtpengine_offer(\"via-branch=next\"); }")]
    public void The_next_branch_is_the_one_that_the_reply_brings_back(string request, string routes)
    {
        Load(request, "rtpengine_answer(\"via-branch=auto-next\");", routes);

        _server.Request("INVITE");
        _server.Reply("200 OK");

        string[] branches = _relay.TakeKeys([.. Always, "from-tag", "to-tag", "command"]);
        Assert.StartsWith("via-branch:z9hG4bK", branches[0]);
        Assert.Equal([branches[0], branches[0]], branches);
    }

    [Fact]
    public void With_a_second_argument_the_relay_reads_the_flags()
    {
        Load("rtpengine_delete(\"codec=[strip=[a b]] RTP\", \"1\");");

        _server.Request("BYE");

        string expected = "rtpp-flags:codec=[strip=[a b]] RTP via-branch:z9hG4bK-BYE-c-1 from-tag:a to-tag:b"
            + " command:delete sip-message-type:sip_request";
        Assert.Equal([expected], _relay.TakeKeys(Always));
    }

    // Kamailio would split these.
    [Theory]
    [InlineData("\"label=$hdr(X-Text)\"", "a ICE=remove", "label:a ICE=remove")]
    [InlineData("\"$hdr(X-Text) ICE=force\"", "RTP/AVP", "ICE:force transport-protocol:RTP/AVP")]
    [InlineData("\"$hdr(X-Text)\"", "media-address=192.0.2.66", null)]
    [InlineData("\"$hdr(X-Text)=1\"", "call-id", null)]
    [InlineData("\"transcode-$hdr(X-Text)\"", "PCMU media-handover", null)]
    [InlineData("\"label=$hdr(X-Text)\", \"none\"", "a ICE=remove", null)]
    public void A_messages_text_is_never_a_key_or_a_further_flag(string arguments, string text, string? keys)
    {
        Load($"rtpengine_offer({arguments});");

        _server.Request("INVITE", more: $"X-Text: {text}");

        Assert.Equal(keys is null ? [] : [keys], _relay.TakeKeys([.. Always, "from-tag", "command"]));
        Assert.Equal(keys is null, _server.TakeSaid() is [var error] && error.Contains("a message's text would be"));
    }

    [Fact]
    public void A_call_id_that_looks_like_bencode_stays_one_string()
    {
        Load("rtpengine_offer();");

        _server.Request("INVITE", "x7:command6:delete e");

        string[] keys = _relay.TakeKeys("supports", "sdp", "received-from");
        Assert.Equal(["call-id:x7:command6:delete e from-tag:a command:offer"], keys);
    }

    private void Load(string request, string reply = "return;", string routes = "") => _server.Load(MediaCalls.Config(
        "rtpengine",
        MediaCalls.Routes(request, reply) + routes,
        "rtpengine_sock=\"udp:127.0.0.5:2223\"",
        "ping_mode=0",
        "extra_id_pv=\"extra-$ci\""));
}
