using System.Text;
using Tandem.Modules.RtpEngine;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Media;

/// <summary>What becomes of an rtpengine's answers and reports.</summary>
public sealed class NgAnswerTests : IDisposable
{
    private static readonly string Relayed = MediaCalls.Sdp.Replace("4000", "2223");

    // Two sources. The first is named as old relays name it, and the second as new ones do.
    private static readonly string Report =
        $"d6:result2:ok7:createdi1000e4:SSRCd2:11{Source(40, 0)}2:22{Source(33, 10)}"
        + "2:33dee4:tagsd1:ad5:label2:la6:mediasld7:streamsld4:SSRCi11eeeeee"
        + "1:bd5:label2:lb6:mediasld7:streamsld13:ingress SSRCsld4:SSRCi22eeeeeeeee"
        + "6:totalsd3:RTPd5:bytesi1e7:packetsi2e6:errorsi3ee4:RTCPd5:bytesi4e7:packetsi5e6:errorsi6eeee";

    private readonly MemoryServer _server = MediaCalls.NewServer();
    private readonly FakeRelay _relay;

    public NgAnswerTests() => _relay = FakeRelay.Engine(_server, 2223);

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("rtpengine_offer(); rtpengine_offer();")]
    [InlineData("replace_body_all(\"audio\", \"video\"); rtpengine_offer();")]
    [InlineData("rtpengine_offer(); replace_body_all(\"s=-\", \"\");")]
    public void The_relays_SDP_wins_over_other_edits_of_the_old(string script)
    {
        Load(script);

        _server.Request("INVITE");

        Assert.Equal(Relayed, _server.Take("INVITE").Body());
    }

    [Fact]
    public void Only_the_SDP_part_of_a_multipart_body_is_replaced()
    {
        static string Parts(string sdp) => "--b\r\nContent-Type: text/plain\r\n\r\n4000\r\n"
            + $"--b\r\nContent-Type: application/sdp\r\n\r\n{sdp}\r\n--b--\r\n";
        Load("rtpengine_offer();");

        _server.Request("INVITE", body: Parts(MediaCalls.Sdp), more: "Content-Type: multipart/mixed;boundary=b");

        Assert.Equal(Parts(Relayed), _server.Take("INVITE").Body());
    }

    [Fact]
    public void Trickled_candidates_are_sent_as_a_fragment_and_stay_as_they_are()
    {
        Load("rtpengine_info();");

        _server.Request("INFO", body: "m=audio 4000\r\n", more: "Content-Type: application/trickle-ice-sdpfrag");

        Assert.Contains("flags:[fragment]", Assert.Single(_relay.TakeKeys()));
        Assert.Equal("m=audio 4000\r\n", _server.Take("INFO").Body());
    }

    [Theory]
    [InlineData(0, MediaCalls.Sdp)]
    [InlineData(1, "port 2223")]
    public void Variables_can_stand_in_for_the_body(int mode, string body)
    {
        Load(
            "$var(in) = \"port 4000\"; rtpengine_manage(); probe_say(\"$avp(out) from $avp(relay)\");",
            "read_sdp_pv=\"$var(in)\"",
            "write_sdp_pv=\"$avp(out)\"",
            $"write_sdp_pv_mode={mode}",
            "rtp_inst_pvar=\"$avp(relay)\"");

        _server.Request("INVITE");

        Assert.Equal(["port 2223 from udp:127.0.0.5:2223"], _server.TakeSaid());
        Assert.Equal(body, _server.Take("INVITE").Body());
    }

    [Theory]
    [InlineData("d6:result5:error12:error-reason7:no luck", "is malformed")]
    [InlineData("d6:result5:error12:error-reason7:no lucke", "refuses: no luck")]
    [InlineData("d6:result2:oke", "has no SDP")]
    [InlineData("l2:oke", "is malformed")]
    public void A_bad_answer_fails_one_call_and_leaves_its_body(string answer, string reason)
    {
        Load("if (!rtpengine_offer()) probe_say(\"failed\");");
        Func<string, string?> usual = _relay.Answer;
        _relay.Answer = _ => answer;

        _server.Request("INVITE");

        Assert.True(_server.TakeSaid() is [var error, "failed"] && error.EndsWith(reason, StringComparison.Ordinal));
        Assert.Equal(MediaCalls.Sdp, _server.Take("INVITE").Body());
        _relay.Answer = usual;
        _server.Request("INVITE", "next");
        Assert.Equal(Relayed, _server.Take("INVITE").Body());
    }

    [Theory]
    [InlineData("min", "2.8")]
    [InlineData("min_at", "1:25")]
    [InlineData("min_packetloss", "12")]
    [InlineData("max", "4.2")]
    [InlineData("max_at", "0:05")]
    [InlineData("max_jitter", "7")]
    [InlineData("average", "3.6")]
    [InlineData("average_roundtrip", "105")]
    [InlineData("average_samples", "8")]
    [InlineData("min_A", "3.5")]
    [InlineData("min_roundtrip_leg_A", "8")]
    [InlineData("max_roundtrip_B", "310")]
    [InlineData("average_B", "3.3")]
    public void A_delete_reports_the_quality_that_Kamailio_does(string name, string value)
    {
        Load(
            "$avp(a) = \"la\"; $avp(b) = \"lb\"; rtpengine_manage(); probe_say(\"$avp(mos)\");",
            $"mos_{name}_pv=\"$avp(mos)\"",
            "mos_A_label_pv=\"$avp(a)\"",
            "mos_B_label_pv=\"$avp(b)\"");
        _relay.Answer = _ => Report;

        _server.Request("BYE");

        Assert.Equal([value], _server.TakeSaid());
    }

    [Fact]
    public void The_totals_are_fetched_before_the_script_reads_them()
    {
        Load("probe_say(\"$rtpstat\"); rtpengine_manage();");
        _server.Request("INVITE");
        _relay.Answer = _ => Report;

        _server.Request("BYE");

        Assert.Equal(["offer", "query", "delete"], _relay.TakeNames());
        string totals = "RTP: 1 bytes, 2 packets, 3 errors; RTCP: 4 bytes, 5 packets, 6 errors";
        Assert.Equal(["<null>", totals], _server.TakeSaid());
    }

    [Theory]
    [InlineData("rtpengine_query_v(\"j\", \"$avp(a)\")", """{"result":"ok","duration":7,"x":[-1,"\"\n",{}]}""")]
    [InlineData("play_media(\"file=a.wav\")", "7")]
    public void An_answer_reaches_the_scripts_variable(string call, string value)
    {
        Load($"{call}; probe_say(\"$avp(a)\");", "media_duration=\"$avp(a)\"");
        _relay.Answer = _ => "d6:result2:ok8:durationi7e1:xli-1e2:\"\ndeee";

        _server.Request("INFO");

        Assert.Equal([value], _server.TakeSaid());
    }

    [Fact]
    public void A_subscription_gives_its_offer_its_tag_and_the_labels_of_each_party()
    {
        Load("""
            rtpengine_subscribe_request("from-tags=a from-tags=b siprec", "$avp(sdp)", "$avp(tag)", "p");
            probe_say("$avp(sdp) $avp(tag) $xavp(p[0]=>tag) $xavp(p[0]=>label) $xavp(p[1]=>tag) $xavp(p[1]=>label[1])");
            """);
        _relay.Answer = _ => "d6:result2:ok3:sdp1:S6:to-tag1:T10:tag-mediasl"
            + "d3:tag1:a6:mediasld5:label1:1ed5:label1:2eeed3:tag1:b6:mediasld5:label1:3eeeee";

        _server.Request("ACK");

        string[] keys = _relay.TakeKeys("supports", "received-from");
        Assert.Equal(["from-tags:[a,b] flags:[siprec] call-id:c command:subscribe request"], keys);
        Assert.Equal(["S T b 3 a 1"], _server.TakeSaid());
    }

    [Fact]
    public void A_DTMF_report_runs_the_event_route_of_the_running_program()
    {
        void LoadSaying(string word) => _server.Load(MediaCalls.Config(
            "rtpengine",
            $$"""event_route[rtpengine:dtmf-event] { probe_say("{{word}} $avp(k) $avp(t)"); }""",
            "dtmf_events_sock=\"127.0.0.1:2300\"",
            "dtmf_event=\"$avp(k)\"",
            "dtmf_event_tags=\"$avp(t)\""));
        void Report(string json) => _server.Send("127.0.0.5:9", json, to: "127.0.0.1:2300");
        LoadSaying("old");
        LoadSaying("new");

        Report("[1]");
        Report("""{"callid":"c","tags":["a","b"],"event":5}""");

        Assert.True(_server.TakeSaid() is [var error, "new 5 a,b"] && error.Contains("is no JSON object"));
    }

    [Fact]
    public void A_damaged_answer_is_absent_or_can_be_walked_to_its_end()
    {
        var random = new Random(1);
        int wellFormed = 0;
        for (int i = 0; i < 5000; i++)
        {
            byte[] bytes = Encoding.Latin1.GetBytes(Report);
            bytes[random.Next(bytes.Length)] = (byte)"0159:-deil\u00ff"[random.Next(11)];
            Bencoded value = Bencoded.Parse(i % 2 == 0 ? bytes : bytes[..random.Next(bytes.Length)]);
            wellFormed += BencodeJson.Convert(value, isIndented: false).ToString() is "null" ? 0 : 1;
        }

        Assert.InRange(wellFormed, 1000, 2600);
    }

    [Theory]
    [InlineData(Bencoded.MaxDepth, 1)]
    [InlineData(Bencoded.MaxDepth + 1, 0)]
    public void Nesting_has_a_limit(int depth, int items) =>
        Assert.Equal(items, FakeRelay.Parse(new string('l', depth) + new string('e', depth)).Items.Count());

    private static string Source(int mos, int more)
    {
        string Block(int score, int rank, int at) => $"d3:MOSi{score}e6:jitteri{4 + rank + more}e"
            + $"15:round-trip timei{(100 * rank) + more}e19:round-trip time legi{6 + rank + more}e"
            + $"11:packet lossi{rank + more}e11:reported ati{at + more}e7:samplesi{3 + more}ee";
        return $"d11:average MOS{Block(mos, 1, 0)}10:lowest MOS{Block(mos - 5, 2, 1075)}"
            + $"11:highest MOS{Block(mos + 2, 3, 1005)}e";
    }

    private void Load(string script, params string[] parameters) => _server.Load(MediaCalls.Config(
        "rtpengine",
        $"request_route {{ {script} {MediaCalls.Relay} }}",
        ["rtpengine_sock=\"udp:127.0.0.5:2223\"", "ping_mode=0", .. parameters]));
}
