using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Dispatcher;
using Tandem.Modules.Tests.Lcr;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Operation;

/// <summary>What a server has learnt or been told outlasts a reload, unless the config changes that very thing.</summary>
public sealed class TakeOverTests
{
    private const string Table = "loadmodule \"htable\"\nmodparam(\"htable\", \"htable\", \"t=>initval=0\")\n";
    private const string Counts = """request_route { probe_say("$shtinc(t=>n)"); }""";

    private static readonly string[] Probes = ["\"ds_ping_interval\", 10", "\"ds_probing_mode\", 1"];

    [Fact]
    public void A_start_up_route_runs_again_only_if_it_or_a_route_that_it_calls_has_changed()
    {
        static string Config(int first, string gap = "") => $$"""
            #!define FIRST {{first}}
            {{Table}}{{Counts}}{{gap}}
            event_route[htable:mod-init] { {{gap}} route(SET); }
            route[SET] { $sht(t=>n) = FIRST; }
            """;
        using var rig = Reloading.Start(Config(10));
        Assert.Equal(["11"], rig.Ask());

        Assert.Empty(rig.Reload(Config(10, gap: "\n# a comment\n")));
        Assert.Equal(["12"], rig.Ask());

        Assert.Equal(["notes: event_route[htable:mod-init] is new or has changed, so it runs"], rig.Reload(Config(20)));
        Assert.Equal(["21"], rig.Ask());
    }

    [Fact]
    public void Each_worker_keeps_its_variables_but_gets_those_that_are_set_anew()
    {
        static string Config(int value) => $$"""
            modparam("pv", "varset", "same=i:0")
            modparam("pv", "varset", "preset=i:{{value}}")
            event_route[core:worker-one-init] { probe_wait(1); $var(init) = {{value}}; }
            request_route { probe_say("$var(same) $var(preset) $var(init)"); $var(same) = 9; }
            """;
        using var rig = Reloading.Start(Config(1), workers: 3);
        rig.Server.Wait(5);
        Assert.Equal(3, rig.Ask(40).Count(said => said == "0 1 1"));

        rig.Reload(Config(2));

        Assert.Equal(["9 2 2"], rig.Ask(40).Distinct());
    }

    [Fact]
    public void A_dropped_hash_table_is_named_and_starts_empty_when_it_is_back()
    {
        using var rig = Reloading.Start(Table + Counts);
        rig.Ask(3);

        Assert.Contains("notes: the hash table t is dropped, with its items", rig.Reload("loadmodule \"htable\""));
        Assert.Contains("notes: htable is no longer loaded, so what it has kept may be lost", rig.Reload(""));
        rig.Reload(Table + Counts);

        Assert.Equal(["1"], rig.Ask());
    }

    [Fact]
    public void A_hash_table_is_stored_and_replaced_only_once_its_new_source_is_accepted()
    {
        using var database = new TestDatabase("sqlite");
        const string Columns = "(key_name text, key_type int, value_type int, key_value text)";
        database.Run($"create table a {Columns}; create table b {Columns}; insert into b values ('n', 0, 1, '50')");
        string Config(string source) => $"""
            loadmodule "db_sqlite"
            {Table.Replace("initval=0", $"initval=0;dbmode=1;dbtable={source}", StringComparison.Ordinal)}
            modparam("htable", "db_url", "{database.Url}")
            {Counts}
            """;
        using var rig = Reloading.Start(Config("a"));
        rig.Ask(2);

        Assert.Empty(rig.Reload(Config("a")));
        rig.Refusal(Config("b") + Reloading.FailsLate);
        Assert.Equal(["3"], rig.Ask());
        Assert.Empty(database.Run("select key_value from a"));

        Assert.Contains("has another source", Assert.Single(rig.Reload(Config("b"))));
        Assert.Equal(["51"], rig.Ask());
        Assert.Equal(["3"], database.Run("select key_value from a"));
    }

    [Fact]
    public void A_value_of_cfg_set_stays_until_the_config_changes_that_parameter()
    {
        static string Config(int limit) => $$"""
            loadmodule "cfg_rpc"
            trunk.limit = {{limit}}
            trunk.name = "a"
            request_route { probe_say("$sel(cfg_get.trunk.limit) $sel(cfg_get.trunk.name)"); }
            """;
        using var rig = Reloading.Start(Config(1));
        rig.Server.Call("cfg.set", "trunk", "limit", 5);
        rig.Server.Call("cfg.set", "tm", "fr_timer", 1234);
        rig.Server.Call("cfg.add_group_inst", "trunk[2]");
        rig.Server.Call("cfg.set", "trunk[2]", "name", "b");
        rig.Server.Call("cfg.set_delayed", "trunk", "name", "c");

        string[] notes = rig.Reload(Config(1));
        rig.Reload(Config(1));

        Assert.Contains("notes: trunk.limit stays as it was set at run time", notes);
        Assert.Contains("notes: the changes that wait for cfg.commit are dropped", notes);
        Assert.Equal(["5 a"], rig.Ask());
        Assert.Equal("1234", $"{rig.Server.Call("cfg.get", "tm", "fr_timer")}");
        Assert.Equal("b", $"{rig.Server.Call("cfg.get", "trunk[2]", "name")}");

        Assert.Contains(
            "notes: trunk.limit was set at run time, and now follows the config, which has changed it",
            rig.Reload(Config(2)));
        Assert.Equal(["2 a"], rig.Ask());
    }

