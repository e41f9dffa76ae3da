using Tandem.Net;
using Tandem.Testing.Replay;
using Tandem.Tests;
using static Tandem.Cli.Tests.Replay.Recording;

namespace Tandem.Cli.Tests.Replay;

/// <summary>What a capture lacks is said to be skipped, and is not taken for a difference.</summary>
public sealed class ImperfectCaptureTests : IDisposable
{
    // The packets of a call: INVITE, 100, INVITE, 180, 180, 200, 200.
    private const int PacketsOfCall = 7;

    private static readonly Endpoint Server = Endpoint.Parse(Edge);

    private readonly Recording _site = new("request_route { t_relay(); }");

    private List<CaptureWriter.Packet> Packets => _site.Capture.Packets;

    public void Dispose() => _site.Dispose();

    [Fact]
    public void A_capture_may_begin_and_end_at_any_packet()
    {
        Array.ForEach(["one", "two", "three"], callId => _site.Call(callId));
        CaptureWriter.Packet[] all = [.. Packets];
        for (int cut = 1; cut < PacketsOfCall; cut++)
        {
            Packets.Clear();
            Packets.AddRange(all[cut..^cut]);

            ReplayResult result = _site.Replay(endsAbruptly: true);

            Assert.Empty(result.Differences);
            Assert.InRange(result.Same, 4, 7);
            Assert.Equal(PacketsOfCall - cut, result.Skipped[Skip.BeganEarlier]);
        }
    }

    [Theory]
    [InlineData(0, "BeganEarlier")]
    [InlineData(2, "LostPacket")]
    [InlineData(3, "LostPacket")]
    [InlineData(5, "LostPacket")]
    public void A_lost_packet_that_others_betray_is_no_difference(int lost, string skipped)
    {
        _site.Call("one");
        _site.Call("two");
        Packets.RemoveAt(lost);

        ReplayResult result = _site.Replay();

        Assert.Empty(result.Differences);
        Assert.Equal([skipped], result.Skipped.Keys.Select(skip => $"{skip}"));
    }

    [Fact]
    public void A_truncated_packet_is_no_difference()
    {
        _site.Call("one");
        _site.Call("two");
        foreach (CaptureWriter.Packet packet in Packets[..PacketsOfCall])
        {
            packet.Kept = packet.Bytes.Length - 10;

            ReplayResult result = _site.Replay();

            Assert.Empty(result.Differences);
            Assert.Equal(1, result.Skipped[Skip.Truncated]);
            packet.Kept = int.MaxValue;
        }
    }

    [Fact]
    public void Retransmissions_and_packets_that_were_captured_twice_count_once()
    {
        _site.Send(Request("INVITE", "one"), thenMs: 500);
        _site.Send(Request("INVITE", "one"), thenMs: 1500);
        _site.Answer("INVITE", "200 OK");
        Packets.AddRange([.. Packets]);

        ReplayResult result = _site.Replay();

        result.AssertSame(3);
        Assert.Equal((3, 3), (result.Played, result.Skipped[Skip.Retransmission]));
    }

    [Fact]
    public void A_180_that_a_200_overtook_in_kamailio_is_no_difference()
    {
        _site.Send(Request("INVITE", "one"));
        _site.Answer("INVITE", "180 Ringing", thenMs: 0);
        _site.Answer("INVITE", "200 OK");
        Packets.Remove(_site.Last("180 Ringing"));

        ReplayResult result = _site.Replay();

        result.AssertSame(3);
        Assert.Equal(1, result.Skipped[Skip.Race]);
    }

    [Fact]
    public void A_pause_of_years_takes_no_time()
    {
        _site.Call("one");
        _site.Call("two");
        Packets[PacketsOfCall..].ForEach(packet => packet.At += TimeSpan.FromDays(3650));

        ReplayResult result = _site.Replay(endsAbruptly: true);

        result.AssertSame(8);
    }

    [Fact]
    public void A_wildcard_config_finds_kamailios_address_by_its_branches()
    {
        string request = Request("MESSAGE", "one");
        string via = $"Via: SIP/2.0/UDP 0.0.0.0;branch=z9hG4bK1a2b.{new string('c', 32)}.0\r\n";
        _site.Capture.Udp(Endpoint.Parse(Caller), Server, request);
        _site.Capture.Udp(Server, Endpoint.Parse(Callee), request.Replace("Via:", $"{via}Via:"));

        _site.Replay($"listen={Edge}", "listen=udp:0.0.0.0:5060").AssertSame(1);

        _site.Capture.Udp(Endpoint.Parse(Callee), Endpoint.Parse(Caller), Packets[1].Text);
        Assert.Contains("several", Assert.Throws<ReplayException>(() => _site.Replay($"listen={Edge}", "")).Message);
        _site.Replay($"listen={Edge}", "listen=udp:0.0.0.0:5060", new() { ServerAddresses = [Server.Address] })
            .AssertSame(1);
    }

    [Fact]
    public void Connections_are_accepted_and_refused_as_they_were()
    {
        (Endpoint phone, Endpoint gateway) = (Endpoint.Parse(Caller), Endpoint.Parse(Callee));
        Endpoint own = Server with { Port = 40_000 };
        CaptureWriter capture = _site.Capture;
        string request = Request("MESSAGE", "one")
            .Replace("UDP", "TCP")
            .Replace(" SIP/2.0\r\nVia", ";transport=tcp SIP/2.0\r\nVia");
        string relayed = request.Replace("Via:", "Via: SIP/2.0/TCP 198.51.100.1;branch=z9hG4bKtheirs;i=7\r\nVia:");
        capture.Connect(phone, Server);
        capture.Tcp(phone, Server, request[..50]);
        capture.Tcp(phone, Server, request[50..]);
        capture.Connect(own, gateway);
        capture.Tcp(own, gateway, relayed);
        capture.Tcp(gateway, own, Reply(relayed, "200 OK"));
        capture.Tcp(Server, phone, Reply(request, "200 OK"));
        capture.Tcp(gateway, own, "", TcpControl.Fin);
        capture.Now = TimeSpan.FromSeconds(5);
        capture.Tcp(phone, Server, request.Replace("one", "two"));
        capture.Tcp(own with { Port = 40_001 }, gateway, "", TcpControl.Syn);
        capture.Tcp(gateway, own with { Port = 40_001 }, "", TcpControl.Reset | TcpControl.Ack);
        capture.Tcp(phone with { Port = 6000 }, Server, "\x16\x03\x01hello");
        capture.Now = TimeSpan.FromSeconds(6);
        capture.Udp(phone, gateway, "end");

        ReplayResult result = _site.Replay();

        Assert.Equal((2, 1), (result.Same, result.Skipped[Skip.Encrypted]));
        Assert.DoesNotContain(result.Differences, group => group.Lines.Any(line => line.Contains("MESSAGE sip:")));
    }
}
