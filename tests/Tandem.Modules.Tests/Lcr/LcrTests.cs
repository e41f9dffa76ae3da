using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Lcr;

public sealed class LcrTests
{
    private const string First = """request_route { load_gws(1, $rU, $rU); next_gw(); xerr("$rd"); }""";

    [Fact]
    public void A_reload_during_a_call_changes_neither_its_next_gateway_nor_the_one_it_blames()
    {
        using var carrier = new Carrier(Carrier.TwoGateways);
        carrier.Start("""
            modparam("lcr", "defunct_capability", 1)
            modparam("lcr", "lcr_id_avp", "$avp(instance)")
            modparam("lcr", "defunct_gw_avp", "$avp(gateway)")
            request_route { load_gws(1); next_gw(); t_on_failure("NEXT"); t_relay(); }
            failure_route[NEXT] { defunct_gw(60); next_gw(); t_relay(); }
            """);
        carrier.Call();
        SentDatagram invite = carrier.Server.Take("INVITE");
        carrier.Execute("""
            delete from lcr_gw where id = 2;
            insert into lcr_gw (id, ip_addr, port) values (3, '127.0.0.1', 5070);
            insert into lcr_rule_target (rule_id, gw_id, priority) values (1, 3, 3);
            """);
        carrier.Server.Call("lcr.reload");

        carrier.Server.Answer(invite, "503 Busy");

        Assert.Equal("127.0.0.4:5070", $"{carrier.Server.Take("INVITE").To}");
        carrier.Call();
        Assert.Equal("127.0.0.1:5070", $"{carrier.Server.Take("INVITE").To}");
    }

    [Theory]
    [InlineData("lcr_rule set from_uri = '^sip:(ann'", "id=1", "at offset 5: '(' is never closed")]
    [InlineData("lcr_rule set prefix = '12345678901234567'", "id=1", "prefix is longer than 16 bytes")]
    [InlineData("lcr_rule_target set weight = 0 where gw_id = 2", "gw_id=2", "weight is 0, and must be from 1 to 254")]
    [InlineData("lcr_gw set port = 'x' where id = 2", "127.0.0.4", "port is `x`, which is no whole number")]
    [InlineData("lcr_gw set ip_addr = '127.0.0' where id = 2", "id=2", "`127.0.0` is no gateway's IP address")]
    [InlineData("lcr_gw set hostname = 'a' || char(10) || 'b'", "id=1", "a space or a control character")]
    public void A_failed_reload_names_the_row_and_keeps_the_tables(string update, string row, string cause)
    {
        using var carrier = new Carrier(Carrier.TwoGateways);
        carrier.Start(First);
        carrier.Execute($"update lcr_rule_target set priority = 3 where gw_id = 1; update {update}");

        string fault = Assert.Throws<RpcException>(() => carrier.Server.Call("lcr.reload")).Message;

        Assert.Contains($"table {update.Split(' ')[0]} ", fault);
        Assert.Contains(row, fault);
        Assert.EndsWith(cause, fault);
        carrier.Call();
        Assert.Equal("127.0.0.3", carrier.Server.TakeSaid()[^1]);
    }

    [Fact]
    public void A_gateway_with_a_broken_address_does_not_stop_a_start()
    {
        using var carrier = new Carrier($"{Carrier.TwoGateways} update lcr_gw set ip_addr = 'soon' where id = 1");

        carrier.Start(First);

        Assert.Contains(carrier.Server.TakeLog(), entry => entry.Text.Contains("ip_addr=soon"));
        carrier.Call();
        Assert.Equal(["127.0.0.4"], carrier.Server.TakeSaid());
    }

    [Theory]
    [InlineData("""modparam("lcr", "defunct_capability", 1)""", "need lcr_id_avp and defunct_gw_avp")]
    [InlineData("""modparam("lcr", "mt_pv_values", "$avp(a)")""", "needs the module mtree")]
    [InlineData("""modparam("lcr", "weight_column", "share")""", "share")]
    public void A_config_that_cannot_work_is_refused(string parameter, string cause)
    {
        using var carrier = new Carrier(Carrier.TwoGateways);

        Exception refusal = Assert.Throws<ConfigRefusedException>(() => carrier.Start($"{parameter}\n{First}"));

        Assert.Contains(cause, refusal.Message);
    }

    [Fact]
    public void A_pattern_that_takes_too_long_fails_only_its_call()
    {
        using var carrier = new Carrier($@"{Carrier.TwoGateways} update lcr_rule set from_uri = '^(\w+\d?)+\1$'");
        carrier.Start(First);

        carrier.Call(new string('1', 500) + "!");
        carrier.Call("11");

        string[] said = carrier.Server.TakeSaid();
        Assert.EndsWith("a pattern of rule 1 took too long", said[0]);
        Assert.Equal(["example.test", "127.0.0.3"], said[1..]);
    }

    [Fact]
    public void Targets_find_their_rules_in_any_order()
    {
        using var carrier = new Carrier("""
            insert into lcr_gw (ip_addr) values ('192.0.2.1'), ('192.0.2.2'), ('192.0.2.3');
            with recursive numbers (n) as (select 1000 union all select n + 1 from numbers where n < 1999)
            insert into lcr_rule (id, prefix) select n * 8589934592, n from numbers;
            insert into lcr_rule_target (rule_id, gw_id) select id, 1 + prefix % 3 from lcr_rule order by id % 997;
            """);
        carrier.Start(First);
        int[] numbers = [.. Enumerable.Range(1000, 1000)];

        Array.ForEach(numbers, number => carrier.Call($"{number}0"));

        Assert.Equal(numbers.Select(number => $"192.0.2.{1 + (number % 3)}"), carrier.Server.TakeSaid());
    }

    [Fact]
    public void A_round_of_contacts_rings_briefly_unless_it_is_the_last()
    {
        using var carrier = new Carrier("");
        carrier.Start("""
            modparam("lcr", "fr_inv_timer_next", 5)
            modparam("lcr", "fr_inv_timer", 20)
            request_route {
                $ru = "sip:last@127.0.0.4:5070";
                append_branch("sip:first@127.0.0.3:5070", "0.9");
                load_contacts();
                route(ROUND);
            }
            route[ROUND] { if (next_contacts()) { t_on_failure("NEXT"); t_relay(); } }
            failure_route[NEXT] { route(ROUND); }
            """);
        carrier.Call();

        foreach ((string user, int seconds) in new[] { ("first", 5), ("last", 20) })
        {
            SentDatagram invite = carrier.Server.Take("INVITE");
            Assert.StartsWith($"INVITE sip:{user}@", invite.FirstLine);
            carrier.Server.Answer(invite, "180 Ringing");
            carrier.Server.Wait((seconds * 1000) - 100);
            Assert.DoesNotContain(carrier.Server.TakeSent(), sent => sent.To == invite.To && sent.Kind() == "CANCEL");
            carrier.Server.Wait(200);
        }

        Assert.Contains("408", carrier.Server.TakeKinds());
    }
}
