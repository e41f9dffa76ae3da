using Tandem.Modules.Tests.Lcr;

namespace Tandem.Modules.Tests.Calls;

/// <summary>Once the pools are filled, the messages of a call allocate nothing.</summary>
public sealed class SteadyStateTests
{
    private const string Edge = """
        $avp(number) = $rU;
        avp_subst("$avp(number)", "/^b(.*)/1\1/");
        if (!avp_check("$avp(number)", "re/^1")) exit;
        avp_pushto("$ru/username", "$avp(number)");
        remove_hf("Max-Forwards");
        append_hf("X-Number: $avp(number)\r\n");
        if (!load_gws(1) || !next_gw()) exit;
        t_relay();
        """;

    private const string Query = """
        sql_query("db", "select ip_addr from lcr_gw where port = 5070 and ip_addr <> '$ci' order by id", "found");
        $du = "sip:" + $dbr(found=>[0,0]) + ":5070";
        sql_query("db", "select 1 from lcr_gw where hostname = '$ci'", "none");
        sql_result_free("found");
        t_relay();
        """;

    [Theory]
    [InlineData("forward();")]
    [InlineData("t_relay();")]
    [InlineData("""if (lookup("location")) t_relay();""")]
    [InlineData(Edge)]
    [InlineData(Query)]
    public void A_call_allocates_nothing(string routing)
    {
        using var carrier = new Carrier(Carrier.TwoGateways);
        MemoryServer server = carrier.Server;
        carrier.Start($$"""
            loadmodule "sl" loadmodule "rr" loadmodule "sanity" loadmodule "textops" loadmodule "avpops"
            loadmodule "usrloc" loadmodule "registrar" loadmodule "sqlops"
            modparam("sqlops", "sqlcon", "db=>sqlite:///{{carrier.Database}}")
            request_route {
                sanity_check();
                if (is_method("REGISTER")) { save("location"); exit; }
                if (is_method("INVITE")) record_route(); else loose_route();
                {{routing}}
            }
            """);
        var meter = new Meter(server.Server.Workers[0].Inbox);
        server.Server.Workers[0].Loop.Handler = meter;

        long[] allocated = [.. Enumerable.Range(10, 8).Select(call => meter.Measure(() => Call(server, call)))];

        Assert.Empty(server.TakeSaid());
        Assert.NotEqual(0, allocated[0]);
        Assert.Equal(0, allocated.Min());
    }

    [Theory]
    [InlineData("dialplan", """if (dp_match(1, "$rU"))""")]
    [InlineData("mtree", """if (mt_match("t", "4930", 0) && mt_match("t", "4930", 2))""")]
    [InlineData("drouting", "if (do_routing(1) && use_next_gw() && goes_to_gw())")]
    [InlineData("pipelimit", """if (pl_check("$si", "TAILDROP", 99) && pcre_match("$ru", "^sip:$rU@"))""")]
    public void A_look_up_in_a_table_allocates_nothing(string module, string condition)
    {
        using var exchange = new Routing.Exchange($"""
            {Routing.Exchange.Plans} values (1, 1, 1, '^b.b$', 0, '', '', '');
            insert into mtree (tprefix, tvalue) values ('4', 'a'), ('49', 'b');
            insert into dr_gateways (gwid, address) values (1, '127.0.0.3:5070');
            {Routing.Exchange.Rules} values ('1', '', '20000101T000000|P1D|daily', 0, '', '1,1')
            """);
        MemoryServer server = exchange.Server;
        exchange.Start(module, $$"""
            loadmodule "regex"
            {{(module == "mtree" ? """modparam("mtree", "mtree", "name=t")""" : "")}}
            request_route { if ($rm == "REGISTER") exit; {{condition}} t_relay(); }
            """);
        var meter = new Meter(server.Server.Workers[0].Inbox);
        server.Server.Workers[0].Loop.Handler = meter;

        long[] allocated = [.. Enumerable.Range(10, 8).Select(call => meter.Measure(() => Call(server, call)))];

        Assert.Empty(server.TakeSaid());
        Assert.Equal(0, allocated.Min());
    }

    private static void Call(MemoryServer server, int number)
    {
        server.Send(Phones.Caller, Phones.Request("REGISTER", "phone", number, more: $"Contact: <sip:bob@{Phones.Callee}>"));
        foreach ((string method, int cseq) in new[] { ("INVITE", 1), ("ACK", 1), ("BYE", 2) })
        {
            string route = method == "INVITE" ? "" : "Route: <sip:127.0.0.1;lr>";
            server.Send(Phones.Caller, Phones.Request(method, $"call-{number}", cseq, "sip:bob@127.0.0.3:5070", route));
            SentDatagram passed = server.Take(method);
            if (method != "ACK")
            {
                server.Answer(passed, "200 OK");
                server.Take("200");
            }
        }

        server.Wait(6000);
    }

    // The network in memory allocates for each datagram, so only the server's own part is counted.
    private sealed class Meter(IDatagramHandler server) : IDatagramHandler
    {
        private long _allocated;

        public long Measure(Action traffic)
        {
            _allocated = 0;
            traffic();
            return _allocated;
        }

        public void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            server.OnDatagram(socket, source, data);
            _allocated += GC.GetAllocatedBytesForCurrentThread() - before;
        }

        public void OnHandOver(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data) =>
            server.OnHandOver(socket, source, data);
    }
}
