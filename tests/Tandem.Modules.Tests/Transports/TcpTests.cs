using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Calls.Phones;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class TcpTests
{
    private const string Relay = "request_route { record_route(); loose_route(); t_relay(); }";
    private const string OverTcp = $"sip:bob@{Callee};transport=tcp";

    [Theory]
    [InlineData("t_relay();", 1)]
    [InlineData("t_relay();", 4)]
    [InlineData("forward();", 4)]
    public void A_reply_goes_back_over_its_request_s_connection(string relay, int workers)
    {
        using MemoryServer server = StartServer($"request_route {{ {relay} }}", workers);
        StreamPeer[] callers = [Connect(server), Connect(server, "127.0.0.2:40001"), Connect(server, "127.0.0.2:40002")];

        for (int call = 0; call < 12; call++)
        {
            callers[call % 3].Send(StreamPeer.Request("MESSAGE", $"c{call}"));
            server.Answer(server.Take("MESSAGE"), "200 OK");

            Assert.Equal([$"c{call}"], Lines(callers[call % 3].Take(), "Call-ID"));
        }
    }

    [Fact]
    public void A_request_that_changes_transport_gets_a_route_for_each_side_and_a_length()
    {
        using MemoryServer server = StartServer(Relay);
        StreamPeer callee = Listen(server);

        server.Send(Caller, Phones.Request("INVITE", "a", uri: OverTcp));

        string invite = callee.Take();
        Assert.Equal(
            ["<sip:127.0.0.1;transport=tcp;r2=on;lr;ftag=a>", "<sip:127.0.0.1;r2=on;lr;ftag=a>"],
            Lines(invite, "Record-Route"));
        Assert.StartsWith("SIP/2.0/TCP 127.0.0.1;branch=", Lines(invite, "Via")[0]);
        Assert.Equal(["0"], Lines(invite, "Content-Length"));

        callee.Send(Reply(invite, "200 OK"));
        Assert.Equal(["100", "200"], server.TakeKinds());

        string routes = $"Route: {string.Join(',', Lines(invite, "Record-Route"))}";
        string bye = StreamPeer.Request("BYE", "a", $"sip:alice@{Caller}", routes);
        callee.Send(bye.Replace("test>\r\nCall", "test>;tag=b\r\nCall"));
        Assert.Empty(Lines(server.Take("BYE").Text, "Route"));
    }

    [Fact]
    public void All_workers_share_one_connection_to_a_peer_and_open_another_when_it_has_ended()
    {
        using MemoryServer server = StartServer(Relay, workers: 4);
        StreamPeer callee = Listen(server);

        for (int call = 0; call < 20; call++)
        {
            server.Send(Caller, Phones.Request("MESSAGE", $"c{call}", uri: OverTcp));
        }

        Assert.Equal((1, 20), (callee.Opened, callee.TakeKinds().Length));

        callee.Close();
        server.Send(Caller, Phones.Request("MESSAGE", "later", uri: OverTcp));
        Assert.Equal((2, 1), (callee.Opened, callee.TakeKinds().Length));
    }

    [Fact]
    public void Nothing_is_sent_twice_over_a_connection()
    {
        using MemoryServer server = StartServer(Relay);
        (StreamPeer caller, StreamPeer callee) = (Connect(server), Listen(server));

        caller.Send(StreamPeer.Request("INVITE", "a", OverTcp));
        server.Wait(60_000);

        Assert.Equal(["INVITE"], callee.TakeKinds());
        Assert.Equal(["100", "408"], caller.TakeKinds());
    }

    [Fact]
    public void A_connection_that_is_refused_fails_its_branch_at_once()
    {
        using MemoryServer server = StartServer("""
            request_route { t_on_failure("NEXT"); t_relay(); }
            failure_route[NEXT] { $ru = "sip:bob@127.0.0.4"; t_relay(); }
            """, workers: 4);

        server.Send(Caller, Phones.Request("INVITE", "a", uri: OverTcp));

        Assert.Equal("127.0.0.4:5060", $"{server.Take("INVITE").To}");
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("set_reply_no_connect();", 0)]
    public void A_reply_whose_connection_has_ended_goes_to_the_port_in_Via(string setting, int connections)
    {
        using MemoryServer server = StartServer($"request_route {{ {setting} t_relay(); }}");
        (StreamPeer caller, StreamPeer port) = (Connect(server), Listen(server, Caller));

        caller.Send(StreamPeer.Request("MESSAGE", "a"));
        caller.Close();
        server.Answer(server.Take("MESSAGE"), "200 OK");

        Assert.Equal((connections, connections), (port.Opened, port.TakeKinds().Length));
    }

    [Fact]
    public void A_reply_cannot_name_the_connection_of_another_host()
    {
        using MemoryServer server = StartServer("request_route { forward(); }");
        StreamPeer victim = Connect(server, "127.0.0.9:40000");
        Connect(server).Send(StreamPeer.Request("MESSAGE", "a"));

        server.Send(Callee, Reply(server.Take("MESSAGE").Text, "200 OK").Replace(";i=2", ";i=1"));

        Assert.Empty(victim.Take());
    }

    [Theory]
    [InlineData("", "", "", 0)]
    [InlineData("", "", ";alias", 0)]
    [InlineData("tcp_accept_aliases=yes", "", ";alias", 1)]
    [InlineData("", "force_tcp_alias();", "", 1)]
    [InlineData("", "force_tcp_alias(5071);", "", 0)]
    public void An_alias_leads_the_port_in_Via_to_the_connection(string setting, string call, string parameter, int count)
    {
        using MemoryServer server =
            StartServer($"{setting}\nrequest_route {{ if (proto == TCP) {{ {call} exit; }} forward(); }}");
        StreamPeer phone = Connect(server);
        phone.Send(StreamPeer.Request("OPTIONS", "a").Replace(";branch", $"{parameter};branch"));

        server.Send(Callee, Phones.Request("MESSAGE", "b", uri: $"sip:alice@{Caller};transport=tcp"));

        Assert.Equal(count, phone.TakeKinds().Length);
    }

    [Fact]
    public void The_script_may_close_after_a_final_reply_and_forbid_connecting()
    {
        using MemoryServer server = StartServer("request_route { set_reply_close(); set_forward_no_connect(); t_relay(); }");
        (StreamPeer caller, StreamPeer callee) = (Connect(server), Listen(server));

        caller.Send(StreamPeer.Request("INVITE", "a", OverTcp));

        Assert.Equal(["100", "477"], caller.TakeKinds());
        Assert.Equal((true, 0), (caller.IsClosed, callee.Opened));
    }

    [Theory]
    [InlineData(100, "", true)]
    [InlineData(1300, "", false)]
    [InlineData(100, "udp_mtu_try_proto(UDP);", false)]
    public void A_request_above_udp_mtu_takes_tcp(int mtu, string call, bool takesTcp)
    {
        using MemoryServer server =
            StartServer($"udp_mtu={mtu}\nudp_mtu_try_proto=TCP\nrequest_route {{ {call} t_relay(); }}");
        StreamPeer callee = Listen(server);

        server.Send(Caller, Phones.Request("MESSAGE", "a"));

        Assert.Equal(takesTcp, callee.Take().Contains("Via: SIP/2.0/TCP 127.0.0.1;"));
        Assert.Equal(takesTcp ? 0 : 1, server.TakeSent().Length);
    }

    [Theory]
    [InlineData($"""send_tcp("{Callee}");""")]
    [InlineData($"""$du = "{OverTcp}"; forward();""")]
    public void A_datagram_cannot_hide_a_second_message_in_a_stream(string call)
    {
        using MemoryServer server = StartServer($"loadmodule \"corex\"\nrequest_route {{ {call} }}");
        StreamPeer callee = Listen(server);
        string hidden = StreamPeer.Request("BYE", "other");

        server.Send(Caller, StreamPeer.Request("MESSAGE", "a", via: "UDP") + hidden);

        Assert.Equal($"{hidden.Length}", Lines(callee.Take(), "Content-Length")[0]);
    }

    [Fact]
    public void Messages_arrive_whole_and_in_order_however_the_bytes_are_split()
    {
        using MemoryServer server = StartServer("request_route { forward(); }", workers: 3);
        StreamPeer caller = Connect(server);
        string[] bodies = [.. Enumerable.Range(0, 40).Select(number => $"\r\n\r\nbody {number}")];
        string stream = string.Concat(bodies.Select(body =>
            StreamPeer.Request("MESSAGE", "a").Replace("Length: 0", $"Length: {body.Length}") + body + "\r\n"));

        var random = new Random(1);
        for (int at = 0, length; at < stream.Length; at += length)
        {
            length = Math.Min(random.Next(1, 1 << random.Next(1, 11)), stream.Length - at);
            caller.Send(stream.Substring(at, length));
        }

        Assert.Equal(bodies, server.TakeSent().Select(sent => sent.Text.Split("\r\n\r\n", 2)[1]));
    }

    [Fact]
    public void A_swap_keeps_connections_and_follows_the_ports()
    {
        const string Answer = """request_route { sl_send_reply("200", "OK"); }""";
        using MemoryServer server = StartServer($"listen=tcp:127.0.0.1:5080\n{Answer}");
        StreamPeer caller = Connect(server);

        server.Load(Config($"listen=tcp:127.0.0.1:5090\n{Answer.Replace("200", "202")}"));
        caller.Send(StreamPeer.Request("OPTIONS", "a"));

        Assert.Equal(["202"], caller.TakeKinds());
        Assert.True(Connect(server, "127.0.0.2:40001", "127.0.0.1:5080").IsClosed);
        Assert.False(Connect(server, "127.0.0.2:40002", "127.0.0.1:5090").IsClosed);
    }

    [Fact]
    public void A_listen_without_a_transport_is_for_udp_and_tcp()
    {
        using MemoryServer server = StartServer("listen=127.0.0.1:5080\nrequest_route { exit; }");

        Assert.Equal(
            ["udp:127.0.0.1:5080", "tcp:127.0.0.1:5080"], server.Server.Program.Sockets.All.Skip(2).Select(one => $"{one}"));
    }

    [Theory]
    [InlineData("PROXY TCP4 192.0.2.7 127.0.0.1 4000 5060\r\n", "192.0.2.7:4000")]
    [InlineData("PROXY UNKNOWN\r\n", "127.0.0.2:40000")]
    [InlineData(
        "\r\n\r\n\0\r\nQUIT\n!\u0011\0\u000c\u00c0\0\u0002\u0007\u007f\0\0\u0001\u000f\u00a0\u0013\u00c4", "192.0.2.7:4000")]
    [InlineData("PROXY TCP4 nowhere\r\n", null)]
    [InlineData("", null)]
    public void A_proxy_header_names_the_source(string header, string? source)
    {
        using MemoryServer server =
            StartServer("""tcp_accept_haproxy=yes request_route { sl_send_reply("200", "$si:$sp"); }""");
        StreamPeer balancer = Connect(server);

        balancer.Send(header[..(header.Length / 2)]);
        balancer.Send(header[(header.Length / 2)..] + StreamPeer.Request("OPTIONS", "a"));

        Assert.Equal(source is null ? "" : $"SIP/2.0 200 {source}", balancer.Take().Split("\r\n")[0]);
        Assert.Equal(source is null, balancer.IsClosed);
    }
}
