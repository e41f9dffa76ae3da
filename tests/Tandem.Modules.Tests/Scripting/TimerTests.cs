using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Proxy.Checks;
using Tandem.Script.Diagnostics;

namespace Tandem.Modules.Tests.Scripting;

public sealed class TimerTests
{
    private const string Switched = """
        loadmodule "timer"
        modparam("timer", "declare_timer", "t=tick,1000")
        request_route { timer_enable("t", 1); }
        route[tick] { probe_say("tick"); }
        """;

    [Fact]
    public void A_turn_that_waits_is_not_overlapped_even_by_the_next_program()
    {
        using Reloading rig = Reloading.Start(Config("""probe_say("old"); probe_wait(3500); probe_say("old ends");"""));
        rig.Server.Wait(1500);

        rig.Load(Config("""probe_say("new");""", "interval=100000u"));
        rig.Server.Wait(3150);

        Assert.Equal(["old", "old ends", "new"], rig.Server.TakeSaid());
    }

    [Fact]
    public void A_timer_keeps_its_beat_and_its_variables_through_frequent_reloads()
    {
        string config = Config("""$var(n) = $var(n) + 1; probe_say("$var(n)");""");
        using Reloading rig = Reloading.Start(config, workers: 2);

        for (int reload = 0; reload < 10; reload++)
        {
            rig.Server.Wait(310);
            rig.Load(config);
        }

        Assert.Equal(["1", "2", "3"], rig.Server.TakeSaid());
    }

    [Fact]
    public void A_refused_reload_leaves_a_timer_running_and_one_without_it_ends_it()
    {
        using Reloading rig = Reloading.Start(Config("""probe_say("old");"""));

        rig.Refusal(Config("""probe_say("new");""") + Reloading.FailsLate);
        rig.Server.TakeLog();
        rig.Server.Wait(1500);
        Assert.Equal(["old"], rig.Server.TakeSaid());

        rig.Reload("request_route { exit; }");
        rig.Server.Wait(5000);
        Assert.Empty(rig.Server.TakeSaid());
    }

    [Fact]
    public void A_mode_runs_so_many_copies_and_a_crash_ends_none()
    {
        using Reloading rig = Reloading.Start(
            Config("""probe_say("copy $rtimer_worker"); probe_crash();""", "interval=1;mode=3"), workers: 2);

        rig.Server.Wait(2500);

        Assert.Equal(
            ["copy 0", "copy 0", "copy 1", "copy 1", "copy 2", "copy 2"],
            rig.Server.TakeSaid().Where(said => said.StartsWith("copy", StringComparison.Ordinal)).Order());
    }

    [Fact]
    public void What_the_script_has_switched_lasts_through_a_reload()
    {
        using Reloading rig = Reloading.Start(Switched);
        rig.Server.Wait(2500);
        Assert.Empty(rig.Server.TakeSaid());

        rig.Ask();
        rig.Reload(Switched);
        rig.Server.Wait(2500);

        Assert.Equal(["tick", "tick"], rig.Server.TakeSaid());
    }

    [Fact]
    public void The_check_counts_a_timers_route_as_used_and_names_one_that_is_missing()
    {
        using Reloading rig = Reloading.Start(Config("exit;") + """modparam("rtimer", "exec", "timer=t;route=tock")""");
        var diagnostics = new DiagnosticBag();

        ProgramChecks.AddWarnings(rig.Server.Server.Program, diagnostics);

        Assert.Equal("there is no route[tock] for the timer to run", Assert.Single(diagnostics.Items).Message);
    }

    private static string Config(string body, string timer = "interval=1") => $$"""
        loadmodule "rtimer"
        modparam("rtimer", "timer", "name=t;{{timer}}")
        modparam("rtimer", "exec", "timer=t;route=tick")
        request_route { exit; }
        route[tick] { {{body}} }

        """;
}
