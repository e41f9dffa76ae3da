using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Gateways;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Routing;

public sealed class DynamicRoutingTests
{
    private const string Gateways = """
        insert into dr_gateways (gwid, address)
        values (1, '127.0.0.11'), (2, '127.0.0.12'), (3, '127.0.0.13'), (4, '127.0.0.14');
        """;

    // It logs the last digit of each gateway's address.
    private const string TryAll = """
        request_route {
            if (!do_routing(1)) { xerr("none"); exit; }
            $var(all) = $(rd{s.substr,9,1});
            while (use_next_gw()) $var(all) = $var(all) + $(rd{s.substr,9,1});
            xerr("$var(all)");
        }
        """;

    private const string Pinged = $"""
        loadmodule "keepalive"
        modparam("keepalive", "ping_interval", 10)
        modparam("drouting", "enable_keepalive", 1)
        {TryAll}
        """;

    [Theory]
    [InlineData(0, "1,2;3,4", "1234")]
    [InlineData(1, "1,2;3,4", "1234 1243 2134 2143")]
    [InlineData(2, "1,2;3,4", "13 14 23 24")]
    [InlineData(2, "1,2,3;1,2,3;1,2,3", "123 132 213 231 312 321")]
    public void Each_order_that_sort_order_allows_comes_up_and_no_other(int sortOrder, string list, string orders)
    {
        using var exchange = new Exchange($"{Gateways} {Exchange.Rules} values ('1', '', '', 0, '', '{list}')");
        exchange.Start("drouting", $"""modparam("drouting", "sort_order", {sortOrder}) {TryAll}""");

        string[] seen = exchange.Call([.. Enumerable.Repeat("100", 100)]);

        Assert.Equal(orders, string.Join(' ', seen.Distinct().Order(StringComparer.Ordinal)));
    }

    [Fact]
    public void A_rule_goes_by_the_clock_of_the_server_and_yields_to_lower_priorities_and_shorter_prefixes()
    {
        using var exchange = new Exchange();
        string now = $"{exchange.Server.Network.UtcNow.LocalDateTime:yyyyMMdd'T'HHmmss}";
        exchange.Database.Run($"""
            {Gateways} {Exchange.Rules}
            values ('1', '49', '{now}|PT1M', 9, '', '1'), ('1', '49', '{now}|PT2M', 5, '', '2'),
                ('1', '4', '', 0, '', '3')
            """);
        exchange.Start("drouting", TryAll);

        foreach (string gateway in (string[])["1", "2", "3"])
        {
            Assert.Equal([gateway], exchange.Call("4930"));
            exchange.Server.Wait(60_000);
        }
    }

    [Fact]
    public void A_gateway_that_fails_its_ping_is_left_out_through_reloads_until_it_answers()
    {
        using var exchange = new Exchange($"{Gateways} {Exchange.Rules} values ('1', '', '', 0, '', '1,2')");
        exchange.Start("drouting", Pinged);
        void Ping(string firstSays)
        {
            exchange.Server.Wait(10_000);
            foreach (SentDatagram ping in exchange.Server.TakeSent().DistinctBy(each => each.Text))
            {
                exchange.Server.Answer(ping, $"{ping.To}" == "127.0.0.11:5060" ? firstSays : "200 OK");
            }
        }

        Assert.Equal(["12"], exchange.Call("100"));
        Ping("503 Away");
        Assert.Equal(["2"], exchange.Call("100"));
        Assert.Equal(
            ["sip:127.0.0.11"],
            exchange.Server.Server.Program.Metrics.Gateways
                .Where(each => each.State == GatewayState.Down).Select(each => each.Uri));

        exchange.Server.Call("drouting.reload");
        exchange.Start("drouting", Pinged);
        Assert.Equal(["2"], exchange.Call("100"));

        Ping("200 OK");
        Assert.Equal(["12"], exchange.Call("100"));
    }

    [Fact]
    public void A_gateway_that_a_reload_removes_is_pinged_no_more()
    {
        using var exchange = new Exchange(Gateways);
        exchange.Start("drouting", Pinged);
        exchange.Database.Run("delete from dr_gateways where gwid > 1");

        exchange.Server.Call("drouting.reload");

        exchange.Server.Wait(1200);
        Assert.Equal("127.0.0.11:5060", $"{exchange.Server.Take("OPTIONS").To}");
    }

    [Fact]
    public void A_name_is_left_out_until_it_has_an_address_which_is_then_recognised()
    {
        using var exchange = new Exchange($"""
            insert into dr_gateways (gwid, address) values (1, 'gw.example.test');
            {Exchange.Rules} values ('1', '', '', 0, '', '1')
            """);
        exchange.Start("drouting", """request_route { do_routing(1); is_from_gw(); xerr("$rd $rc"); }""");
        Assert.Equal(
            ["gateway 1 is left out until `gw.example.test` has an address", "example.test -1"], exchange.Call("100"));

        exchange.Server.Network.Resolver.Add("gw.example.test", IpAddress.Parse("127.0.0.2"));
        exchange.Server.Wait(60_000);

        Assert.Equal(["gw.example.test 1"], exchange.Call("100"));
    }

    [Theory]
    [InlineData("sip:127.0.0.3:5070;transport=tcp", "sip:100@127.0.0.3:5070;transport=tcp")]
    [InlineData(" sips:[::1] ", "sips:100@[::1]")]
    public void An_address_may_be_a_URI(string address, string uri)
    {
        using var exchange = new Exchange($"""
            insert into dr_gateways (gwid, address) values (1, '{address}');
            {Exchange.Rules} values ('1', '', '', 0, '', '1')
            """);
        exchange.Start("drouting", """request_route { do_routing(1); xerr("$ru"); }""");

        Assert.Equal([uri], exchange.Call("100"));
    }

    [Fact]
    public void A_bad_row_is_named_and_left_out_and_a_lost_table_keeps_the_old_rules()
    {
        using var exchange = new Exchange($"""
            {Gateways} update dr_gateways set pri_prefix = '1' || char(10) where gwid = 4;
            update dr_gateways set pri_prefix = '1' || char(10) || 'X: 1' where gwid = 3;
            {Exchange.Rules} values ('1', '', '', 0, '', '4'), ('1', '1', '', 0, '', '3')
            """);
        exchange.Start("drouting", TryAll);
        string[] faults = exchange.Server.TakeSaid();
        exchange.Database.Run("drop table dr_rules");

        Assert.Throws<RpcException>(() => exchange.Server.Call("drouting.reload"));

        Assert.Matches(
            "^table dr_gateways: the row with gwid=3.*holds a space or a line end", faults[0].ReplaceLineEndings(""));
        Assert.Matches("^table dr_rules: the row with ruleid=2.*there is no gateway 3; it is left out", faults[1]);
        Assert.Equal("4", exchange.Call("100")[^1]);
    }

    [Fact]
    public void Pings_need_their_module()
    {
        using var exchange = new Exchange();

        Exception refusal = Assert.Throws<ConfigRefusedException>(
            () => exchange.Start("drouting", $"""modparam("drouting", "enable_keepalive", 1) {TryAll}"""));

        Assert.Contains("needs the module keepalive", refusal.Message);
    }
}
