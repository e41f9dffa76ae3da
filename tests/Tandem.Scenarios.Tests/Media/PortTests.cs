using Tandem.Net;
using Tandem.Scenarios.Media;
using static Tandem.Scenarios.Tests.Media.MediaRig;

namespace Tandem.Scenarios.Tests.Media;

public sealed class PortTests : IDisposable
{
    private readonly MediaRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Without_the_echo_the_media_port_is_only_a_number()
    {
        _rig.Occupy(6000);
        _rig.Engine.IsEchoing = true;
        _rig.Call().End();

        Assert.Equal(6000, _rig.Engine.Port);
        Assert.False(_rig.IsBound(6002));
    }

    [Theory]
    [InlineData(6000, 1, 6000)]
    [InlineData(6000, 2, 6004)]
    [InlineData(6000, 2500, 15_996)]
    [InlineData(6000, 2501, 6000)]
    [InlineData(65_528, 2, 65_532)]
    [InlineData(65_528, 3, 65_528)]
    [InlineData(65_535, 2, 65_535)]
    public void The_automatic_port_steps_by_four_and_starts_again(ushort first, long call, int expected)
    {
        _rig.Options = _rig.Options with { MinPort = first };

        Assert.Equal(expected, _rig.Engine.AutoPort(call));
    }

    [Fact]
    public void A_call_keeps_its_ports_and_the_next_takes_those_after_them()
    {
        _rig.Occupy(6002);
        CallMedia first = _rig.Call();
        Assert.Equal([6000, 6004, 6000, 6004], [first.AudioPort, first.VideoPort, first.AudioPort, first.VideoPort]);

        first.End();
        _rig.Advance(0);

        Assert.Equal(6006, _rig.Call().AudioPort);
        Assert.False(_rig.IsBound(6000) || _rig.IsBound(6004));
    }

    [Fact]
    public void A_full_range_is_refused_until_the_moment_a_call_ends()
    {
        _rig.Options = _rig.Options with { MaxPort = 6004 };
        CallMedia first = _rig.Call();
        CallMedia second = _rig.Call(loop: 2);
        Assert.Equal((6000, 6002), (first.AudioPort, first.VideoPort));

        var error = Assert.Throws<ScenarioException>(() => second.AudioPort);
        first.End();

        Assert.Equal("no RTP port is free from 6000 to 6004", error.Message);
        Assert.Equal(6000, second.AudioPort);
        _rig.Advance(0);
        Assert.True(_rig.IsBound(6000));
    }

    [Fact]
    public void The_echo_answers_on_two_ports_while_it_is_on_and_up_to_its_buffer()
    {
        _rig.Options = _rig.Options with { Echoes = true, EchoBuffer = 5 };
        Arrive(_rig.Engine.Port, "voice and more"u8);
        _rig.Engine.IsEchoing = false;
        Arrive(6000, "lost"u8);
        _rig.Engine.IsEchoing = true;
        Arrive(6002, "view"u8);

        Assert.Equal(["0 6000>7000 voice", "0 6002>7000 view"], _rig.Trace());
        Assert.Equal(new MediaCounts(0, 0, 0, 2, 9, 0), _rig.Engine.Counts);
    }

    [Theory]
    [InlineData(6000, 6002)]
    [InlineData(6002, 6004)]
    public void The_echo_moves_the_media_port_up_to_two_free_ones(ushort taken, int expected)
    {
        _rig.Options = _rig.Options with { Echoes = true };
        _rig.Occupy(taken);

        Assert.Equal((expected, expected), (_rig.Engine.Port, _rig.Engine.AutoPort(1)));
        Assert.Equal(taken == 6000 ? 6006 : 6000, _rig.Call().AudioPort);
    }

    [Fact]
    public void The_echo_needs_room_in_the_range()
    {
        _rig.Options = _rig.Options with { Echoes = true, MaxPort = 6003 };
        _rig.Occupy(6002);

        Assert.True(Assert.Throws<NetworkException>(() => _rig.Engine).IsAddressInUse);
        Assert.False(_rig.IsBound(6000));
    }

    [Fact]
    public void A_capture_leaves_from_the_port_of_the_echo_which_does_not_answer_itself()
    {
        _rig.Options = _rig.Options with { Echoes = true };
        _rig.Write("one", Capture((0, 4000, "x")));
        _rig.Run(_rig.Call(), "play_pcap_audio", "one");
        _rig.Run(_rig.Call("c=IN IP4 192.0.2.1|m=audio 6002 RTP/AVP 8"), "play_pcap_audio", "one");
        _rig.Advance(10);
        Arrive(6000, "still"u8);

        Assert.Equal(["0 6000>7000 x", "10 6000>7000 still"], _rig.Trace());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Whatever_calls_do_their_end_leaves_no_socket_timer_or_error(int seed)
    {
        _rig.Write("tone", Samples(500));
        _rig.Write("talk", Capture((0, 4000, "a"), (0, 4001, "b"), (90, 4002, "c")));
        Action<CallMedia>[] steps =
        [
            call => _rig.Run(call, "rtp_stream", "tone,-1"),
            call => _rig.Run(call, "rtp_stream", "tone"),
            call => _rig.Run(call, "rtp_stream", "pause"),
            call => _rig.Run(call, "rtp_stream", "resume"),
            call => _rig.Run(call, "play_pcap_audio", "talk"),
            call => _rig.Run(call, "play_pcap_video", "talk"),
            call => _rig.Run(call, "play_dtmf", "12"),
            call => call.NoteSent(Sdp($"m=audio {call.AudioPort} RTP/AVP 8|m=video {call.VideoPort} RTP/AVP 96")),
            call => call.NoteReceived(Sdp("c=IN IP4 0.0.0.0|m=audio 7000 RTP/AVP 8")),
            call => call.NoteReceived(Sdp(Answer)),
            call => call.End(),
        ];
        var random = new Random(seed);
        List<CallMedia> calls = [];
        while (calls.Count < 60)
        {
            calls.Add(_rig.Call(loop: random.Next(1, 3)));
            for (int step = 0; step < 10; step++)
            {
                steps[random.Next(steps.Length)](calls[^random.Next(1, Math.Min(4, calls.Count) + 1)]);
            }

            _rig.Advance(random.Next(60));
        }

        calls.ForEach(call => call.End());
        calls.ForEach(call => steps[random.Next(steps.Length)](call));
        _rig.Advance(0);

        Assert.Empty(_rig.Network.Udp.Addresses);
        Assert.Equal(0, _rig.Loops[0].Timers.Count);
        long bytes = _rig.Sent.Sum(packet => packet.Data.Length);
        Assert.Equal(new MediaCounts(0, _rig.Sent.Count, bytes, 0, 0, 0), _rig.Engine.Counts);
    }

    private void Arrive(ushort port, ReadOnlySpan<byte> data)
    {
        _rig.Network.Inject(Endpoint.Parse("192.0.2.9:7000"), new Endpoint(_rig.Options.Address, port), data);
        _rig.Advance(0);
    }
}
