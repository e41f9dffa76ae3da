using System.Runtime.CompilerServices;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Modules.Uac.Registrations;
using Tandem.Proxy.Rpc;
using Tandem.Tests;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Carriers;

public sealed class RegistrationTests : IDisposable
{
    private readonly Reloading _rig = new(workers: 2);
    private readonly TestDatabase _database = new("sqlite");

    public RegistrationTests()
    {
        _database.Run("create table version (table_name text, table_version integer)");
        _database.Run("insert into version values ('uacreg', 5)");
        _database.Run($"create table uacreg ({string.Join(", ", Uac.Registrations.Account.Columns)})");
        AddRow("line1");
    }

    private MemoryServer Server => _rig.Server;

    public void Dispose()
    {
        _rig.Dispose();
        _database.Dispose();
    }

    [Fact]
    public void A_registration_is_renewed_in_the_last_round_before_it_runs_out()
    {
        _rig.Load(Config());
        Grant(Server.Take("REGISTER"), 600);

        Server.Wait(539_000);
        Assert.Empty(Server.TakeSent());
        Server.Wait(1_100);
        Grant(Server.Take("REGISTER"), 600);
        Assert.Equal(["1"], _rig.Ask(user: "line1"));
    }

    [Fact]
    public void A_reload_neither_drops_nor_repeats_a_registration_and_registers_new_rows()
    {
        _rig.Load(Config());
        Grant(Server.Take("REGISTER"), 600);
        AddRow("line2");

        _rig.Reload(Config());

        SentDatagram only = Server.Take("REGISTER");
        Assert.Equal(["<sip:line2@127.0.0.1>"], Lines(only.Text, "Contact"));
        Grant(only, 6000);
        Assert.Equal(["1"], _rig.Ask(user: "line1"));
        Server.Wait(541_000);
        Assert.All(Server.TakeSent(), sent => Assert.Equal(["<sip:line1@127.0.0.1>"], Lines(sent.Text, "Contact")));
        Assert.Equal(["-2"], _rig.Ask(user: "line1"));
    }

    [Fact]
    public void A_challenge_that_comes_after_a_reload_is_still_answered()
    {
        _rig.Load(Config());
        SentDatagram first = Server.Take("REGISTER");

        _rig.Reload(Config());
        Assert.Empty(Server.TakeSent());
        Server.Answer(first, "401 Who\nWWW-Authenticate: Digest realm=\"carrier.test\", nonce=\"n\"");

        Grant(Server.Take("REGISTER"), 600);
        Assert.Equal(["1"], _rig.Ask(user: "line1"));
    }

    [Fact]
    public void A_reload_keeps_what_commands_have_set_and_a_refused_one_changes_nothing()
    {
        _rig.Load(Config());
        Grant(Server.Take("REGISTER"), 600);
        Server.Call("uac.reg_active", 0);
        Server.Call("uac.reg_disable", "l_uuid", "line1");
        Server.Call(
            "uac.reg_add", "added", "a", "b", "c", "d", ".", "u", "p", ".", $"sip:{Phones.Callee}", 60, 0, 0, ".", ".");
        AddRow("line2");

        _rig.Refusal(Config() + Reloading.FailsLate);
        Assert.Equal(["-1"], _rig.Ask(user: "line2"));
        _rig.Reload(Config());
        Server.Wait(200_000);

        Assert.Empty(Server.TakeSent());
        Assert.Equal(["-3", "-99", "-99"],
            ((string[])["line1", "added", "line2"]).SelectMany(id => _rig.Ask(user: id)));
    }

    [Fact]
    public void A_silent_registrar_is_tried_again_after_the_retry_interval_and_never_twice_at_once()
    {
        _rig.Load(Config("modparam(\"uac\", \"reg_timer_interval\", 1)\nmodparam(\"uac\", \"reg_retry_interval\", 100)"));

        Server.Wait(120_000);
        Assert.Single(CallIds());
        Assert.Equal(["the REGISTER of line1 failed: there was no reply; it will be tried again"], Server.TakeSaid());
        Server.Wait(10_000);
        Assert.Single(CallIds());
    }

