using System.Text.RegularExpressions;
using Tandem.Modules.Tests.Explain;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Routing;

public sealed class DialplanTests
{
    private const string Translate = """
        modparam("dialplan", "reload_delta", 0)
        request_route { dp_translate(1); xerr("$rU"); }
        """;

    private const string National = $@"{Exchange.Plans} values (1, 1, 1, '^0', 0, '^0(.*)', '+49\1', '')";

    [Theory]
    [InlineData("match_exp = '^(0'", "at offset 1: '(' is never closed")]
    [InlineData("match_op = 7", "match_op is 7, and must be from 0 to 2")]
    [InlineData(@"repl_exp = '\2'", "repl_exp names group 2, which subst_exp lacks")]
    [InlineData("subst_exp = ''", "repl_exp names group 1, which subst_exp lacks")]
    [InlineData("repl_exp = '$nothing'", "the replacement `$nothing` is broken")]
    [InlineData("repl_exp = '1$'", "the replacement `1$` is broken")]
    public void A_bad_row_fails_a_reload_and_a_start_and_is_named(string change, string cause)
    {
        using var exchange = new Exchange(National);
        exchange.Start("dialplan", Translate);
        exchange.Database.Run($"update dialplan set {change}");

        string fault = Assert.Throws<RpcException>(() => exchange.Server.Call("dialplan.reload")).Message;

        Assert.Contains("the row with dpid=1, pr=1", fault);
        Assert.Contains(cause, fault);
        Assert.Contains(
            cause, Assert.Throws<ConfigRefusedException>(() => exchange.Start("dialplan", Translate)).Message);
        Assert.Equal("+4930", exchange.Call("030")[^1]);
    }

    [Fact]
    public void The_first_of_thousands_of_rules_wins_whatever_prefix_it_is_filed_under()
    {
        var random = new Random(1);
        string Digits(int least, int most) => new(random.GetItems("0123".AsSpan(), random.Next(least, most + 1)));
        string[] forms = ["^{0}", "^{0}$", "^({0}|3{0})1", "{0}3333$", @"^1?{0}\d", "^[0-1]{0}"];
        (int Priority, string Pattern)[] rules =
        [
            .. Enumerable.Range(0, 2000)
                .Select(_ => (random.Next(500), forms[random.Next(forms.Length)].Replace("{0}", Digits(4, 7)))),
        ];
        using var exchange = new Exchange($"{Exchange.Plans} values " + string.Join(
            ", ", rules.Select((rule, index) => $"(1, {rule.Priority}, 1, '{rule.Pattern}', 0, '', 'r{index}', '')")));
        exchange.Start("dialplan", Translate);
        string[] numbers = [.. Enumerable.Range(0, 200).Select(_ => Digits(3, 9))];

        var inOrder = rules.Index().OrderBy(each => each.Item.Priority)
            .Select(each => (Name: $"r{each.Index}", Regex: new Regex(each.Item.Pattern)))
            .ToList();
        Assert.Equal(
            numbers.Select(number => inOrder.Find(rule => rule.Regex.IsMatch(number)).Name ?? number),
            exchange.Call(numbers));
    }

    [Fact]
    public void A_pattern_that_takes_too_long_fails_only_its_call()
    {
        using var exchange = new Exchange($@"{Exchange.Plans} values (1, 1, 1, '^(\w+\d?)+\1$', 0, '', 'twice', '')");
        exchange.Start("dialplan", Translate);

        string[] said = exchange.Call(new string('1', 500) + "!", "11");

        Assert.EndsWith("in plan 1 took too long", said[0]);
        Assert.Equal("twice", said[2]);
    }

    [Theory]
    [InlineData("$rU/$si", "read-only")]
    [InlineData("rU", "is not a variable, or two with `/` between")]
    [InlineData("$rU $var(a)", "is not a variable, or two with `/` between")]
    public void A_bad_pair_of_variables_stops_the_load(string pair, string cause)
    {
        using var exchange = new Exchange();

        Exception refusal = Assert.Throws<ConfigRefusedException>(
            () => exchange.Start("dialplan", $$"""request_route { dp_translate(1, "{{pair}}"); }"""));

        Assert.Contains(cause, refusal.Message);
    }

    [Fact]
    public void The_rows_of_dialplan_mtree_and_drouting_and_a_pipe_are_told()
    {
        using var stories = new Stories();
        string url = stories.Database($"""
            {National};
            insert into mtrees (tname, tprefix, tvalue) values ('zones', '+4', 'europe');
            insert into dr_gateways (gwid, address) values (7, '127.0.0.7'), (8, '127.0.0.8');
            {Exchange.Rules} values ('2', '+49', '', 0, '', '7,8');
            """);
        stories.Load(
            $$"""
            request_route {
                dp_translate(1);
                mt_match("zones", "$rU", 0);
                do_routing(2);
                pl_check("trunk", "TAILDROP", 5);
            }
            modparam("dialplan|mtree|drouting", "db_url", "{{url}}")
            modparam("mtree", "db_table", "mtrees")
            modparam("mtree", "char_list", "+0123456789")
            """,
            "db_sqlite dialplan mtree drouting pipelimit");

        stories.Invite(uri: "sip:030@127.0.0.1");

        string story = stories.Tell();
        Assert.Contains("`030` matches the rule `^0` of priority 1 in plan 1", story);
        Assert.Contains("prefix +4 of tree zones has `europe`", story);
        Assert.Contains("rule 1 of group 2, with prefix +49; gateway 7, then gateway 8", story);
        Assert.Contains("request 1 of this interval in pipe `trunk` (TAILDROP 5)", story);
    }
}
