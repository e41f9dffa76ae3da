using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Operation;

/// <summary>A reload is accepted whole or changes nothing, and says what it did.</summary>
public sealed class ReloadTests
{
    private static readonly Endpoint Second = Endpoint.Parse("127.0.0.1:5062");

    [Fact]
    public void New_messages_get_the_edited_script()
    {
        using var rig = Reloading.Start(Says("old"));

        Assert.Empty(rig.Reload(Says("new")));

        Assert.Equal(["new"], rig.Ask());
        Assert.Equal(1, rig.Server.Count("reloads"));
    }

    [Fact]
    public void A_config_with_errors_is_refused_with_all_of_them()
    {
        using var rig = Reloading.Start(Says("old"));

        string refusal = rig.Refusal("request_route {\n    t_realy();\n    route(NOWHERE);\n}");

        Assert.Contains("there is no function `t_realy`", refusal);
        Assert.Contains("did you mean `t_relay`?", refusal);
        Assert.Contains("NOWHERE", refusal);
        Assert.EndsWith("is refused; the running config stays", refusal);
        Assert.Equal(["old"], rig.Ask());
        Assert.Equal((0, 1), (rig.Server.Count("reloads"), rig.Server.Count("failed_reloads")));
    }

    [Theory]
    [InlineData(Reloading.FailsLate, "core.reload")]
    [InlineData("listen=udp:127.0.0.1:5070\n", "core.reload")]
    [InlineData("", "core.reload_check")]
    public void A_config_that_is_started_but_not_accepted_leaves_no_trace(string flaw, string command)
    {
        const string Script = """request_route { probe_say("$shv(limit) $sht(t=>n) $var(v)"); }""" + "\n";
        using var rig = Reloading.Start("""
            loadmodule "htable"
            modparam("htable", "htable", "t=>size=4")
            modparam("pv", "shvset", "limit=i:1")
            event_route[htable:mod-init] { $sht(t=>n) = 1; }
            """ + Script);
        Server server = rig.Server.Server;
        using DatagramServer other = server.Network.ServeDatagrams(Endpoint.Parse("127.0.0.1:5070"), _ => default);
        string before = Describe(rig.Server);

        Exception outcome = Record.Exception(() => rig.Reload(
            $$"""
            debug=3
            dns_retr_time=1
            listen={{Second}}
            loadmodule "htable"
            loadmodule "counters"
            loadmodule "corex"
            modparam("corex", "dns_cache", "type=A;name=gw.test;addr=127.0.0.9")
            modparam("counters", "script_counter", "fresh")
            modparam("htable", "htable", "t=>size=4")
            modparam("pv", "shvset", "limit=i:2")
            modparam("pv", "shvset", "fresh=i:2")
            modparam("pv", "varset", "v=i:2")
            modparam("usrloc", "preload", "fresh")
            modparam("registrar", "max_contacts", 7)
            event_route[htable:mod-init] { $sht(t=>n) = 2; }
            {{Script}}{{flaw}}
            """,
            command));

        Assert.Equal(flaw == "", outcome is not RpcException);
        Assert.Equal(before, Describe(rig.Server));
        Assert.Equal(["1 1 0"], rig.Ask());
        Assert.False(rig.Server.Inject(Endpoint.Parse(Phones.Caller), Second, "\r\n"u8));
        Assert.Contains($"notes: tcp:{Second} is opened", rig.Reload($"listen={Second}\n{Says("new")}"));
    }

    [Fact]
    public void A_rehearsal_answers_as_the_reload_would()
    {
        using var rig = Reloading.Start(Says("old"));
        string config = $"listen=udp:{Second}\n{Says("new")}";

        string[] rehearsed = rig.Reload(config, "core.reload_check");

        Assert.Equal(["old"], rig.Ask());
        Assert.Equal([$"notes: udp:{Second} is opened"], rehearsed);
        Assert.Equal(rehearsed, rig.Reload(config));
    }

    [Fact]
    public void A_removed_address_is_closed_and_can_be_added_again()
    {
        string both = $"listen=udp:{Second}\n{Says("heard")}";
        using var rig = Reloading.Start(both, workers: 3);

        Assert.Equal([$"notes: udp:{Second} is closed, also for the calls that use it"], rig.Reload(Says("heard")));
        Assert.False(rig.Server.Inject(Endpoint.Parse(Phones.Caller), Second, "\r\n"u8));

        rig.Reload(both);
        rig.Server.TakeLog();
        rig.Server.Send(Phones.Caller, Phones.Request("OPTIONS", "call"), $"{Second}");
        Assert.Equal(["heard"], rig.Server.TakeSaid());
    }

