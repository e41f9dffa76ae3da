using Tandem.Modules.Dispatcher;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Dispatcher;

public sealed class ProbingTests : IDisposable
{
    private static readonly string[] ProbesAll =
        ["\"ds_ping_interval\", 10", "\"ds_probing_mode\", 1", "\"ds_ping_latency_stats\", 1"];

    private readonly Balancer _balancer = new();

    public ProbingTests() => _balancer.Write("1 sip:127.0.0.3");

    private MemoryServer Server => _balancer.Server;

    private LatencyStats Latency => _balancer.Module.Table.All.Single().Latency;

    public void Dispose() => _balancer.Dispose();

    [Fact]
    public void A_probe_that_was_sent_before_a_reload_still_counts()
    {
        _balancer.Load("exit;", [.. ProbesAll, "\"ds_ping_fr_timer\", 32"]);
        Server.Wait(10_100);

        Server.Call("dispatcher.reload");
        Server.Wait(2000);

        Assert.Equal(["1 sip:127.0.0.3 IP 0"], _balancer.Listed);
        Assert.Equal(1, Latency.Timeouts);
    }

    [Fact]
    public void An_answer_does_not_bring_back_a_destination_that_was_disabled_meanwhile()
    {
        _balancer.Load("exit;", ProbesAll);
        Server.Wait(10_100);

        Server.Call("dispatcher.set_state", "d", 1, "all");
        Server.Answer(Server.Take("OPTIONS"), "200 OK");

        Assert.Equal(["1 sip:127.0.0.3 DX 0"], _balancer.Listed);
    }

    [Fact]
    public void The_threshold_and_the_codes_can_change_while_the_server_runs()
    {
        _balancer.LoadWith("loadmodule \"cfg_rpc\"", "exit;", ProbesAll);
        Server.Call("cfg.set", "dispatcher", "probing_threshold", 2);
        Server.Call("cfg.set", "dispatcher", "ping_reply_codes", "code=404");
        List<string> states = [];

        foreach (string status in (string[])["404 Nobody", "500 Broken", "500 Broken"])
        {
            Server.Wait(10_010);
            Server.Answer(Server.Take("OPTIONS"), status);
            states.Add(_balancer.Listed[0].Split(' ')[2]);
        }

        Assert.Equal(["AP", "TP", "IP"], states);
    }

    [Fact]
    public void A_swap_keeps_the_states_and_only_the_new_program_probes()
    {
        _balancer.Load("exit;", ProbesAll);
        Server.Wait(10_100);
        Server.Answer(Server.Take("OPTIONS"), "503 Busy");

        _balancer.Load("exit;", ProbesAll);

        Assert.Equal(["1 sip:127.0.0.3 IP 0"], _balancer.Listed);
        Server.Wait(10_100);
        Server.Answer(Server.Take("OPTIONS"), "200 OK");
        Assert.Equal(["1 sip:127.0.0.3 AP 0"], _balancer.Listed);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 40)]
    public void A_reload_keeps_the_latency_only_if_asked(int retains, double average)
    {
        _balancer.Load("exit;", [.. ProbesAll, $"\"ds_retain_latency_stats\", {retains}"]);
        Server.Wait(10_040);
        Server.Answer(Server.Take("OPTIONS"), "200 OK");

        Server.Call("dispatcher.reload");

        Assert.Equal(average, Latency.Average);
    }

    [Fact]
    public void The_estimate_follows_the_latest_answers_and_the_average_all()
    {
        var latency = new LatencyStats(normal: 0);

        foreach (int milliseconds in Enumerable.Repeat(20, 19).Append(120))
        {
            latency.Add(milliseconds, alpha: 0.25);
        }

        Assert.Equal((25, 45, 120, 20), (latency.Average, latency.Estimate, latency.Max, latency.Congestion));
        Assert.Equal(Math.Sqrt(500), latency.Deviation, precision: 6);
    }

    [Theory]
    [InlineData(20, 20, 50)]
    [InlineData(20, 71, 66)]
    [InlineData(20, 300, 100)]
    [InlineData(221, 421, 66)]
    public void Congestion_lowers_a_weight(int firstMs, int secondMs, int shareOfFirst)
    {
        const string Attributes = "weight=50;rweight=50;cc=1;latency=20";
        _balancer.Write($"1 sip:127.0.0.3 0 2 {Attributes}\n1 sip:127.0.0.4 0 1 {Attributes}");
        _balancer.Load(
            "ds_select_dst(1, 11);" + Balancer.SayDestination, [.. ProbesAll, "\"ds_latency_estimator_alpha\", 500"]);
        Server.Wait(10_000 + firstMs);
        SentDatagram[] probes = Server.TakeSent();

        Server.Answer(probes[0], "200 OK");
        Server.Wait(secondMs - firstMs);
        Server.Answer(probes[1], "200 OK");

        Assert.Equal(shareOfFirst, _balancer.Ask(100).Count(host => host == "127.0.0.3"));
    }

    [Fact]
    public void Event_routes_that_undo_each_other_come_to_an_end()
    {
        _balancer.LoadWith(
            """
            event_route[dispatcher:dst-down] { probe_say("down"); ds_mark_addr("a", 1, "$dsv(uri)"); }
            event_route[dispatcher:dst-up] { probe_say("up"); ds_mark_addr("i", 1, "$dsv(uri)"); }
            """,
            """ds_mark_addr("i", 1, "sip:127.0.0.3"); probe_say("done");""");

        string[] said = _balancer.Ask();

        Assert.Equal(StateEvents.MaxDepth, said.Count(line => line is "up" or "down"));
        Assert.Contains("nested more than 8 deep", said[^2]);
        Assert.Equal("done", said[^1]);
    }

    [Fact]
    public void A_script_waits_for_an_event_route_that_parks()
    {
        Server.Network.Resolver.Delay = TimeSpan.FromSeconds(1);
        _balancer.LoadWith(
            """event_route[dispatcher:dst-down] { ds_is_from_list(1, 0, "sip:slow.test"); probe_say("down $ru"); }""",
            """ds_mark_addr("i", 1, "sip:127.0.0.3"); probe_say("done $rU");""");

        Assert.Empty(_balancer.Ask());
        Server.Wait(1100);

        Assert.Equal(["down sip:127.0.0.3", "done bob"], _balancer.TakeSaid());
    }

    [Fact]
    public void An_overload_rate_spares_its_share_until_it_ends()
    {
        const string Route = """
            if ($rm == "INFO") { ds_oc_set_attrs(1, "sip:127.0.0.3", 30, 5000, 1); exit; }
            if (!ds_select_dst(1, 64)) probe_say("spared");
            """;
        _balancer.Load(Route);
        _balancer.Ask(method: "INFO");

        Assert.Equal(30, _balancer.Ask(100).Length);
        Server.Wait(5000);
        Assert.Empty(_balancer.Ask(100));
    }
}
