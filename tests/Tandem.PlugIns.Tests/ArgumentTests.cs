using System.Net;

namespace Tandem.PlugIns.Tests;

public sealed class ArgumentTests
{
    public enum Tier
    {
        Basic,
        GoldPlus,
    }

    [Theory]
    [InlineData("""text("to $rU")""", "to bob")]
    [InlineData("""text($rU + "!")""", "bob!")]
    [InlineData("""text(12)""", "12")]
    [InlineData("""$var(x) = "$$rU"; text($var(x))""", "$$rU")]
    [InlineData("""numbers("0x10", $sp)""", "16 5060")]
    [InlineData("""numbers(-1, " 9000000000 ")""", "-1 9000000000")]
    [InlineData("""optional()""", "none 7 Basic  False")]
    [InlineData("""optional("a", 8)""", "a 8 Basic  False")]
    [InlineData("""optional("a", 8, "gold_plus", 3, "yes")""", "a 8 GoldPlus 3 True")]
    [InlineData("""sum()""", "0")]
    [InlineData("""sum(1, 2, "3", $sp, 5, 6, 7, 8, 9, 10, 11, 12)""", "5134")]
    [InlineData("""addresses($si, "[::1]:5070")""", "127.0.0.2 [::1]:5070")]
    [InlineData("""addresses("[2001:db8::1]", "$si")""", "2001:db8::1 127.0.0.2:5060")]
    [InlineData("""parsable("00:01:30")""", "90")]
    [InlineData("""groups("ABC", "^(a)(x)?(b|bc)$")""", "ABC,A,,BC")]
    [InlineData("""$var(p) = "o(.)"; groups("$rU", $var(p))""", "ob,b")]
    [InlineData("""$var(n) = 4; double_it($var(n)); double_it("$var(n)"); text($var(n) + 1)""", "17")]
    [InlineData("""$avp(a) = 1; clear("$avp(a)"); text("is $avp(a)")""", "is <null>")]
    public void An_argument_arrives_as_its_type(string call, string expected) =>
        Assert.Equal([expected], Host.Run(typeof(Typed), call + ";"));

    [Theory]
    [InlineData("""numbers("x", 1)""", "`x` is not a number", "`small` of numbers")]
    [InlineData("""numbers(4294967296, 1)""", "4294967296 does not fit in 32 bits", "`small` of numbers")]
    [InlineData("""numbers(1)""", "numbers takes 2 arguments", "numbers(small, very_large)")]
    [InlineData("""optional("a", 1, "tin")""", "`tin` is not one of basic, gold_plus", "`tier` of optional")]
    [InlineData("""optional(1, 2, 3, 4, 5, 6)""", "at most 5", "optional([name[, count[, tier[, extra[, flag]]]]])")]
    [InlineData("""sum(1, 2, "three")""", "`three` is not a number", "`terms` of sum")]
    [InlineData("""addresses("10.1", "::1")""", "`10.1` is not an IP address", "`host` of addresses")]
    [InlineData("""addresses("::1", "example.com:1")""", "is not an IP address and port", "`peer` of addresses")]
    [InlineData("""parsable("soon")""", "`soon` is not a valid TimeSpan", "`time` of parsable")]
    [InlineData("""groups("a", "(")""", "`(` is not a valid pattern", "`pattern` of groups")]
    [InlineData("""clear("$si")""", "read-only", "`target` of clear")]
    [InlineData("""text("$nope(x)")""", "there is no variable", "`value` of text")]
    [InlineData("""only_replies()""", "cannot be used in request_route", "it works in reply routes")]
    public void A_wrong_constant_stops_the_load(string call, string cause, string place)
    {
        string report = Host.Refusal(typeof(Typed), call + ";");

        Assert.All(["kamailio.cfg:6:", cause, place], part => Assert.Contains(part, report));
    }

    [Fact]
    public void A_wrong_value_at_run_time_fails_the_call_without_making_it() => Assert.Equal(
        ["kamailio.cfg:6:1: numbers: small: `bob` is not a number", "-1"],
        Host.Run(typeof(Typed), """numbers($rU, 1); text($rc);"""));

    [Theory]
    [InlineData("nothing()", "1")]
    [InlineData("truth(1)", "1")]
    [InlineData("truth(0)", "-1")]
    [InlineData("code(-7)", "-7")]
    [InlineData("""code("-2147483648")""", "-2147483647")]
    public void A_result_is_the_return_code(string call, string code) =>
        Assert.Equal([code], Host.Run(typeof(Typed), call + "; text($rc);"));

    [Fact]
    public void The_code_0_ends_the_script() =>
        Assert.Equal(["before"], Host.Run(typeof(Typed), """text("before"); code(0); text("after");"""));

    [Module("typed")]
    public static class Typed
    {
        [Function("text")]
        public static void Say(Call call, string value) => call.Log(LogLevel.Error, value);

        [Function("numbers")]
        public static void Numbers(int small, long veryLarge, Call call) => Say(call, $"{small} {veryLarge}");

        [Function("optional")]
        public static void Optional(
            Call call,
            string name = "none",
            int count = 7,
            Tier? tier = Tier.Basic,
            long? extra = null,
            bool flag = false) => Say(call, $"{name} {count} {tier} {extra} {flag}");

        [Function("sum")]
        public static void Sum(Call call, params int[] terms) => Say(call, $"{terms.Sum()}");

        [Function("addresses")]
        public static void Addresses(Call call, IPAddress host, IPEndPoint peer) => Say(call, $"{host} {peer}");

        [Function("parsable")]
        public static void Parsable(Call call, TimeSpan time) => Say(call, $"{time.TotalSeconds}");

        [Function("groups")]
        public static void Groups(Call call, string text, Pattern pattern) =>
            Say(call, string.Join(',', pattern.Match(text)));

        [Function("double_it")]
        public static bool Double(WritableVariable target) => target.Set(2 * long.Parse(target.Get(), null));

        [Function("clear")]
        public static bool Clear(WritableVariable target) => target.Set(null);

        [Function("only_replies", Routes.Reply)]
        [Function("nothing")]
        public static void Nothing()
        {
        }

        [Function("truth")]
        public static bool Truth(bool value) => value;

        [Function("code")]
        public static int Code(int value) => value;
    }
}
