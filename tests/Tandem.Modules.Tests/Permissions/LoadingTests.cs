using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Permissions;

/// <summary>What a start and a reload say about faulty rows, and what they keep.</summary>
public sealed class LoadingTests : IDisposable
{
    private const string FromFile = "\"address_file\", \"a.list\"";
    private const string Cached = "\"db_mode\", 1";
    private const string PrintGroup = """allow_source_address_group(); xerr(">$rc");""";

    private readonly Edge _edge = new();

    public void Dispose() => _edge.Dispose();

    [Theory]
    [InlineData(
        "1 10.0.0.0 8\n1 10.1.0.0 16",
        "a.list:2 can never match: for 10.1.0.0/16 in group 1, a.list:1 wins with 10.0.0.0/8")]
    [InlineData("2 10.1.0.0 16\n1 10.0.0.0 8", "a.list:1 can never match where the group is looked up")]
    [InlineData(
        "1 10.0.0.1 32 5060\n1 10.0.0.1",
        "a.list:1 can never match: for 10.0.0.1/32 in group 1, a.list:2 wins")]
    [InlineData("1 gw.test\n1 gw.test", "a.list:1 can never match: for gw.test in group 1, a.list:2 wins")]
    [InlineData(
        "1 10.0.0.0/8",
        "a.list:1 can never match a host: `10.0.0.0/8` is no IP address and no DNS name; a subnet's")]
    [InlineData("1 10.0.0.256", "a.list:1 can never match a host")]
    [InlineData("1 10.0.0.1 32 70000", "a.list:1 can never match: 70000 is not a port")]
    [InlineData("1 0.0.0.0 0", "a.list:1 can never match: a mask of 0 means one host")]
    [InlineData("1 ::ffff:10.0.0.1 32", "a.list:1 can never match: write it as 10.0.0.1")]
    public void A_row_that_can_never_match_is_named_and_stops_no_reload(string lines, string warning)
    {
        _edge.Write("a.list", lines);
        _edge.Start(PrintGroup, FromFile);
        Assert.StartsWith(warning, Assert.Single(_edge.TakeRemarks()));

        Assert.Equal("Reload OK", _edge.Server.Call("permissions.addressReload").ToString());
    }

    [Theory]
    [InlineData("1 10.1.0.0 16\n1 10.0.0.0 8", 0)]
    [InlineData("1 10.0.0.0 8 5060\n1 10.1.0.0 16", 0)]
    [InlineData("1 10.0.0.0 8\n2 10.1.0.0 16\n1 10.1.0.1", 0)]
    [InlineData("1 10.0.0.0 8\n1 10.1.0.0 16", 1)]
    public void Rows_that_overlap_and_can_all_match_get_no_warning(string lines, int mode)
    {
        _edge.Write("a.list", lines);
        _edge.Start("allow_source_address();", FromFile, $"\"subnet_match_mode\", {mode}");

        Assert.Empty(_edge.TakeRemarks());
    }

    // At this size a comparison of each row with all the others would take minutes.
    [Fact]
    public void One_host_may_be_in_very_many_groups()
    {
        _edge.Write("a.list", string.Concat(Enumerable.Range(1, 100_000).Select(group => $"{group} 127.0.0.2\n")));
        _edge.Start(PrintGroup, FromFile);

        Assert.Equal("more rows have faults", _edge.TakeRemarks()[^1]);
        Assert.Equal("100000", _edge.Ask());
    }

    [Fact]
    public void A_warning_names_a_row_of_a_table_by_its_id_and_only_so_many_are_logged()
    {
        _edge.Execute("""
            with recursive n(i) as (select 700 union all select i + 1 from n where i < 850)
            insert into address select i, 1, '10.0.0.0', 8, 0, null from n
            """);
        _edge.Start(PrintGroup);

        string[] remarks = _edge.TakeRemarks();
        Assert.StartsWith("id 701 of table address can never match", remarks[0]);
        Assert.Equal(["more rows have faults"], remarks[100..]);
    }

