using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class TcpOpsTests
{
    private const string Events = """

        loadmodule "xlog"
        loadmodule "tcpops"
        tcp_connection_lifetime = 100
        event_route[tcp:closed] { xlog("L_ERR", ">> closed $conid $proto $si:$sp $Ri:$Rp $tcp(c_si) $tcp(aconid)"); }
        event_route[tcp:timeout] { xlog("L_ERR", ">> timeout $conid"); }
        event_route[tcp:reset] { xlog("L_ERR", ">> reset $conid"); }
        """;

    private const string Closed = "closed 1 tcp 127.0.0.2:40000 127.0.0.1:5060 127.0.0.2 <null>";
    private const string Answer = """request_route { sl_send_reply("200", "OK"); }""";

    [Theory]
    [InlineData(false, Closed)]
    [InlineData(true, "reset 1")]
    public void The_way_that_a_peer_leaves_picks_the_event_route(bool resets, string logged)
    {
        using MemoryServer server = StartServer(Answer + Events, workers: 4);
        StreamPeer phone = Connect(server, options: new ConnectionOptions { Tuning = new() { ClosesWithReset = resets } });

        phone.Connection.Loop.Post(resets ? phone.Connection.CloseNow : phone.Connection.Close);
        server.Network.RunUntilIdle();

        Assert.Equal([logged], Marked(server));
    }

    [Theory]
    [InlineData("", 100)]
    [InlineData("""tcp_set_connection_lifetime("5");""", 5)]
    [InlineData("""tcp_set_connection_lifetime("$conid", "3600");""", 3600)]
    public void A_connection_times_out_after_its_own_lifetime(string call, int seconds)
    {
        using MemoryServer server = StartServer($$"""request_route { {{call}} sl_send_reply("200", "OK"); }{{Events}}""", 4);
        StreamPeer phone = Connect(server);
        phone.Send(Request("OPTIONS", "a"));

        server.Advance(TimeSpan.FromSeconds(seconds - 1));
        Assert.Empty(Marked(server));
        server.Advance(TimeSpan.FromSeconds(2));

        Assert.Equal(["timeout 1"], Marked(server));
        Assert.True(phone.IsClosed);
    }

    [Fact]
    public void The_script_closes_a_connection_after_its_reply()
    {
        using MemoryServer server = StartServer("""
            request_route { sl_send_reply("403", "No"); tcp_close_connection(); }
            """ + Events);
        StreamPeer phone = Connect(server);

        phone.Send(Request("OPTIONS", "a"));

        Assert.Equal(["403"], phone.TakeKinds());
        Assert.Equal([Closed], Marked(server));
    }

    [Theory]
    [InlineData(0, "a", false)]
    [InlineData(2, "a", false)]
    [InlineData(2, "watched", true)]
    public void Closed_event_picks_the_connections_that_are_told_of(int mode, string callId, bool isTold)
    {
        using MemoryServer server = StartServer($$"""
            modparam("tcpops", "closed_event", {{mode}})
            request_route { if ($ci == "watched") tcp_enable_closed_event(); }
            """ + Events);
        StreamPeer phone = Connect(server);

        phone.Send(Request("OPTIONS", callId));
        phone.Close();

        Assert.Equal(isTold ? [Closed] : [], Marked(server));
    }

    [Fact]
    public void After_a_reload_the_new_routes_hear_of_an_old_connection_once()
    {
        using MemoryServer server = StartServer(Answer + Events);
        StreamPeer phone = Connect(server);

        server.Load(Phones.Config(Answer + Events.Replace(">> closed", ">> new closed")));
        phone.Close();

        Assert.Equal([$"new {Closed}"], Marked(server));
    }

    [Fact]
    public void A_connection_is_found_by_its_peer_and_its_id_while_it_lasts()
    {
        using MemoryServer server = StartServer("""
            loadmodule "xlog"
            loadmodule "tcpops"
            request_route {
                $var(found) = tcp_get_conid("127.0.0.2:40000", "$var(id)");
                $var(alive) = tcp_con_alive("sip:a@127.0.0.2:40000;transport=tcp");
                $var(state) = tcp_conid_state(1);
                $var(probed) = tcp_keepalive_enable(1, 60, 5, 5);
                $var(too_long) = tcp_keepalive_enable(1, 40000, 5, 5);
                xlog("L_ERR", ">> $var(found) $var(id) $var(alive) $var(state) $var(probed) $var(too_long)");
            }
            """);
        StreamPeer phone = Connect(server);

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "a"));
        phone.Close();
        server.Send(Phones.Caller, Phones.Request("OPTIONS", "b"));

        Assert.Equal(["1 1 1 1 1 -1", "-1 0 -1 -1 -1 -1"], Marked(server));
    }

    [Theory]
    [InlineData(0, "forward()")]
    [InlineData(1, "forward()")]
    [InlineData(0, "t_relay()")]
    [InlineData(1, "t_relay()")]
    public void With_the_flag_a_request_takes_the_named_connection(int flag, string relay)
    {
        using MemoryServer server = StartServer($$"""
            loadmodule "tcpops"
            request_route { tcp_set_otcpid(1); tcp_set_otcpid_flag({{flag}}); {{relay}}; }
            """);
        StreamPeer named = Connect(server, "127.0.0.7:40000");
        StreamPeer addressed = Listen(server);

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "a", uri: $"sip:bob@{Phones.Callee};transport=tcp"));

        Assert.Equal(["OPTIONS"], (flag == 1 ? named : addressed).TakeKinds());
        Assert.Empty((flag == 1 ? addressed : named).Take());
    }

    private static string[] Marked(MemoryServer server) =>
        [.. from entry in server.TakeLog() where entry.Text is ['>', '>', ' ', ..] select entry.Text[3..]];
}