    [Theory]
    [InlineData("tos=16\nmaxbuffer=100000", "udp:127.0.0.1:5060 keeps the maxbuffer, tos that it was opened with")]
    [InlineData("tcp_listen_backlog=7", "tcp:127.0.0.1:5060 keeps the tcp_listen_backlog that it was opened with")]
    [InlineData("modparam(\"ctl\", \"mode\", 0666)", "unixs:/run/kamailio/kamailio_ctl keeps the mode, owner")]
    public void What_needs_a_restart_is_named_by_each_reload_until_it_is_taken_back(string change, string named)
    {
        string config = $"listen=tcp:127.0.0.1:5060\nloadmodule \"ctl\"\n{Says("x")}\n";
        using var rig = Reloading.Start(config);

        Assert.StartsWith($"needs_restart: {named}", rig.Reload(config + change)[0]);
        Assert.StartsWith($"needs_restart: {named}", rig.Reload(config + change)[0]);
        Assert.Empty(rig.Reload(config));
    }

    [Fact]
    public void The_number_of_workers_needs_a_restart()
    {
        Assert.SkipWhen(Environment.ProcessorCount < 2, "There is never more than one worker here.");
        using var rig = Reloading.Start($"children=1\n{Says("old")}", workers: null);

        Assert.Equal(
            ["needs_restart: the number of workers stays 1; the config says 2"], rig.Reload($"children=2\n{Says("new")}"));
        Assert.Equal(["new"], rig.Ask());
    }

    [Fact]
    public void Warnings_of_the_config_and_of_its_modules_are_in_the_answer()
    {
        using var rig = Reloading.Start(Says("old"));

        string[] answer = rig.Reload("listen=tls:127.0.0.1:5061");

        Assert.Contains(answer, line => line.Contains("has no request_route", StringComparison.Ordinal));
        Assert.Contains("warnings: warning: core: nothing listens on tls:127.0.0.1:5061: add `enable_tls=yes`", answer);
    }

    [Fact]
    public void The_log_level_follows_the_config_only_when_that_changes_it()
    {
        string Config(int level) => $"debug={level}\nloadmodule \"corex\"\n{Says("x")}";
        using var rig = Reloading.Start(Config(0));
        rig.Server.Call("corex.debug", 2);

        rig.Reload(Config(0));
        Assert.Equal(LogLevel.Info, rig.Server.Server.Log.Level);

        rig.Reload(Config(1));
        Assert.Equal(LogLevel.Notice, rig.Server.Server.Log.Level);
    }

    [Fact]
    public void Calls_are_served_while_reloads_take_turns()
    {
        using var rig = Reloading.Start(Says("old"));
        rig.Server.Network.BlockingDelay = TimeSpan.FromSeconds(1);
        List<string> steps = [];
        Reloader reloader = rig.Server.Server.Reloader;
        reloader.Began += () => steps.Add("began");
        reloader.Ended += _ => steps.Add("ended");
        rig.Edit(Says("new"));

        Task<ReloadReport>[] reloads =
            [.. Enumerable.Range(0, Reloader.MaxWaiting + 2).Select(_ => reloader.ReloadAsync())];
        rig.Server.Wait(500);
        Assert.Equal(["old"], rig.Ask());
        Assert.Equal([reloads[^1]], reloads.Where(reload => reload.IsCompleted));
        rig.Server.Wait(200_000);

        Assert.All(steps.Chunk(2), pair => Assert.Equal(["began", "ended"], pair));
        Assert.Equal(Reloader.MaxWaiting + 1, rig.Server.Count("reloads"));
        Assert.Equal(["new"], rig.Ask());
    }

    [Fact]
    public void A_reload_waits_for_the_start_up_routes_and_its_own_run_before_it_gets_a_message()
    {
        string Config(int value) =>
            $$"""event_route[core:worker-one-init] { probe_wait(100); $shv(v) = {{value}}; }""" + Says($"{value} $shv(v)");
        using var rig = Reloading.Start(Config(1));
        rig.Edit(Config(2));

        _ = rig.Server.Server.Reloader.ReloadAsync();

        Assert.False(rig.Server.Server.IsReady);
        rig.Server.Wait(150);
        Assert.True(rig.Server.Server.IsReady);
        Assert.Equal(["1 1"], rig.Ask());
        rig.Server.Wait(100);
        Assert.Equal(["2 2"], rig.Ask());
    }

    private static string Says(string text) => $$"""request_route { probe_say("{{text}}"); }""";

    private static string Describe(MemoryServer server)
    {
        Resolver resolver = server.Network.Resolver;
        IEnumerable<string> counters = server.Server.Statistics.All
            .Where(counter => counter.Name != "failed_reloads")
            .Select(counter => $"{counter.Name}={counter.Value}");
        string Json(string command) => System.Text.Encoding.UTF8.GetString(
            JsonAnswer.Result(new JsonRequest(), server.Call(command), isPretty: false));

        string settings = $"{server.Server.Log.Level} {resolver.Timeout} {resolver.Presets}";
        return string.Join('\n', [settings, Json("ul.dump"), Json("pv.shvGet"), .. counters]);
    }
}
