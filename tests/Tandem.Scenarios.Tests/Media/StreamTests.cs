using Tandem.Net;
using Tandem.Scenarios.Media;
using static Tandem.Scenarios.Tests.Media.MediaRig;

namespace Tandem.Scenarios.Tests.Media;

public sealed class StreamTests : IDisposable
{
    private readonly MediaRig _rig = new();

    public StreamTests() => _rig.Write("tone", Samples(3200));

    private List<SentPacket> Sent => _rig.Sent;

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("tone", 8, 160, 20)]
    [InlineData("tone,1,0", 0, 160, 20)]
    [InlineData(" tone , , 9 , G722/8000 ", 9, 160, 20)]
    [InlineData("tone,1,18,G729/8000", 18, 20, 20)]
    [InlineData("tone,1,13,CN/8000", 13, 1, 150)]
    [InlineData("tone,1,98", 98, 50, 30)]
    [InlineData("tone,1,97,ilbc/8000", 97, 50, 30)]
    [InlineData("tone,2,98,H264/90000", 98, 1280, 160)]
    [InlineData("tone,1,8,G729/8000", 8, 160, 20)]
    public void The_codec_sets_the_size_and_the_pace(string value, int type, int size, int ms)
    {
        Play(value);
        _rig.Advance(20 + (4 * ms));

        Assert.Equal(Samples(3200).Concat(Samples(3200)).Take(5 * size), Sent.SelectMany(packet => packet.Payload));
        Assert.All(Sent, (packet, index) =>
        {
            Assert.Equal((0x80, type, size), (packet.Data[0], packet.Data[1], packet.Payload.Length));
            Assert.Equal((index, 20 + (index * ms), 8 * packet.At), (packet.Sequence, packet.At, packet.Timestamp));
            Assert.Equal("192.0.2.1:6000 192.0.2.9:7000", $"{packet.From} {packet.To}");
        });
    }

    [Theory]
    [InlineData(400, 1, 3)]
    [InlineData(400, 3, 8)]
    [InlineData(100, 5, 4)]
    [InlineData(1, 1, 1)]
    [InlineData(320, 0, 0)]
    public void Loops_run_into_each_other_and_fill_the_last_packet(int length, int loops, int packets)
    {
        byte[] samples = Samples(length);
        _rig.Write("odd", samples);

        Play($"odd,{loops}");
        _rig.Advance(1000);

        var expected = Enumerable.Range(0, packets * 160).Select(index => samples[index % length]);
        Assert.Equal(expected, Sent.SelectMany(packet => packet.Payload));
        Assert.Equal(new MediaCounts(0, packets, packets * 172, 0, 0, 0), _rig.Engine.Counts);
    }

    [Fact]
    public void A_pause_keeps_the_place_and_the_sequence_while_the_timestamp_follows_the_clock()
    {
        CallMedia call = Play("tone,-1");
        _rig.Advance(50);
        _rig.Run(call, "rtp_stream", "pause");
        _rig.Advance(200);
        Assert.Equal(0, _rig.Engine.Counts.StreamsPlaying);
        _rig.Run(call, "rtp_stream", "resume");
        _rig.Advance(30);
        _rig.Run(call, "rtp_stream", "resume");
        _rig.Advance(10);

        Assert.Equal([(0, 160), (1, 320), (2, 2160), (3, 2320)], Sent.Select(each => (each.Sequence, each.Timestamp)));
        Assert.Equal(Samples(640), Sent.SelectMany(packet => packet.Payload));
        Assert.Equal(1, _rig.Engine.Counts.StreamsPlaying);
    }

    [Fact]
    public void A_pause_also_holds_back_a_later_file()
    {
        CallMedia call = Play("pause");
        _rig.Run(call, "rtp_stream", "tone");
        _rig.Advance(100);
        _rig.Run(call, "rtp_stream", "resume");
        _rig.Advance(20);

        Assert.Equal(120, Assert.Single(Sent).At);
    }

    [Fact]
    public void A_new_file_takes_over_the_same_source()
    {
        _rig.Write("short", Samples(320));
        CallMedia call = Play("tone");
        _rig.Advance(50);
        _rig.Run(call, "rtp_stream", "short,1,0");
        _rig.Advance(1000);

        Assert.Equal([(0, 8), (1, 8), (2, 0), (3, 0)], Sent.Select(packet => (packet.Sequence, packet.Type)));
        Assert.Equal([.. Samples(320), .. Samples(320)], Sent.SelectMany(packet => packet.Payload));
        Assert.Single(Sent.DistinctBy(packet => (packet.Ssrc, packet.From)));
    }

    [Theory]
    [InlineData("c=IN IP4 0.0.0.0|m=audio 7000 RTP/AVP 8")]
    [InlineData("c=IN IP4 192.0.2.9|m=audio 0 RTP/AVP 8")]
    [InlineData("c=IN IP4 192.0.2.9|m=image 7200 udptl t38")]
    public void A_new_description_holds_the_stream_and_another_moves_it(string hold)
    {
        CallMedia call = Play("tone");
        _rig.Advance(20);
        call.NoteReceived(Sdp(hold));
        _rig.Advance(500);
        call.NoteReceived(Sdp("c=IN IP4 192.0.2.10|m=audio 7010 RTP/AVP 8"));
        call.NoteReceived("Signal=5\r\nDuration=100\r\n"u8);
        _rig.Advance(20);

        Assert.Equal(["192.0.2.9:7000", "192.0.2.10:7010"], Sent.Select(packet => packet.To.ToString()));
        Assert.Equal(Samples(320), Sent.SelectMany(packet => packet.Payload));
        Assert.Empty(_rig.Warnings);
    }

    [Theory]
    [InlineData("c=IN IP4 192.0.2.7|m=audio 7000 RTP/AVP 8|c=IN IP4 192.0.2.9")]
    [InlineData("m=video 7100 RTP/AVP 96|c=IN IP4 192.0.2.7|m=audio 7000 RTP/AVP 8|c=IN IP4 192.0.2.9")]
    [InlineData("c=IN IP4 192.0.2.9|m=audio 0 RTP/SAVP 8|m=audio 7000 RTP/AVP 8|m=audio 7010 RTP/AVP 8")]
    [InlineData("c=IN  IP4 192.0.2.9/127 \nm=audio  7000/2 RTP/AVP 8 ")]
    [InlineData("--b|Content-Type: application/sdp||c=IN IP4 192.0.2.9|m=audio 7000 RTP/AVP 8||--b--")]
    [InlineData("c=IN IP4 192.0.2.9|m=audio 70000 RTP/AVP 8|m=audio|m=|m=audio 7000 RTP/AVP 8")]
    public void It_goes_to_the_first_open_audio_line(string answer)
    {
        Play("tone", answer);
        _rig.Advance(20);

        Assert.Equal("192.0.2.9:7000", Assert.Single(Sent).To.ToString());
    }

    [Fact]
    public void It_plays_over_IPv6()
    {
        _rig.Options = new MediaOptions { Address = IpAddress.Parse("2001:db8::1") };
        Play("tone", "c=IN IP6 2001:db8::9|m=audio 7000 RTP/AVP 8");
        _rig.Advance(20);

        Assert.Equal(Endpoint.Parse("[2001:db8::9]:7000"), Assert.Single(Sent).To);
    }

    [Theory]
    [InlineData("c=IN IP6 2001:db8::9")]
    [InlineData("c=IN IP4 media.example.test")]
    [InlineData("s=no connection line")]
    public void An_address_that_cannot_be_used_is_told_of_once(string connection)
    {
        Play("tone", $"{connection}|m=audio 7000 RTP/AVP 8");
        Play("tone", $"{connection}|m=audio 7000 RTP/AVP 8");
        _rig.Advance(100);

        Assert.Empty(Sent);
        Assert.Contains("has no IPv4 address", Assert.Single(_rig.Warnings));
    }

    [Fact]
    public void Failed_sends_are_counted_and_told_of_once()
    {
        _rig.Network.IsUnreachable = _ => true;
        Play("tone");
        _rig.Advance(100);

        Assert.Equal(5, _rig.Engine.Counts.SendErrors);
        Assert.Equal("cannot send media to 192.0.2.9:7000: Network is unreachable", Assert.Single(_rig.Warnings));
    }

    [Fact]
    public void Each_call_has_a_port_and_a_source_of_its_own()
    {
        Play("tone");
        Play("tone");
        _rig.Advance(20);

        Assert.Equal([(6000, 0xCA110000), (6002, 0xCA110001)], Sent.Select(each => ((int)each.From.Port, each.Ssrc)));
    }

    [Fact]
    public void Random_sources_follow_the_seed()
    {
        static uint First(int seed)
        {
            using var rig = new MediaRig();
            rig.Options = rig.Options with { RandomSsrc = true, Seed = seed };
            return rig.Engine.NextSsrc();
        }

        Assert.Equal(First(1), First(1));
        Assert.NotEqual(First(1), First(2));
    }

    [Theory]
    [InlineData(27, new[] { 27, 40, 60, 80 })]
    [InlineData(65, new[] { 65, 65, 65, 80 })]
    [InlineData(5000, new[] { 5000, 5020, 5040, 5060 })]
    public void A_late_loop_catches_up_unless_it_stalled_for_long(int wakesAt, int[] expected)
    {
        Play("tone");
        _rig.Advance(0);
        TimerWheel timers = _rig.Loops[0].Timers;
        List<int> times = [];
        for (timers.Now = wakesAt; times.Count < expected.Length; timers.Now++)
        {
            FireDue(timers);
            times.AddRange(Enumerable.Repeat((int)timers.Now, (int)_rig.Engine.Counts.PacketsSent - times.Count));
        }

        Assert.Equal(expected, times);
    }

    [Fact]
    public void A_packet_allocates_nothing()
    {
        _rig.Write("talk.pcap", Capture(Enumerable.Range(0, 100).Select(index => (index * 20.0, 4000, "x"))));
        _rig.Run(Play("tone,-1"), "play_pcap_audio", "talk.pcap");
        _rig.Advance(100);
        long sent = _rig.Engine.Counts.PacketsSent;
        TimerWheel timers = _rig.Loops[0].Timers;

        // Fewer packets than fill a batch, since the memory network copies what it is given.
        long before = GC.GetAllocatedBytesForCurrentThread();
        timers.Now += 600;
        FireDue(timers);
        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal((60, 0), (_rig.Engine.Counts.PacketsSent - sent, allocated));
    }

    private static void FireDue(TimerWheel timers)
    {
        while (timers.TryTakeDue(out TimerEntry? timer))
        {
            timer.OnTimer();
        }
    }

    private CallMedia Play(string value, string answer = Answer)
    {
        CallMedia call = _rig.Call(answer);
        _rig.Run(call, "rtp_stream", value);
        return call;
    }
}
