using System.Text;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Modules;
using Tandem.Script.Syntax;
using Tandem.Testing.Replay;
using Tandem.Tests;

namespace Tandem.Fuzz.Targets;

/// <summary>A capture file, read and replayed through a proxy with a registrar and a media relay.</summary>
internal sealed class CaptureTarget : Target
{
    private const string Config = """
        listen=127.0.0.1:5060
        loadmodule "tm"
        loadmodule "sl"
        loadmodule "usrloc"
        loadmodule "registrar"
        loadmodule "rtpengine"
        modparam("rtpengine", "rtpengine_sock", "udp:127.0.0.9:2223")
        modparam("rtpengine", "ping_interval", 0)
        request_route {
            if (method == "REGISTER") {
                save("location");
                exit;
            }
            rtpengine_manage();
            t_relay();
        }
        """;

    private const string DnsAnswer =
        "\0\u0001\x81\x80\0\u0001\0\u0001\0\0\0\u0001\u0004_sip\u0004_udp\u0004test\0\0!\0\u0001"
        + "\xc0\f\0!\0\u0001\0\0\0\t\0\v\0\0\0\0\u0013\xc4\u0002gw\xc0\u0016"
        + "\u0002gw\xc0\u0016\0\u0001\0\u0001\0\0\0\t\0\u0004\x7f\0\0\u0003";

    private static readonly Endpoint Server = Endpoint.Parse("127.0.0.1:5060");
    private static readonly Endpoint Peer = Endpoint.Parse("127.0.0.2:5070");

    private readonly ModulePart[] _modules = ModuleCatalog.Parts();
    private readonly ReadOptions _reading = new() { ReadFile = _ => Encoding.UTF8.GetBytes(Config) };

    public override string Words =>
        "\r\n \r\n\r\n SIP/2.0 ;branch= ;tag= ;i=1 ;expires= nonce=\" CANCEL ACK "
        + "\xff\xff\xff\xff \0\0\0\0 \xc0\f \x16\x03\x01 \x1f\x8b d3: i1e";

    public override IEnumerable<string> Seeds() => Corpus.Messages.Chunk(4).Take(400).Select(Capture);

    public override void Run(byte[] input)
    {
        using var source = new CaptureSource(new MemoryStream(input));
        try
        {
            ReplayResult result = Replayer.Run(source.Unpack(), _modules, "fuzz.cfg", _reading, new ServerOptions(), new());
            Require(result.Played <= input.Length);
            Require(result.Differences.All(group => group.Count > 0 && group.Packets.Max <= result.Packets));
            Require(!result.Errors.Any(error => error.Contains("Exception", StringComparison.Ordinal)));
        }
        catch (Exception refusal) when (refusal is CaptureException or ReplayException or NetworkException)
        {
            Require(refusal.Message is not "");
        }
    }

    private static string Capture(string[] messages, int number)
    {
        var capture = new CaptureWriter();
        Endpoint relay = Endpoint.Parse("127.0.0.9:2223");
        capture.Udp(Endpoint.Parse("127.0.0.53:53"), Server with { Port = 4000 }, DnsAnswer);
        capture.Udp(Server with { Port = 4001 }, relay, "1_1 d7:call-id2:c17:command5:offer5:flagsl1:aee");
        capture.Udp(relay, Server with { Port = 4001 }, "1_1 d6:result2:oke");
        capture.Connect(Peer, Server);
        foreach ((int index, string message) in messages.Index())
        {
            (Endpoint from, Endpoint to) = index % 2 == 0 ? (Peer, Server) : (Server, Peer);
            string text = message[..Math.Min(message.Length, 4000)];
            capture.Now += TimeSpan.FromMilliseconds(number);
            if (number % 3 == 0)
            {
                capture.Tcp(from, to, text[..(text.Length / 2)]);
                capture.Tcp(from, to, text[(text.Length / 2)..]);
            }
            else
            {
                capture.Udp(from, to, text);
            }
        }

        return Encoding.Latin1.GetString(capture.ToBytes());
    }
}
