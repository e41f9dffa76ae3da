using Tandem.Testing.Replay;
using Tandem.Tests;
using static Tandem.Cli.Tests.Replay.Recording;

namespace Tandem.Cli.Tests.Replay;

/// <summary>A replay reads the tables as the captured server has left them.</summary>
public sealed class TableTests
{
    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void Bindings_that_the_capture_wrote_are_not_there_before_their_time(string engine)
    {
        using TestDatabase database = Create(engine);
        using var site = new Recording($$"""
            loadmodule "{{database.Module}}"
            modparam("usrloc", "db_url", "{{database.Url}}")
            modparam("usrloc", "db_mode", 1)
            request_route {
                if (is_method("REGISTER")) save("location");
                else if (lookup("location")) t_relay();
                else sl_send_reply("404", "Not Found");
            }
            """);
        site.Send(Request("MESSAGE", "early"));
        site.Send(Request("REGISTER", "phone", 1, "Contact: <sip:bob@198.51.100.3>\r\n"), thenMs: 60_000);
        site.Send(Request("REGISTER", "phone", 2, "Contact: <sip:bob@198.51.100.3>\r\n"));
        site.Call("late");
        string[] rows = database.Run("select * from location");

        ReplayResult result = site.Replay();

        result.AssertSame(7);
        Assert.NotEqual(0, result.HeldWrites);
        Assert.Equal(Assert.Single(rows), Assert.Single(database.Run("select * from location")));
    }

    [Fact]
    public void Gateways_of_one_priority_are_tried_in_the_captured_order_and_others_are_not()
    {
        using TestDatabase database = Create("sqlite");
        database.Run("""
            insert into lcr_gw (id, lcr_id, ip_addr) values (1, 1, '198.51.100.11'), (2, 1, '198.51.100.12');
            insert into lcr_rule (id, lcr_id, prefix) values (1, 1, '');
            insert into lcr_rule_target (lcr_id, rule_id, gw_id, priority) values (1, 1, 1, 1), (1, 1, 2, 1)
            """);
        using var site = new Recording($$"""
            loadmodule "db_sqlite"
            loadmodule "lcr"
            modparam("lcr", "db_url", "{{database.Url}}")
            modparam("lcr", "gw_uri_avp", "$avp(gateways)")
            modparam("lcr", "ruri_user_avp", "$avp(user)")
            request_route { if (load_gws(1) && next_gw()) forward(); }
            """);
        for (int call = 0; call < 20; call++)
        {
            site.Send(Request("MESSAGE", $"call{call}"));
        }

        site.Replay().AssertSame(20);
        database.Run("update lcr_rule_target set priority = gw_id");
        site.Replay().AssertOne("MESSAGE would go elsewhere", "next_gw");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void The_gateways_of_a_set_of_drouting_are_tried_in_the_captured_order(int sortOrder)
    {
        using TestDatabase database = Create("sqlite");
        database.Run("""
            insert into dr_gateways (gwid, address) values (1, '198.51.100.11'), (2, '198.51.100.12');
            insert into dr_rules (groupid, prefix, timerec, routeid, gwlist) values ('1', '', '', '', '1,2')
            """);
        using var site = new Recording($$"""
            loadmodule "db_sqlite"
            loadmodule "drouting"
            modparam("drouting", "db_url", "{{database.Url}}")
            modparam("drouting", "sort_order", {{sortOrder}})
            request_route { if (do_routing(1)) forward(); }
            """);
        for (int call = 0; call < 20; call++)
        {
            site.Send(Request("MESSAGE", $"call{call}"));
        }

        site.Replay().AssertSame(20);
    }

    private static TestDatabase Create(string engine)
    {
        var database = new TestDatabase(engine);
        using var terminal = new Terminal(Stream.Null, Stream.Null, Stream.Null);
        Assert.Equal(0, TandemCommand.Run(["db", "init", database.Url], terminal));
        return database;
    }
}
