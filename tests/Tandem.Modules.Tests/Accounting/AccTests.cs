using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Accounting;

public sealed class AccTests
{
    private const string Now = "timestamp=1767268800";

    [Theory]
    [InlineData(0, "")]
    [InlineData(1, ";time_exten=42000")]
    [InlineData(2, ";time_attr=1767268800.042")]
    [InlineData(4, ";time_attr=2026-01-01 12:00:00")]
    public void A_record_has_the_fixed_fields_after_its_time(int mode, string time)
    {
        using MemoryServer server = Start("setflag(1); t_relay();", $"""modparam("acc", "time_mode", {mode})""");
        server.Send(Phones.Caller, Phones.Request("INVITE", "c"));
        server.Wait(42);

        server.Answer(server.Take("INVITE"), "200 Fine");

        Assert.Equal(
            $"ACC: transaction answered: {Now}{time};method=INVITE;from_tag=a;to_tag=b;call_id=c;code=200;reason=Fine",
            Assert.Single(Records(server)));
    }

    [Theory]
    [InlineData("Some words", "code=;reason=Some words")]
    [InlineData("404", "code=404;reason=")]
    [InlineData("404   Not here", "code=404;reason=Not here")]
    [InlineData("12 monkeys", "code=;reason=12 monkeys")]
    public void Three_leading_digits_of_a_comment_are_its_code(string comment, string end)
    {
        using MemoryServer server = Start($"acc_request(\"{comment}\", \"acc\");");

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "c"));

        Assert.Equal(
            [$"ACC: request accounted: {Now};method=OPTIONS;from_tag=a;to_tag=;call_id=c;{end}"],
            Records(server));
    }

    [Theory]
    [InlineData("a", "from_tag=a;to_tag=b")]
    [InlineData("b", "from_tag=b;to_tag=a")]
    public void The_tags_of_a_request_from_the_callee_are_swapped(string callerTag, string tags)
    {
        using MemoryServer server =
            Start("setflag(1); loose_route(); t_relay();", """modparam("acc", "detect_direction", 1)""");
        server.Send(Phones.Caller, Phones.Request("BYE", "c", more: $"Route: <sip:127.0.0.1;lr;ftag={callerTag}>"));

        server.Answer(server.Take("BYE"), "200 OK");

        Assert.Contains($";method=BYE;{tags};", Assert.Single(Records(server)));
    }

    [Theory]
    [InlineData("setflag(2); t_relay();", "408;reason=Request Timeout")]
    [InlineData("setflag(2); t_newtran(); t_reply(\"480\", \"Out\");", "480;reason=Temporarily Unavailable")]
    public void A_call_that_fails_here_is_missed_once_under_the_tag_of_its_reply(string script, string end)
    {
        using MemoryServer server = Start(script);

        server.Send(Phones.Caller, Phones.Request("INVITE", "c"));
        server.Wait(40_000);

        string reply = server.TakeSent().First(datagram => datagram.Kind() == end[..3]).Text;
        string tag = reply.Split("To: <sip:bob@example.test>;tag=")[1].Split("\r\n")[0];
        string record = Assert.Single(Records(server));
        Assert.StartsWith("ACC: call missed: ", record);
        Assert.EndsWith($";to_tag={tag};call_id=c;code={end}", record);
    }

    [Fact]
    public void Text_from_a_message_cannot_pass_for_another_record()
    {
        using MemoryServer server =
            Start("acc_log_request(\"x\");", """modparam("acc", "log_extra", "user=$(rU{s.unescape.user})")""");

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "c", uri: "sip:a%0aACC@example.test"));

        Assert.EndsWith(";user=a\n\tACC", Assert.Single(Records(server)));
    }

    [Theory]
    [InlineData("db_url", "\"sqlite:///acc\"", "needs the module db_sqlite")]
    [InlineData("cdr_enable", "1", "cdr_enable needs the module dialog")]
    [InlineData("failed_filter", "\"404,200\"", "`200` is not a failure code")]
    [InlineData("log_extra", "\"a=$fU;b\"", "`b` is not a field")]
    [InlineData("multi_leg_info", "\"a=$fU\"", "`$fU` does not name an AVP")]
    public void What_cannot_work_is_refused_with_its_cause(string name, string value, string cause)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(
            () => Start("exit;", $"""modparam("acc", "{name}", {value})"""));

        Assert.Contains(cause, refusal.Message);
    }

    private static MemoryServer Start(string script, string parameters = "") => MemoryServer.Start(
        $$"""
        debug=1
        loadmodule "tm"
        loadmodule "rr"
        loadmodule "pv"
        loadmodule "acc"
        modparam("acc", "log_flag", 1)
        modparam("acc", "log_missed_flag", 2)
        {{parameters}}
        request_route { {{script}} }
        """,
        ModuleCatalog.Parts());

    private static string[] Records(MemoryServer server) =>
        [.. server.TakeLog().Where(entry => entry.Source == "acc").Select(entry => entry.Text)];
}