    [Theory]
    [InlineData("carriers 10.0.0.1", "a.list:2: `carriers` is not the number of a group")]
    [InlineData("3", "a.list:2: the address is missing")]
    [InlineData("3 10.0.0.0 33", "a.list:2: the mask of 10.0.0.0 must be from 0 to 32, not 33")]
    [InlineData("3 10.0.0.0 255.0.0.0", "a.list:2: `255.0.0.0` is not a mask")]
    [InlineData("3 10.0.0.1 32 506O", "a.list:2: `506O` is not a port")]
    public void A_reload_names_a_bad_line_and_keeps_the_old_table(string line, string fault)
    {
        _edge.Write("a.list", "1 127.0.0.2");
        _edge.Start(PrintGroup, FromFile);
        _edge.Write("a.list", $"2 127.0.0.2\n{line}");

        RpcException error = Assert.Throws<RpcException>(() => _edge.Server.Call("permissions.addressReload"));
        Assert.Contains(fault, error.Message);
        Assert.Equal("1", _edge.Ask());
    }

    [Theory]
    [InlineData("'pigeon', null", "src_ip=192.0.2.9, proto=pigeon, priority=0: proto must be any")]
    [InlineData(
        "'udp', '['",
        "src_ip=192.0.2.9, proto=udp, from_pattern=[, priority=0: from_pattern is wrong at offset 0")]
    public void A_reload_names_a_bad_trusted_row_and_keeps_the_old_table(string values, string fault)
    {
        _edge.Execute("insert into trusted (src_ip, proto) values ('127.0.0.2', 'any')");
        _edge.Start("""allow_trusted(); xerr(">$rc");""", Cached);
        _edge.Execute($"delete from trusted; insert into trusted values (1, '192.0.2.9', {values}, null, null, 0)");

        RpcException error = Assert.Throws<RpcException>(() => _edge.Server.Call("permissions.trustedReload"));
        Assert.Contains(fault, error.Message);
        Assert.Equal("1", _edge.Ask());
    }

    [Fact]
    public void A_start_goes_on_without_a_trusted_row_whose_pattern_is_wrong()
    {
        _edge.Execute("""
            insert into trusted (src_ip, proto, from_pattern, tag) values
                ('127.0.0.2', 'any', '[', 'bad'), ('127.0.0.2', 'any', null, 'good'), ('10.0.0.0/8', 'any', null, null)
            """);
        _edge.Start("""allow_trusted(); xerr(">$avp(tag)");""", Cached, "\"peer_tag_avp\", \"$avp(tag)\"");

        Assert.Collection(
            _edge.TakeRemarks(),
            remark => Assert.EndsWith("it is left out", remark),
            remark => Assert.Contains("src_ip=10.0.0.0/8, proto=any can never match a source", remark));
        Assert.Equal("good", _edge.Ask());
    }

    [Fact]
    public void Calls_use_the_old_table_while_reloads_run_and_the_last_reload_wins()
    {
        _edge.Write("a.list", "1 127.0.0.2");
        _edge.Start(PrintGroup, FromFile);
        _edge.Server.Network.BlockingDelay = TimeSpan.FromSeconds(1);
        Worker worker = _edge.Server.Server.Workers[0];
        Task<RpcValue> Reload() =>
            worker.InvokeAsync(new RpcCall(worker, worker.Server.Program, "permissions.addressReload", []).InvokeAsync);

        _edge.Write("a.list", "2 127.0.0.2");
        Task<RpcValue>[] reloads = [Reload(), Reload()];
        Assert.Equal("1", _edge.Ask());
        _edge.Server.Advance(TimeSpan.FromSeconds(1.5));
        _edge.Write("a.list", "3 127.0.0.2");
        Assert.Equal("2", _edge.Ask());
        _edge.Server.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal("3", _edge.Ask());
        Assert.All(reloads, reload => Assert.True(reload.IsCompletedSuccessfully));
    }

    [Theory]
    [InlineData("ALL \"a\"", "r.deny:2: a rule is `LIST [EXCEPT LIST] : LIST [EXCEPT LIST]`, with one colon")]
    [InlineData("ALL : \"a\",", "r.deny:2: a pattern is missing")]
    [InlineData("ALL : \"a(\"", "r.deny:2: the pattern `a(` is wrong at offset 1")]
    [InlineData("ALL : \"a\" \"b\"", "r.deny:2: `\"a\" \"b\"` is one pattern with a quote in it")]
    [InlineData("All : ALL", "r.deny:2: `All` is a pattern here")]
    [InlineData("ALL : ALL EXCEPT ALL", "r.deny:2: `EXCEPT ALL` excepts nothing")]
    public void A_faulty_rule_is_named_by_its_line(string line, string remark)
    {
        _edge.Write("r.allow", "");
        _edge.Write("r.deny", $"# first\n{line}");
        _edge.Start("""allow_routing("r");""");

        Assert.StartsWith(remark, Assert.Single(_edge.TakeRemarks()));
    }
}
