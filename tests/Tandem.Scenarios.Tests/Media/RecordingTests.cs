using Tandem.Scenarios.Media;
using static Tandem.Scenarios.Tests.Media.MediaRig;

namespace Tandem.Scenarios.Tests.Media;

public sealed class RecordingTests : IDisposable
{
    private readonly MediaRig _rig = new();

    public RecordingTests()
    {
        _rig.Write("abc", Capture((1000, 4000, "a"), (1040, 4000, "b"), (1080, 4000, "c")));
        _rig.Write("xy", Capture((0, 4000, "x"), (50, 4000, "y")));
    }

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Audio_video_and_images_play_together_between_their_own_lines()
    {
        CallMedia call = _rig.Call();
        call.NoteSent(Sdp("m=audio 6500 RTP/AVP 8|m=video 6600 RTP/AVP 96|m=image 6700 udptl t38"));
        call.NoteSent("not a description"u8);
        _rig.Run(call, "play_pcap_audio", "abc");
        _rig.Run(call, "play_pcap_video", "xy");
        _rig.Run(call, "play_pcap_image", "xy");
        _rig.Advance(45);

        Assert.Equal(["0 6500>7000 a", "0 6600>7100 x", "0 6700>7200 x", "40 6500>7000 b"], _rig.Trace());
        Assert.Equal(3, _rig.Engine.Counts.StreamsPlaying);
    }

    [Fact]
    public void Before_the_call_has_described_itself_it_uses_the_media_ports()
    {
        CallMedia call = Play("xy");
        _rig.Run(call, "play_pcap_video", "xy");
        _rig.Advance(0);

        Assert.Equal(["0 6000>7000 x", "0 6002>7100 x"], _rig.Trace());
    }

    [Fact]
    public void Ports_keep_their_distance_from_the_lowest_and_close_after_the_last_packet()
    {
        _rig.Write("rtcp", Capture((0, 4001, "report"), (20, 4000, "voice")));
        Play("rtcp");
        _rig.Advance(20);

        Assert.Equal(["0 6001>7001 report", "20 6000>7000 voice"], _rig.Trace());
        Assert.False(_rig.IsBound(6000) || _rig.IsBound(6001));
    }

    [Fact]
    public void The_pace_neither_drifts_nor_stops_where_the_clock_steps_back()
    {
        double[] times = [0, 0.75, 1.5, 2.25, 3, 5003, 100, 120];
        _rig.Write("uneven", Capture(times.Select(ms => (ms, 4000, "x"))));
        Play("uneven");
        _rig.Advance(6000);

        Assert.Equal([0, 0, 1, 2, 3, 5003, 5003, 5023], _rig.Sent.Select(packet => packet.At));
    }

    [Fact]
    public void After_a_long_gap_the_loop_may_not_oversleep()
    {
        _rig.Write("gap", Capture((0, 4000, "x"), (500, 4000, "y")));
        Play("gap");
        _rig.Advance(490);

        Assert.Equal((500, 0), (_rig.Loops[0].Timers.NextEventAt, _rig.Loops[0].Timers.Slack));
    }

    [Fact]
    public void A_second_capture_ends_the_first()
    {
        CallMedia call = Play("abc");
        _rig.Advance(50);
        _rig.Run(call, "play_pcap_audio", "xy");
        _rig.Advance(500);

        Assert.Equal(["0 6000>7000 a", "40 6000>7000 b", "50 6000>7000 x", "100 6000>7000 y"], _rig.Trace());
    }

    [Fact]
    public void Its_time_passes_while_it_has_nowhere_to_go()
    {
        CallMedia call = _rig.Engine.NewCall(_rig.Loops[1]);
        _rig.Run(call, "play_pcap_audio", "abc");
        _rig.Advance(10);
        call.NoteReceived(Sdp(Answer));
        _rig.Advance(40);
        call.NoteReceived(Sdp("c=IN IP4 0.0.0.0|m=audio 7000 RTP/AVP 8"));
        _rig.Advance(100);

        Assert.Equal(["40 6000>7000 b"], _rig.Trace());
        Assert.Equal(["the capture 'abc' goes nowhere until the peer gives a port for audio"], _rig.Warnings);
    }