    [Fact]
    public void A_delay_puts_off_the_first_attempt()
    {
        _database.Run("update uacreg set reg_delay = 100");
        _rig.Load(Config());

        Server.Wait(179_000);
        Assert.Empty(CallIds());
        Server.Wait(1_100);
        Assert.Single(CallIds());
    }

    [Fact]
    public void Many_accounts_are_registered_at_a_pace_and_counted()
    {
        Array.ForEach([.. Enumerable.Range(2, 49)], number => AddRow($"line{number}"));
        _rig.Load(Config());

        SentDatagram[] first = Server.TakeSent();
        Assert.Equal(Registrant.RequestsPerMillisecond, first.Length);
        Server.Wait(20);
        Assert.Equal(45, CallIds().Length);
        Grant(first[0], 600);
        Server.Answer(first[1], "403 No");
        Assert.Equal([50, 1, 1], [Server.Count("regtotal"), Server.Count("regactive"), Server.Count("regdisabled")]);
    }

    [Fact]
    public void A_row_that_would_add_a_header_is_passed_over_by_name()
    {
        AddRow("line2");
        _database.Run("update uacreg set r_domain = 'a' || char(13, 10) || 'X: y' where l_uuid = 'line2'");
        _rig.Load(Config());

        Assert.Single(CallIds());
        Assert.StartsWith("the account `line2` is passed over: r_domain", Assert.Single(Server.TakeSaid()));
    }

    [Fact]
    public void A_table_that_cannot_be_read_leaves_the_accounts_as_they_were()
    {
        _rig.Load(Config());
        Grant(Server.Take("REGISTER"), 600);
        _database.Run("update uacreg set expires = 'soon'");

        Assert.Contains("expires is `soon`", Assert.Throws<RpcException>(() => Server.Call("uac.reg_reload")).Message);
        Assert.Contains(
            "expires is `soon`", Assert.Throws<RpcException>(() => Server.Call("uac.reg_refresh", "line1")).Message);
        Assert.Equal(["1"], _rig.Ask(user: "line1"));
    }

    [Fact]
    public void What_registrations_traces_and_keep_alives_keep_does_not_hold_a_replaced_program()
    {
        string config = Config($"""
            loadmodule "topoh"
            loadmodule "siptrace"
            loadmodule "nat_traversal"
            modparam("siptrace", "trace_on", 1)
            modparam("siptrace", "trace_mode", 1)
            modparam("siptrace", "trace_to_database", 0)
            modparam("siptrace", "duplicate_uri", "sip:127.0.0.9")
            modparam("nat_traversal", "keepalive_state_file", "{_rig.Write("state", "")}")
            """);
        _rig.Load(config);
        Grant(Server.Take("REGISTER"), 600);
        WeakReference old = Watch(Server);

        _rig.Reload(config);
        Server.Wait(100_000);
        GC.Collect();

        Assert.False(old.IsAlive);
        Assert.Equal(["1"], _rig.Ask(user: "line1"));
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference Watch(MemoryServer server) => new(server.Server.Program);

    private string Config(string more = "") => $$"""
        loadmodule "db_sqlite"
        loadmodule "uac"
        modparam("uac", "reg_db_url", "{{_database.Url}}")
        modparam("uac", "reg_contact_addr", "127.0.0.1")
        {{more}}
        request_route { uac_reg_status("$rU"); probe_say("$rc"); }
        """;

    private void AddRow(string id) => _database.Run(
        $"insert into uacreg values ('{id}', 'alice', 'example.test', '030', 'carrier.test', 'carrier.test', "
        + $"'u', 'p', '', 'sip:{Phones.Callee}', 600, 0, 0, '', '')");

    private void Grant(SentDatagram request, int seconds) =>
        Server.Answer(request, $"200 OK\nContact: {Lines(request.Text, "Contact")[0]};expires={seconds}");

    private string[] CallIds() => [.. Server.TakeSent().SelectMany(sent => Lines(sent.Text, "Call-ID")).Distinct()];
}
