using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Routing;

public sealed class TreeTests
{
    private const string Match = """request_route { mt_match("t", "$rU", 0); xerr("$avp(tvalue)"); }""";

    [Theory]
    [InlineData("'4a', '1'", "", "63 characters of char_list")]
    [InlineData("printf('%064d', 1), '1'", "", "63 characters of char_list")]
    [InlineData("'4', '2'", "", "its prefix is there twice")]
    [InlineData("'5', 'x'", "type=2", "tvalue is `x`, which is no whole number")]
    public void A_bad_row_fails_a_reload_and_is_named(string row, string more, string cause)
    {
        using var exchange = new Exchange("insert into mtrees (tname, tprefix, tvalue) values ('t', '4', '-1')");
        exchange.Start("mtree", $"""modparam("mtree", "mtree", "name=t;dbtable=mtrees;multi=1;{more}") {Match}""");
        exchange.Database.Run($"insert into mtrees (tname, tprefix, tvalue) values ('t', {row})");

        string fault = Assert.Throws<RpcException>(() => exchange.Server.Call("mtree.reload")).Message;

        Assert.Contains("the row with tprefix=", fault);
        Assert.Contains(cause, fault);
        Assert.Equal("-1", exchange.Call("41")[^1]);
    }

    [Theory]
    [InlineData("", "mtree has no tree")]
    [InlineData("dbtable=mtree", "lacks a name or a table")]
    [InlineData("name=t;type=1", "0 for text or 2 for numbers, not `1`")]
    [InlineData("name=t;cols='a'", "cols needs")]
    [InlineData("name=t|name=t", "there is a tree `t` already")]
    [InlineData("name=t;dbtable=lost", "table lost")]
    public void A_bad_definition_stops_the_load(string definitions, string cause)
    {
        using var exchange = new Exchange();
        IEnumerable<string> lines = definitions.Split('|', StringSplitOptions.RemoveEmptyEntries)
            .Select(definition => $"modparam(\"mtree\", \"mtree\", \"{definition}\")\n");

        Exception refusal = Assert.Throws<ConfigRefusedException>(
            () => exchange.Start("mtree", string.Concat(lines) + Match));

        Assert.Contains(cause, refusal.Message);
    }

    [Fact]
    public void A_tree_that_is_too_large_to_list_keeps_each_value()
    {
        using var exchange = new Exchange("""
            with recursive numbers (n) as (select 100000 union all select n + 1 from numbers where n < 200000)
            insert into mtree (tprefix, tvalue) select n, 'value of ' || n from numbers
            """);
        exchange.Start("mtree", $"""modparam("mtree", "mtree", "name=t") {Match}""");
        int[] prefixes = [.. Enumerable.Range(0, 101).Select(step => 100_000 + (step * 1000))];

        Assert.Equal(
            prefixes.Select(each => $"value of {each}"), exchange.Call([.. prefixes.Select(each => $"{each}77")]));
        Assert.Equal(413, Assert.Throws<RpcException>(() => exchange.Server.Call("mtree.list")).Code);
    }
}
