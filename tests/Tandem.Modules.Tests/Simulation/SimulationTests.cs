using Tandem.Modules.Tests.Player;

namespace Tandem.Modules.Tests.Simulation;

/// <summary>Many calls at once, over a network that loses, repeats and reorders. See docs/robustness.md.</summary>
public sealed class SimulationTests(ITestOutputHelper output)
{
    private const int Workers = 4;

    // A transaction outlasts every copy of its messages, as RFC 3261's timers D and J have it. Once it has ended, a
    // copy of its request is a new request, and may get another answer.
    private const string Config = """
        loadmodule "tm"
        loadmodule "tmx"
        loadmodule "sl"
        loadmodule "pv"
        loadmodule "rr"
        loadmodule "corex"
        loadmodule "player_probe"
        modparam("tm", "fr_timer", 8000)
        modparam("tm", "fr_inv_timer", 10000)
        modparam("tm", "wt_timer", 70000)

        request_route {
            if ($rm == "CANCEL") { t_relay(); exit; }
            if ($rm == "NOTIFY") {
                $var(index) = $(hdr(Subject){s.select,0,-}{s.int});
                $var(label) = $(hdr(Subject){s.select,1,-}{s.int});
                t_continue("$var(index)", "$var(label)", "RELAY");
                sl_send_reply("200", "OK");
                exit;
            }
            if (loose_route()) {
                if ($rm == "BYE" && $cs == 3) probe_wait(40);
                t_relay();
                exit;
            }
            t_check_trans();
            if ($rm == "ACK") exit;
            record_route();
            switch ($rU) {
                case "refused":
                    t_newtran();
                    t_reply("403", "Forbidden");
                    exit;
                case "suspended":
                    t_suspend();
                    t_reply("182", "$T(id_index)-$T(id_label)");
                    exit;
                case "parked":
                    probe_wait(150);
                    t_on_branch("PARK");
                    t_on_reply("PARK");
                case "forked":
                    append_branch("sip:bob@127.0.0.4:5070");
                case "serial":
                    t_on_failure("NEXT");
            }
            route(RELAY);
        }
        route[RELAY] { t_relay(); }
        branch_route[PARK] { probe_wait(30); }
        onreply_route[PARK] { if ($rs != "180") probe_wait(60); }
        failure_route[NEXT] {
            if ($oU == "parked") probe_wait(100);
            if (t_is_canceled()) exit;
            if (t_check_status("404")) { t_reply("410", "Gone"); exit; }
            $ru = "sip:bob@127.0.0.5:5070";
            t_relay();
        }
        """;

    [Fact]
    public void Each_request_gets_one_final_reply_and_nothing_is_left_over()
    {
        int calls = Setting("TANDEM_CALLS", usual: 20_000);
        using MemoryServer server = MemoryServer.Start(Config, ProbeModule.Catalog, Workers);
        Holdings[] atRest = HoldingsOf(server);
        var world = new World(server, Setting("TANDEM_SEED", usual: 1));

        world.Play(calls);

        Array.ForEach(Enum.GetValues<Sight>(), sight => output.WriteLine($"{sight}: {world.Seen(sight)}"));
        Assert.True(world.Faults is [], $"{world.Faults.Count} faults:\n{string.Join('\n', world.Faults.Take(5))}");
        Assert.DoesNotContain(server.Log, entry => entry.Level <= LogLevel.Bug);
        Assert.Equal(atRest, HoldingsOf(server));

        // Without these it would pass with calls that go nowhere.
        Assert.Equal(calls, world.Seen(Sight.CallChecked));
        Assert.All(Enum.GetValues<Sight>(), sight => Assert.True(world.Seen(sight) > calls / 500, $"few {sight}"));
    }

    private static int Setting(string name, int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable(name), out int chosen) ? chosen : usual;

    private static Holdings[] HoldingsOf(MemoryServer server) =>
    [
        .. server.Server.Workers.Select(worker => new Holdings(
            worker.Transactions.Count,
            worker.Transactions.Pool.BytesInUse,
            worker.Gate.Parked,
            HoldsCallsBack: !worker.Gate.IsIdle,
            worker.Loop.Timers.Count)),
    ];

    private sealed record Holdings(int Transactions, long PooledBytes, int ParkedRuns, bool HoldsCallsBack, int Timers);
}
