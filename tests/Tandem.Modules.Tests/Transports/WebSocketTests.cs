using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class WebSocketTests
{
    private const string Answer = """request_route { sl_send_reply("200", "$pr $su $conid"); }""";

    private static readonly string Options = Request("OPTIONS", "a", via: "WS").Replace(Phones.Caller, "x.invalid");

    [Fact]
    public void The_handshake_proves_the_key_and_names_the_protocol()
    {
        using MemoryServer server = StartServer($"""{Browser.Modules} modparam("websocket", "cors_mode", 2) {Answer}""");
        StreamPeer peer = Connect(server);

        peer.Send(Browser.Handshake);

        string answer = peer.Take();
        Assert.StartsWith("HTTP/1.1 101 Switching Protocols\r\n", answer);
        Assert.Equal(["s3pPLMBiTxaQ9kYGzzhZRbK+xOo="], Lines(answer, "Sec-WebSocket-Accept"));
        Assert.Equal(["sip"], Lines(answer, "Sec-WebSocket-Protocol"));
        Assert.Equal(["https://phone.test"], Lines(answer, "Access-Control-Allow-Origin"));
    }

    [Theory]
    [InlineData("Version: 13", "Version: 8", "426")]
    [InlineData("chat, sip", "chat", "400")]
    [InlineData("WebSocket-Key", "WebSocket-Lock", "400")]
    [InlineData("GET", "POST", "400")]
    public void A_bad_handshake_is_refused_and_closed(string good, string bad, string code)
    {
        using MemoryServer server = StartServer(Browser.Modules + Answer);
        StreamPeer peer = Connect(server);

        peer.Send(Browser.Handshake.Replace(good, bad));

        Assert.Equal([code], peer.TakeKinds());
        Assert.True(peer.IsClosed);
    }

    [Theory]
    [InlineData("t_relay();")]
    [InlineData("forward();")]
    public void A_browser_and_a_phone_reach_each_other(string relay)
    {
        using MemoryServer server =
            StartServer($"{Browser.Modules} request_route {{ record_route(); loose_route(); {relay} }}", workers: 4);
        StreamPeer browser = Browser.Open(server);

        browser.Send(Browser.Frame(Options.Replace("Content-Length: 0\r\n", "")));
        SentDatagram request = server.Take("OPTIONS");
        server.Answer(request, "200 OK");

        Assert.StartsWith("SIP/2.0 200", browser.TakeMessage());
        string[] routes = Lines(request.Text, "Record-Route");
        Assert.Equal(["<sip:127.0.0.1;r2=on;lr;ftag=a>", "<sip:127.0.0.1;transport=ws;r2=on;lr;ftag=a>"], routes);

        string back = Phones.Request("BYE", "a", 2, "sip:a@127.0.0.2:40000;transport=ws", $"Route: {string.Join(',', routes)}");
        server.Send(Phones.Callee, back);
        Assert.StartsWith("SIP/2.0/WS 127.0.0.1;branch=", Lines(browser.TakeMessage(), "Via")[0]);
    }

    [Fact]
    public void No_connection_is_opened_to_a_browser_that_has_gone()
    {
        using MemoryServer server = StartServer($"{Browser.Modules} request_route {{ t_relay(); }}");
        StreamPeer port = Listen(server);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a", uri: $"sip:b@{Phones.Callee};transport=ws"));

        Assert.Equal(["477"], server.TakeKinds());
        Assert.Equal(0, port.Opened);
    }

    [Fact]
    public void Fragments_are_joined_around_a_ping_however_the_bytes_are_split()
    {
        using MemoryServer server = StartServer(Browser.Modules + Answer);
        StreamPeer browser = Browser.Open(server);
        byte[] stream =
        [
            .. Browser.Frame(Options[..20], 0x01), .. Browser.Frame("there?", 0x89), .. Browser.Frame(Options[20..200], 0x00),
            .. Browser.Frame(Options[200..], 0x80), .. Browser.Frame("\r\n\r\n"),
        ];

        Array.ForEach(stream, one => browser.Send([one]));

        (int First, string Payload)[] frames = browser.TakeFrames();
        Assert.Equal([(0x8A, "there?"), (0x81, "\r\n")], [frames[0], frames[2]]);
        Assert.StartsWith("SIP/2.0 200 ws sip:127.0.0.2:40000;transport=ws 1\r\n", frames[1].Payload);
    }

    [Theory]
    [InlineData("810161", 1002)]
    [InlineData("C18000000000", 1002)]
    [InlineData("838000000000", 1002)]
    [InlineData("808000000000", 1002)]
    [InlineData("098000000000", 1002)]
    [InlineData("018000000000818000000000", 1002)]
    [InlineData("818100000000FF", 1007)]
    [InlineData("82FFFFFFFFFFFFFFFFFF00000000", 1009)]
    [InlineData("888000000000", 1000)]
    public void A_frame_that_breaks_a_rule_closes_with_its_status(string hex, int status)
    {
        using MemoryServer server = StartServer(Browser.Modules + Answer);
        StreamPeer browser = Browser.Open(server);

        browser.Send(Convert.FromHexString(hex));

        (int first, string payload) = Assert.Single(browser.TakeFrames());
        Assert.Equal((0x88, status, true), (first, (payload[0] << 8) | payload[1], browser.IsClosed));
    }

    [Fact]
    public void Random_frames_never_break_the_server()
    {
        using MemoryServer server = StartServer(Browser.Modules + Answer);
        var random = new Random(1);
        for (int round = 0; round < 500; round++)
        {
            StreamPeer peer = Connect(server, $"127.0.0.2:{20000 + round}");
            peer.Send(Browser.Handshake);
            byte[] stream =
                [.. Browser.Frame(Options[..100], 0x01), .. Browser.Frame("", 0x89), .. Browser.Frame(Options[100..], 0x80)];
            stream[random.Next(2) == 0 ? random.Next(2) : random.Next(104, 120)] = (byte)random.Next(256);
            peer.Send(stream);
            peer.Close();
        }

        Assert.DoesNotContain(server.Log, entry => entry.Level == LogLevel.Bug);
        Assert.Equal(0, server.Server.Connections.Quota.Count);
    }

    [Fact]
    public void A_silent_browser_is_pinged_and_closed_if_it_does_not_answer()
    {
        using MemoryServer server = StartServer($$"""
            {{Browser.Modules}}
            modparam("websocket", "keepalive_timeout", 30)
            modparam("websocket", "ping_application_data", "hello")
            event_route[websocket:closed] { probe_say("$ws_conid $si:$sp $pr"); }
            {{Answer}}
            """);
        StreamPeer browser = Browser.Open(server);

        server.Wait(30_000);
        Assert.Equal([(0x89, "hello")], browser.TakeFrames());
        browser.Send(Browser.Frame("hello", 0x8A));
        server.Wait(59_000);
        Assert.False(browser.IsClosed);

        server.Wait(1000);
        Assert.True(browser.IsClosed);
        Assert.Equal(["1 127.0.0.2:40000 ws"], server.TakeSaid());
    }

    [Fact]
    public void Commands_and_the_script_close_and_refuse()
    {
        using MemoryServer server = StartServer($$"""{{Browser.Modules}} request_route { ws_close(4000, "Enough"); }""");
        StreamPeer browser = Browser.Open(server);
        server.Call("ws.disable");
        StreamPeer late = Connect(server, "127.0.0.2:40001");

        late.Send(Browser.Handshake);
        server.Call("ws.pong", 1);
        browser.Send(Browser.Frame(Options));

        Assert.Equal(["503"], late.TakeKinds());
        Assert.Equal([0x8A, 0x88], browser.TakeFrames().Select(frame => frame.First));
        Assert.Equal(0, server.Count("ws_current_connections"));
    }
}
