using System.Text;
using Tandem.Testing.Replay;
using static Tandem.Cli.Tests.Replay.Recording;

namespace Tandem.Cli.Tests.Replay;

/// <summary>A media relay's answers come from the capture, and the commands to it are compared.</summary>
public sealed class MediaTests
{
    private const string Relay = "198.51.100.6:2223";
    private const string Offer =
        "v=0\r\no=- 1 1 IN IP4 10.0.0.2\r\ns=-\r\nc=IN IP4 10.0.0.2\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n";

    [Theory]
    [InlineData("rtpengine", "ICE=remove", "ICE=force", "offer")]
    [InlineData("rtpproxy", "co", "cow", "U")]
    public void Commands_are_compared_and_without_them_the_answer_comes_from_what_kamailio_sent(
        string module, string flags, string otherFlags, string verb)
    {
        string call = $"{module}_offer(\"{flags}\");";
        using Recording site = Record(module, call);

        ReplayResult result = site.Replay();
        result.AssertSame(1);
        Assert.Equal(1, result.SameCommands);
        site.Replay(call, call.Replace($"\"{flags}\"", $"\"{otherFlags}\""))
            .AssertOne($"the media relay's command `{verb}` would differ", otherFlags);
        Assert.Contains(
            site.Replay(call, "").Differences,
            group => group.Summary.EndsWith("would not be given", StringComparison.Ordinal));

        site.Capture.Packets.RemoveAll(packet => $"{packet.From}" == Relay || $"{packet.To}" == Relay);
        result = site.Replay();
        result.AssertSame(1);
        Assert.Equal(1, result.Skipped[Skip.MediaCommand]);
    }

    private static Recording Record(string module, string call)
    {
        Recording site = null;
        site = new Recording(
            $$"""
            loadmodule "{{module}}"
            modparam("{{module}}", "{{module}}_sock", "udp:{{Relay}}")
            request_route {
                {{call}}
                forward();
            }
            """,
            server => server.Network.Sent += (from, to, bytes) =>
            {
                if ($"{to}" == Relay && Encoding.Latin1.GetString(bytes).Split(' ', 2) is [var cookie, var command])
                {
                    string answer = $"{cookie} {Answer(command)}";
                    site?.Capture.Udp(to, from, answer);
                    server.Network.Inject(to, from, Encoding.Latin1.GetBytes(answer));
                }
            });
        site.Wait(100);
        string invite = Request("INVITE", "one", more: "Content-Type: application/sdp\r\n");
        site.Send(invite.Replace("Length: 0", $"Length: {Offer.Length}") + Offer);
        Assert.Contains("m=audio 30000", site.Last("INVITE sip:").Text);
        return site;
    }

    private static string Answer(string command)
    {
        string sdp = Offer.Replace("10.0.0.2", "198.51.100.6").Replace("4000", "30000");
        return command switch
        {
            "V" => "20040107",
            ['V', ..] => "1",
            ['U', ..] => "30000 198.51.100.6",
            _ => command.Contains("ping") ? "d6:result4:ponge" : $"d6:result2:ok3:sdp{sdp.Length}:{sdp}e",
        };
    }
}
