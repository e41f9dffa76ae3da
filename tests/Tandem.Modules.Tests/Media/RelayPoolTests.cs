using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Media;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Media;

/// <summary>
/// Which relay gets a call, and what happens when relays fail. rtpproxy shares all this with rtpengine.
/// </summary>
public sealed class RelayPoolTests : IDisposable
{
    // With two relays of one weight, the hashes of these pick the first and the second.
    private const string OfFirst = "e";
    private const string OfSecond = "a";
    private const string FirstUrl = "udp:127.0.0.5:2223";
    private const string Both = $"{FirstUrl} udp:127.0.0.5:2224";

    private readonly MemoryServer _server = MediaCalls.NewServer(workers: 3);
    private readonly FakeRelay[] _relays;

    public RelayPoolTests() => _relays = [.. Enumerable.Range(2223, 4).Select(port => FakeRelay.Engine(_server, port))];

    private FakeRelay First => _relays[0];

    private FakeRelay Second => _relays[1];

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData(2, "2221213133")]
    [InlineData(1, "3323211233")]
    public void Calls_go_to_the_relays_that_Kamailio_picks(int algorithm, string picked)
    {
        Load($"{Both}=2 udp:127.0.0.5:2225=7 udp:127.0.0.5:2226=3", $"hash_algo={algorithm}");

        IEnumerable<int> ports = Enumerable.Range(0, 10).Select(call => Offer($"call-{call * 37}@x"));

        Assert.Equal(picked, string.Concat(ports.Select(port => port - 2223)));
    }

    [Fact]
    public void A_lost_command_is_sent_again_with_its_cookie_while_other_calls_go_on()
    {
        Load(Both);
        First.IsDead = true;
        _server.Request("INVITE", OfFirst);

        Assert.Equal(2224, Offer(OfSecond));
        First.IsDead = false;
        _server.Wait(100);

        Assert.Equal(2223, PortSent());
        Assert.Equal([First.Cookies[0], First.Cookies[0]], First.Cookies);
    }

    [Fact]
    public void An_offer_fails_over_and_its_call_stays_there_when_the_dead_relay_returns()
    {
        Load(Both);
        First.IsDead = true;
        _server.Request("INVITE", OfFirst);
        _server.Wait(299);
        Assert.Empty(_server.TakeSent());
        _server.Wait(1);
        Assert.Equal(2224, PortSent());
        Assert.Equal(["offer", "offer", "offer", "ping"], First.TakeNames());

        First.IsDead = false;
        _server.Wait(100);
        Assert.Equal("1", Show(FirstUrl, "active"));
        _server.Request("BYE", OfFirst);

        Assert.Equal(["ping"], First.TakeNames());
        Assert.Equal(["offer", "delete"], Second.TakeNames());
        Assert.Equal("0", _server.Call("rtpengine.get_hash_total").ToString());
    }

    [Fact]
    public void One_message_that_no_relay_answers_keeps_none_from_other_calls()
    {
        Load(Both);
        Func<string, string?> usual = First.Answer;
        First.Answer = Second.Answer = command => command.Contains("poison") ? null : usual(command);

        _server.Request("INVITE", "poison");
        _server.Wait(600);

        Assert.Equal(4000, PortSent());
        Assert.Equal(["1", "1"], [Show(FirstUrl, "active"), Show("udp:127.0.0.5:2224", "active")]);
    }

    [Fact]
    public void An_address_without_its_scheme_starts_as_in_Kamailio_and_is_explained()
    {
        Load($"127.0.0.5:2224 {FirstUrl}", "ping_mode=1", "read_sdp_pv=\"\"", "queried_nodes_limit=50");

        Assert.EndsWith("a UDP address is written `udp:HOST:PORT`", Assert.Single(_server.TakeSaid()));
        Assert.Equal(2223, Offer(OfFirst));
    }

    [Fact]
    public void A_relay_that_is_down_is_left_alone_and_then_tested_without_holding_up_a_call()
    {
        Load(Both);
        TakeDown(First, FirstUrl);
        _server.Wait(9000);
        Assert.Equal(2224, Offer("early"));
        Assert.Empty(First.TakeNames());

        _server.Wait(1000);
        Assert.Equal(2224, Offer("due"));
        Assert.Equal(["ping"], First.TakeNames());
        First.IsDead = false;
        _server.Wait(100);

        Assert.Equal(2223, Offer(OfFirst));
    }

    [Theory]
    [InlineData(0, 4000)]
    [InlineData(1, 2223)]
    public void With_all_down_only_aggressive_redetection_asks_before_the_rest_is_over(int isAggressive, int port)
    {
        Load(FirstUrl, $"aggressive_redetection={isAggressive}");
        TakeDown(First, FirstUrl);
        First.IsDead = false;

        Assert.Equal(port, Offer("c"));
    }

    [Fact]
    public void Pings_find_a_dead_relay_at_the_start_and_its_return_later()
    {
        First.IsDead = true;
        Load(Both, "ping_mode=1", "ping_interval=5");
        _server.Wait(300);
        Assert.Equal(2224, Offer("while-down"));
        Assert.Equal(["ping", "ping", "ping"], First.TakeNames());

        First.IsDead = false;
        _server.Wait(5000);

        Assert.Equal(2223, Offer(OfFirst));
    }

    [Theory]
    [InlineData("d6:result10:load limit7:message4:busye", 30, 2224)]
    [InlineData("d6:result5:error12:error-reason16:Ran out of portse", 30, 2224)]
    [InlineData("d6:result10:load limite", 1, 4000)]
    [InlineData("d6:result5:error12:error-reason7:bad SDPe", 30, 4000)]
    public void A_full_relay_passes_an_offer_on_and_stays_up(string answer, int limit, int port)
    {
        Load(Both, $"queried_nodes_limit={limit}");
        First.Answer = _ => answer;

        Assert.Equal(port, Offer(OfFirst));
        Assert.Equal("1", Show(FirstUrl, "active"));
    }

    [Theory]
    [InlineData(0, false, false)]
    [InlineData(2, false, true)]
    [InlineData(2, true, false)]
    [InlineData(1, true, true)]
    public void Allow_op_says_whether_a_withdrawn_relay_finishes_its_calls(int allowed, bool isDown, bool isServed)
    {
        Load(Both, $"rtpengine_allow_op={allowed}");
        Offer(OfFirst);
        _server.Call("rtpengine.enable", FirstUrl, isDown ? 1 : 0);
        if (isDown)
        {
            TakeDown(First, FirstUrl);
        }

        First.TakeCommands();
        _server.Request("BYE", OfFirst);

        Assert.Equal(isServed ? ["delete"] : [], First.TakeNames());
        Assert.Empty(Second.TakeNames());
    }

    [Fact]
    public void A_reload_keeps_the_calls_and_what_is_switched_off()
    {
        Load(Both);
        _server.Call("rtpengine.enable", FirstUrl, 0);
        Assert.Equal(2224, Offer(OfFirst));

        Load($"udp:127.0.0.5:2225=1000 {Both}");
        _server.Request("BYE", OfFirst);

        Assert.Equal(["offer", "delete"], Second.TakeNames());
        Assert.Equal("1", Show(FirstUrl, "disabled"));
    }

    [Fact]
    public void A_call_is_forgotten_after_its_time()
    {
        Load(Both, "hash_table_tout=20");
        Offer("c");
        _server.Wait(19_999);
        Assert.Equal("1", _server.Call("rtpengine.get_hash_total").ToString());

        _server.Wait(1);

        Assert.Equal("0", _server.Call("rtpengine.get_hash_total").ToString());
    }

    [Fact]
    public void Two_sets_make_a_chain_that_an_answer_crosses_backwards()
    {
        First.Answer = Wrap("1");
        Second.Answer = Wrap("2");
        _server.Load(MediaCalls.Config(
            "rtpengine",
            $$"""
            request_route { set_rtpengine_set("1", "2"); rtpengine_offer(); t_on_reply("R"); {{MediaCalls.Relay}} }
            onreply_route[R] { set_rtpengine_set("1", "2"); rtpengine_answer(); }
            """,
            $"rtpengine_sock=\"1 == {FirstUrl}\"",
            "rtpengine_sock=\"2 == udp:127.0.0.5:2224\"",
            "ping_mode=0"));

        _server.Request("INVITE", body: "offer");
        _server.Reply("200 OK", "answer");

        Assert.Contains("sdp:1(offer)", Second.TakeKeys()[0]);
        Assert.Equal("1(2(answer))", _server.Take("200").Body());

        static Func<string, string?> Wrap(string name) => command =>
            $"d6:result2:ok3:sdp{FakeRelay.Encode($"{name}({FakeRelay.Parse(command)["sdp"u8].Text})")}e";
    }

    [Theory]
    [InlineData("", 2224)]
    [InlineData("X-Set: 0", 2223)]
    [InlineData("X-Set: 7", 4000)]
    [InlineData("X-Set: many", 4000)]
    public void The_AVP_outranks_the_default_set(string header, int port)
    {
        Load(FirstUrl, "rtpengine_sock=\"5 == udp:127.0.0.5:2224\"", "setid_default=5", "setid_avp=\"$hdr(X-Set)\"");

        _server.Request("INVITE", more: header);

        Assert.Equal(port, PortSent());
    }

    [Fact]
    public void An_answer_counts_only_from_the_relay()
    {
        Load("udp:127.0.0.6:2223");
        _server.Request("INVITE");
        SentDatagram command = Assert.Single(_server.TakeSent());
        byte[] answer = [.. command.Bytes.AsSpan(0, command.Bytes.IndexOf((byte)' ')), .. " d6:result2:ok3:sdp1:Se"u8];

        _server.Inject(Endpoint.Parse("127.0.0.7:2223"), command.From, answer);
        Assert.Empty(_server.TakeSent());
        _server.Inject(command.To, command.From, answer);

        Assert.Equal("S", _server.Take("INVITE").Body());
    }

    [Fact]
    public void Commands_leave_from_the_forced_address()
    {
        Load("udp:127.0.0.6:2223", "force_send_interface=\"127.0.0.9\"");

        _server.Request("INVITE");

        Assert.Equal("127.0.0.9", Assert.Single(_server.TakeSent()).From.Address.ToString());
    }

    [Fact]
    public void A_command_too_large_to_send_does_not_take_its_relay_down()
    {
        _server.Load(MediaCalls.Config(
            "rtpengine", "request_route { rtpengine_offer(\"a=$rb b=$rb\"); }", $"rtpengine_sock=\"{FirstUrl}\""));

        _server.Request("INVITE", body: new string('x', 22_000));

        Assert.EndsWith("does not fit in a datagram", Assert.Single(_server.TakeSaid()));
        Assert.Equal("1", Show(FirstUrl, "active"));
    }

    [Fact]
    public void A_full_table_of_calls_takes_no_more_until_some_expire()
    {
        var relay = new MediaRelay(0, FirstUrl, new RelayAddress("127.0.0.5", 2223, IsV6: false));
        var calls = new RelayedCalls(secret: 1, capacity: 512);
        for (int call = 0; call < 10_000; call++)
        {
            calls.Note(BitConverter.GetBytes(call), relay, now: 0, lifetimeMs: 1000);
        }

        Assert.Equal(512, calls.Count(now: 0));
        calls.Note("late"u8, relay, now: 60_000, lifetimeMs: 1000);
        Assert.Equal([relay], calls.Find("late"u8, now: 60_000));
    }

    [Theory]
    [InlineData("ws://127.0.0.5:2223/", "not WebSocket")]
    [InlineData("udp:127.0.0.5:port", "is no relay's address")]
    [InlineData("udp:127.0.0.5:2223=heavy", "must be a number")]
    [InlineData("one == udp:127.0.0.5:2223", "is named by a number")]
    public void A_malformed_set_stops_the_load(string set, string reason) =>
        Assert.Contains(reason, Assert.Throws<ConfigRefusedException>(() => Load(set)).Message);

    [Theory]
    [InlineData("udp6:fe80::9a90:fd99:9999", "fe80::9a90:fd99", 9999, true)]
    [InlineData("udp:[::1]:2223", "::1", 2223, true)]
    [InlineData("udp:relay.example.test", "relay.example.test", 22222, false)]
    public void An_address_may_be_a_name_or_of_either_family(string url, string host, ushort port, bool isV6) =>
        Assert.Equal(new RelayAddress(host, port, isV6), RelayAddress.Parse(url).OrThrow());

    private void Load(string set, params string[] parameters) => _server.Load(MediaCalls.Config(
        "rtpengine",
        $"request_route {{ rtpengine_manage(); {MediaCalls.Relay} }} ",
        [
            $"rtpengine_sock=\"{set}\"", "ping_mode=0", "rtpengine_tout_ms=100", "rtpengine_retr=3",
            "rtpengine_disable_tout=10", .. parameters,
        ]));

    /// <summary>Gives the port in the SDP that goes on, which is that of the relay that took it.</summary>
    private int Offer(string callId)
    {
        _server.Request("INVITE", callId);
        return PortSent();
    }

    // A provisional reply keeps the INVITE from being sent again.
    private int PortSent()
    {
        SentDatagram invite = _server.Take("INVITE");
        _server.Answer(invite, "100 Trying");
        return int.Parse(invite.Body().Split("m=audio ")[1][..4], null);
    }

    private void TakeDown(FakeRelay relay, string url)
    {
        relay.IsDead = true;
        _server.Call("rtpengine.ping", url);
        relay.TakeCommands();
    }

    private string? Show(string url, string key)
    {
        var relay = (RpcStruct)Assert.Single((RpcArray)_server.Call("rtpengine.show", url));
        return relay.Single(member => member.Name == key).Value.ToString();
    }
}
