using System.Text;
using System.Text.Json;
using Tandem.Cli.Replay;
using static Tandem.Cli.Tests.Replay.Recording;

namespace Tandem.Cli.Tests.Replay;

/// <summary>What <c>tandem replay</c> prints, and the status that it ends with.</summary>
public sealed class ReplayVerbTests : IDisposable
{
    private readonly Folder _folder = new();

    private readonly Recording _site = new("""
        request_route {
            # edit
            forward();
        }
        """);

    public ReplayVerbTests() => _site.Send(Request(
        "MESSAGE",
        "one\e[2J",
        more: "Authorization: Digest username=\"al\", response=\"0123456789abcdef\"\r\nSubject: \e]0;x\a\r\n"));

    public void Dispose()
    {
        _site.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void No_difference_ends_with_0()
    {
        string report = $"""
            3 packets in 0.3 s: played 1 message to udp:{Edge}, tcp:{Edge}
            1 message would leave the same; no difference

            """;

        Assert.Equal((0, report, ""), Replay(_site.Finish(), _site.Config));
    }

    [Fact]
    public void A_difference_ends_with_1_and_shows_no_credentials_and_no_control_characters()
    {
        string config = _site.Config.Replace("# edit", "remove_hf_re(\"Authorization|Subject\");");

        (int code, string output, _) = Replay(_site.Finish(), config);
        (_, string json, _) = Replay(_site.Finish(), config, "--json");

        Assert.Equal(1, code);
        Assert.StartsWith(
            $"""
            difference: MESSAGE would differ in Authorization, Subject (1 time; packet 2)
                - Authorization: Digest username="al", response=***
                - Subject: \x1b]0;x\x07
              --> {_folder["edge.cfg"]}:13: remove_hf_re("Authorization|Subject");
            """,
            output);
        Assert.All([output, json], text => Assert.DoesNotMatch("0123456789abcdef|\e|\a", text));
        JsonElement group = JsonDocument.Parse(json).RootElement.GetProperty("differences")[0];
        Assert.Equal("content", group.GetProperty("kind").GetString());
        Assert.Equal(13, group.GetProperty("script")[0].GetProperty("line").GetInt32());
    }

    [Fact]
    public void A_capture_of_another_server_is_trouble_and_lists_its_addresses()
    {
        (int code, _, string error) = Replay(_site.Finish(), _site.Config.Replace(Edge, "192.0.2.7"));

        Assert.Equal(2, code);
        Assert.Contains($"it has SIP for udp:{Edge} (2), udp:{Caller} (1)", error);
        Assert.Equal(0, Replay(_site.Finish(), _site.Config.Replace(Edge, "192.0.2.7"), "-l", $"udp:{Edge}").Code);
    }

    [Fact]
    public void A_capture_of_one_direction_is_trouble()
    {
        _site.Capture.Packets.RemoveAt(1);

        Assert.Contains("none that was sent from there", Replay(_site.Finish(), _site.Config).Error);
    }

    [Fact]
    public void A_capture_that_is_cut_short_is_replayed_and_a_damaged_one_is_trouble()
    {
        byte[] capture = _site.Finish();

        (int code, string output, _) = Replay(capture[..^2], _site.Config);
        (int damagedCode, string damagedOutput, string error) =
            Replay([.. capture, .. Enumerable.Repeat((byte)255, 40)], _site.Config);

        Assert.Equal((0, 2), (code, damagedCode));
        Assert.Contains("cut short", output);
        Assert.Contains("1 message would leave the same", damagedOutput);
        Assert.Contains("damaged", error);
    }

    [Theory]
    [InlineData("--server", "pbx", "`pbx` after --server is no IP address")]
    [InlineData("--host", "pbx", "`pbx` after --host is not NAME=ADDRESS")]
    [InlineData("--tolerance", "-1", "--tolerance must be from 0")]
    [InlineData("--loadmodule", "nothing", "nothing")]
    [InlineData("-A", "UNUSED", "neither a pcap nor a pcapng")]
    public void Bad_input_is_trouble(string option, string value, string wanted)
    {
        (int code, _, string error) =
            Replay(option == "-A" ? "hello"u8.ToArray() : _site.Finish(), _site.Config, option, value);

        Assert.Equal(2, code);
        Assert.Contains(wanted, error);
    }

    [Theory]
    [InlineData(null, "replay: 12,000 packets, 250 MB")]
    [InlineData(1_000_000_000L, "replay: 12,000 packets, 250 MB of 1,000 (25%), about 30 s to go")]
    public void Progress_tells_the_time_to_go_if_the_length_is_known(long? length, string wanted) =>
        Assert.Equal(wanted, ReplayProgress.Describe(12_000, 250_000_000, length, TimeSpan.FromSeconds(10)));

    private (int Code, string Output, string Error) Replay(byte[] capture, string config, params string[] flags)
    {
        using var output = new MemoryStream();
        using var error = new MemoryStream();
        using var terminal = new Terminal(new MemoryStream(capture), output, error);
        int code = new ReplayVerb(terminal).Run(["replay", "-", "-f", _folder.Write("edge.cfg", config), .. flags]);
        return (code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }
}