    [Fact]
    public void Calls_on_two_loops_share_a_port_that_outlasts_the_one_that_bound_it()
    {
        CallMedia first = Play("abc");
        _rig.Run(_rig.Call("c=IN IP4 192.0.2.9|m=audio 7010 RTP/AVP 8", loop: 2), "play_pcap_audio", "xy");
        _rig.Advance(10);
        first.End();
        _rig.Advance(500);

        Assert.Equal(["0 6000>7000 a", "0 6000>7010 x", "50 6000>7010 y"], _rig.Trace());
        Assert.False(_rig.IsBound(6000));
    }

    [Fact]
    public void A_port_that_another_program_has_is_replaced_with_a_warning()
    {
        _rig.Occupy(6000);
        CallMedia call = Play("xy");
        _rig.Advance(0);

        Assert.Equal(["0 49152>7000 x"], _rig.Trace());
        Assert.StartsWith("media leaves from 192.0.2.1:49152: cannot listen on", Assert.Single(_rig.Warnings));
        Assert.Equal(6002, call.AudioPort);
    }

    [Theory]
    [InlineData("play_pcap_audio", "empty", "the capture 'empty' has nothing to play")]
    [InlineData("play_dtmf", "x", "play_dtmf without any of 0123456789*#ABCD has nothing to play")]
    public void Having_nothing_to_play_is_a_warning(string attribute, string value, string warning)
    {
        _rig.Write("empty", Capture());
        _rig.Run(_rig.Call(), attribute, value);
        _rig.Advance(1000);

        Assert.Empty(_rig.Sent);
        Assert.Equal([warning], _rig.Warnings);
    }

    [Fact]
    public void A_digit_is_a_marked_event_that_grows_and_ends_three_times()
    {
        _rig.Run(_rig.Call(), "play_dtmf", "1-#,50");
        _rig.Advance(2000);

        string[] expected =
        [
            "500 28000 010A0000", "520 28000 010A00A0", "540 28000 010A0140",
            "550 28000 018A0190", "551 28000 018A0190", "552 28000 018A0190",
            "600 28800 0B0A0000", "620 28800 0B0A00A0", "640 28800 0B0A0140",
            "650 28800 0B8A0190", "651 28800 0B8A0190", "652 28800 0B8A0190",
        ];
        var events = _rig.Sent[20..].Select(each => $"{each.At} {each.Timestamp} {Convert.ToHexString(each.Payload)}");
        Assert.Equal(expected, events);
        Assert.Equal([.. Enumerable.Repeat(97, 20), .. Enumerable.Repeat(96, 12)], _rig.Sent.Select(each => each.Type));
        Assert.Equal([500, 600], _rig.Sent.Where(packet => packet.IsMarked).Select(packet => packet.At));
    }

    [Theory]
    [InlineData("D")]
    [InlineData("D,49")]
    [InlineData("D,2001")]
    public void A_tone_lasts_200_ms_unless_a_length_in_range_is_given(string value)
    {
        _rig.Run(_rig.Call(), "play_dtmf", value);
        _rig.Advance(2000);

        Assert.Equal("0F8A0640", Convert.ToHexString(_rig.Sent[^1].Payload));
    }

    [Fact]
    public void Later_digits_go_on_with_the_sequence_under_a_new_source()
    {
        CallMedia call = _rig.Call();
        _rig.Run(call, "play_dtmf", "1");
        _rig.Advance(2000);
        _rig.Run(call, "play_dtmf", "2");
        _rig.Advance(2000);

        Assert.Equal(Enumerable.Range(1200, 66), _rig.Sent.Select(packet => packet.Sequence));
        Assert.Equal([33, 33], _rig.Sent.CountBy(packet => packet.Ssrc).Select(source => source.Value));
    }

    private CallMedia Play(string capture)
    {
        CallMedia call = _rig.Call();
        _rig.Run(call, "play_pcap_audio", capture);
        return call;
    }
}
