using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;

namespace Tandem.Modules.Tests.Scripting;

public sealed class CfgUtilsTests
{
    private const string Loads = """
        loadmodule "cfgutils"
        modparam("cfgutils", "lock_set_size", 1)

        """;

    private const string Counting = Loads + """
        modparam("pv", "shvset", "n=i:0")
        request_route {
            lock("k"); $var(n) = $shv(n); usleep(10000); $shv(n) = $var(n) + 1; probe_say("$shv(n)"); unlock("k");
        }
        """;

    [Fact]
    public void A_lock_lets_one_run_through_at_a_time_on_all_workers_and_over_a_reload()
    {
        using Reloading rig = Reloading.Start(Counting, workers: 4);

        rig.Ask(times: 10);
        rig.Load(Counting);
        rig.Ask(times: 10);
        rig.Server.Wait(1000);

        Assert.Equal(Enumerable.Range(1, 20).Select(n => $"{n}"), rig.Server.TakeSaid());
    }

    [Theory]
    [InlineData("exit;")]
    [InlineData("probe_crash();")]
    public void A_lock_that_its_run_leaves_behind_ends_after_five_seconds(string ending)
    {
        using Reloading rig = Reloading.Start(Loads + $$"""
            request_route { lock("k"); if ($rU == "careless") { {{ending}} } probe_say("in"); unlock("k"); }
            """);

        rig.Ask(user: "careless");
        rig.Ask();
        rig.Server.Wait(4900);
        Assert.Empty(rig.Server.TakeSaid());
        rig.Server.Wait(200);

        Assert.Equal(["in"], rig.Server.TakeSaid());
        Assert.Contains(rig.Server.Log, entry => entry.Text.Contains("the lock `k` is released"));
    }

    [Fact]
    public void A_run_that_gave_up_waiting_cannot_unlock_what_another_holds()
    {
        using Reloading rig = Reloading.Start(Loads + """
            request_route {
                if ($rU == "slow") { lock("k"); sleep(20); unlock("k"); exit; }
                if (!lock("k")) { unlock("k"); trylock("k"); probe_say("$rc"); }
            }
            """);

        rig.Ask(user: "slow");
        rig.Ask();
        rig.Server.Wait(10_100);

        Assert.Collection(
            rig.Server.TakeSaid(),
            said => Assert.EndsWith("`k` was not unlocked within 10 s", said),
            said => Assert.Equal("-1", said));
    }

    [Fact]
    public void A_sleep_holds_up_no_other_call_and_may_be_in_an_optional_route()
    {
        using Reloading rig = Reloading.Start(Loads + """
            request_route { route_if_exists("$rU"); probe_say("$rU $rc"); }
            route[slow] { sleep(2); return 3; }
            """);

        Assert.Empty(rig.Ask(user: "slow"));
        Assert.Equal(["quick -1"], rig.Ask(user: "quick"));
        rig.Server.Wait(1999);
        Assert.Empty(rig.Server.TakeSaid());
        rig.Server.Wait(1);
        Assert.Equal(["slow 3"], rig.Server.TakeSaid());
    }

    [Fact]
    public void An_optional_route_that_calls_itself_does_not_overflow_the_stack()
    {
        using Reloading rig = Reloading.Start(Loads + """
            max_recursive_level=100000
            request_route { route(again); probe_say("back"); }
            route[again] { route_if_exists("again"); }
            """);

        Assert.Matches("too deeply|max_recursive_level", Assert.Single(rig.Ask()));
    }

    [Fact]
    public void Abort_ends_the_process_where_there_is_one_and_else_only_the_script()
    {
        using Reloading rig = Reloading.Start(Loads + """
            request_route { if ($rU == "stop") { abort(); } probe_say("served"); }
            """);

        Assert.EndsWith("the script has called abort()", Assert.Single(rig.Ask(user: "stop")));
        Assert.Equal(["served"], rig.Ask());

        string reason = null;
        rig.Server.Server.Abort = given => reason = given;
        rig.Ask(user: "stop");
        Assert.Contains("main.cfg:", reason);
    }

    [Fact]
    public void Flags_and_the_probability_last_through_a_reload_unless_their_parameters_change()
    {
        const string Config = Loads + "request_route { exit; }\n";
        using Reloading rig = Reloading.Start(Config);
        string Show() => $"{rig.Server.Call("cfgutils.get_gflags")}, {rig.Server.Call("cfgutils.rand_get_prob")}";
        rig.Server.Call("cfgutils.set_gflag", "0x11");
        rig.Server.Call("cfgutils.rand_set_prob", 40);

        rig.Reload(Config);
        Assert.Equal("0x11 (17), actual probability: 40 percent", Show());

        rig.Reload(Config + """modparam("cfgutils", "initial_gflags", 2) modparam("cfgutils", "initial_probability", 7)""");
        Assert.Equal("0x2 (2), actual probability: 7 percent", Show());
    }

    [Fact]
    public void Chance_follows_the_probability_and_the_seed()
    {
        static string[] Draw()
        {
            using Reloading rig = Reloading.Start(Loads + """
                loadmodule "uuid"
                modparam("cfgutils", "initial_probability", 25)
                request_route { if (rand_event()) { probe_say("$RANDOM $uuid(g) $uuid(t)"); } }
                """);
            return rig.Ask(times: 1000);
        }

        string[] drawn = Draw();

        Assert.InRange(drawn.Length, 200, 300);
        Assert.Equal(drawn.Length * 3, drawn.SelectMany(line => line.Split(' ')).Distinct().Count());
        Assert.Equal(drawn, Draw());
    }
}