    [Fact]
    public void A_blocked_source_stays_blocked()
    {
        const string Config = """
            loadmodule "pike"
            modparam("pike", "reqs_density_per_unit", 5)
            request_route { if (pike_check_req()) { probe_say("in"); } }

            """;
        using var rig = Reloading.Start(Config);
        rig.Ask(50);

        rig.Reload(Config);
        Assert.Empty(rig.Ask());

        Assert.Contains("pike forgets", rig.Reload(Config + """modparam("pike", "sampling_time_unit", 3)""")[0]);
        Assert.Equal(["in"], rig.Ask());
    }

    [Fact]
    public void Round_robin_goes_on_where_it_was()
    {
        using var balancer = new Balancer();
        balancer.Write("1 sip:127.0.0.3\n1 sip:127.0.0.4\n1 sip:127.0.0.5");
        List<string> chosen = [];

        for (int i = 0; i < 3; i++)
        {
            balancer.Load($"ds_select_dst(1, 4); {Balancer.SayDestination}");
            chosen.AddRange(balancer.Ask());
        }

        Assert.Equal(["127.0.0.3", "127.0.0.4", "127.0.0.5"], chosen.Order());
    }

    [Fact]
    public void A_refused_list_does_not_make_the_dispatcher_forget_a_state()
    {
        using var balancer = new Balancer();
        balancer.Write("1 sip:127.0.0.3");
        balancer.Load("exit;");
        balancer.Server.Call("dispatcher.set_state", "d", 1, "sip:127.0.0.3");
        balancer.Write("1 sip:127.0.0.4");

        Assert.Throws<ConfigRefusedException>(() => balancer.LoadWith(Reloading.FailsLate, "exit;"));
        balancer.Write("1 sip:127.0.0.3");
        balancer.Load("exit;");

        Assert.Equal(["1 sip:127.0.0.3 DX 0"], balancer.Listed);
    }

    [Fact]
    public void Frequent_reloads_neither_put_probes_off_nor_lose_their_outcome()
    {
        using var balancer = new Balancer();
        balancer.Write("1 sip:127.0.0.3");

        for (int second = 0; second < 45; second += 3)
        {
            balancer.Load("exit;", Probes);
            balancer.Server.Wait(3000);
        }

        IEnumerable<string> calls = balancer.Server.TakeSent()
            .Select(probe => probe.Text.Split("\r\n").Single(line => line.StartsWith("Call-ID", StringComparison.Ordinal)));
        Assert.Equal(4, calls.Distinct().Count());
        Assert.Equal(["1 sip:127.0.0.3 IP 0"], balancer.Listed);
    }

    [Fact]
    public void Frequent_reloads_leave_each_phone_one_ping_in_each_interval()
    {
        const string Config = """
            loadmodule "nathelper"
            modparam("nathelper", "natping_interval", 10)
            request_route { save("location"); }
            """;
        using var rig = Reloading.Start(Config);
        for (int phone = 0; phone < 20; phone++)
        {
            string register = Phones.Request("REGISTER", $"r{phone}", more: $"Contact: <sip:127.0.0.3:{6000 + phone}>");
            rig.Server.Send(Phones.Caller, register.Replace("<sip:bob@", $"<sip:u{phone}@", StringComparison.Ordinal));
        }

        rig.Server.TakeSent();
        for (int i = 0; i < 10; i++)
        {
            rig.Server.Wait(3001);
            rig.Reload(Config);
        }

        Assert.Equal(Enumerable.Repeat(3, 20), rig.Server.TakeSent().CountBy(ping => ping.To).Select(phone => phone.Value));
    }

    [Theory]
    [InlineData("inactivate_gw();")]
    [InlineData("defunct_gw(600);")]
    public void A_gateway_of_lcr_stays_out_of_use(string takeOut)
    {
        using var carrier = new Carrier(Carrier.TwoGateways);
        string routes = $$"""
            modparam("lcr", "lcr_id_avp", "$avp(id)")
            modparam("lcr", "defunct_gw_avp", "$avp(gw)")
            modparam("lcr", "defunct_capability", 1)
            modparam("lcr", "ping_interval", 30)
            request_route { load_gws(1); next_gw(); xerr("$rd"); if ($rm == "INVITE") { {{takeOut}} } }
            """;
        carrier.Start(routes);
        carrier.Call();

        carrier.Start(routes);
        carrier.Call(method: "OPTIONS");

        Assert.Equal(["127.0.0.3", "127.0.0.4"], carrier.Server.TakeSaid());
    }
}
