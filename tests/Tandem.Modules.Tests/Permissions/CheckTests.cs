using Tandem.Modules.Tests.Pv;

namespace Tandem.Modules.Tests.Permissions;

public sealed class CheckTests : IDisposable
{
    private readonly Edge _edge = new();

    public void Dispose() => _edge.Dispose();

    [Theory]
    [InlineData("allow_source_address()")]
    [InlineData("allow_source_address_group()")]
    [InlineData("""allow_address("1", "$si", "$sp")""")]
    [InlineData("""allow_address_group("$fd", "5060")""")]
    [InlineData("allow_trusted()")]
    [InlineData("""allow_routing("r")""")]
    [InlineData("""allow_register("r")""")]
    [InlineData("""allow_uri("r", "$ru")""")]
    public void A_check_allocates_nothing(string call)
    {
        _edge.Write("r.deny", "\"^sip:al@\" : \"^sip:9[0-9]+@\"");
        _edge.Execute("""
            insert into address values (1, 1, '127.0.0.0', 8, 0, 'a'), (2, 1, 'example.test', 32, 0, 'b');
            insert into trusted values (1, '127.0.0.2', 'udp', '^sip:a.*@', null, 'c', 0)
            """);

        Assert.Equal(Allocated("1"), Allocated(call));
    }

    [Fact]
    public void A_source_that_a_message_names_stays_a_value_in_the_query()
    {
        _edge.Execute("insert into trusted (src_ip, proto) values ('192.0.2.1', 'any')");
        _edge.Start("""allow_trusted("$hdr(X-Source)", "udp"); xerr(">$rc");""");

        Assert.Equal("1", _edge.Ask("X-Source: 192.0.2.1"));
        Assert.Equal("-1", _edge.Ask("X-Source: x' or '1'='1"));
    }

    [Fact]
    public void Nobody_is_trusted_while_the_table_cannot_be_read()
    {
        _edge.Execute("insert into trusted (src_ip, proto) values ('127.0.0.2', 'any')");
        _edge.Start("""allow_trusted(); xerr(">$rc");""");
        _edge.Execute("alter table trusted rename to away");
        Assert.Equal("-1", _edge.Ask());

        _edge.Execute("alter table away rename to trusted");
        Assert.Equal("1", _edge.Ask());
    }

    [Fact]
    public void A_message_cannot_choose_a_rule_file()
    {
        _edge.Write("r.allow", "ALL : ALL");
        _edge.Start("""allow_routing($hdr(X-File)); xerr(">$rc");""");

        Assert.Equal("-1", _edge.Ask("X-File: r"));
    }

    [Theory]
    [InlineData("*\nContact: <sip:bad@192.0.2.1>")]
    [InlineData("<sip:a@192.0.2.1>, *, <sip:bad@192.0.2.1>")]
    public void A_star_does_not_excuse_the_contacts_beside_it(string contacts)
    {
        _edge.Write("r.deny", "ALL : \"bad\"");
        _edge.Start("""allow_register("r"); xerr(">$rc");""");

        Assert.Equal("-1", _edge.Ask($"Contact: {contacts}"));
    }

    [Fact]
    public void A_uri_that_makes_a_pattern_give_up_is_denied()
    {
        _edge.Write("r.deny", """ALL : "^(a*)*(a*)*(a*)*b\1\2\3c" """);
        _edge.Start("""allow_uri("r", "$hdr(X-Uri)"); xerr(">$rc");""");

        Assert.Equal("1", _edge.Ask("X-Uri: aabxc"));
        Assert.Equal("-1", _edge.Ask($"X-Uri: {new string('a', 300)}bxc"));
    }

    [Fact]
    public void A_mapped_address_is_its_IPv4_address()
    {
        _edge.Execute("insert into address values (1, 4, '::ffff:7f00:0', 104, 0, null)");
        _edge.Start("""
            allow_source_address_group(); xerr(">$rc");
            allow_address_group("::ffff:127.1.1.1", 1); xerr(">$rc");
            """);

        Assert.Equal("4\n4", _edge.Ask());
    }

    // The server in memory allocates for each message, so only the difference to an idle script tells.
    private long Allocated(string condition)
    {
        _edge.Start($"if (!{condition}) xerr(\">false\");", "\"db_mode\", 1");
        long least = long.MaxValue;
        for (int call = 1; call <= 5; call++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            _edge.Server.Send("Contact: <sip:al@127.0.0.2>", call: call);
            least = Math.Min(least, GC.GetAllocatedBytesForCurrentThread() - before);
        }

        Assert.Empty(_edge.Server.Printed());
        return least;
    }
}
