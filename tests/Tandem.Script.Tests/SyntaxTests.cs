namespace Tandem.Script.Tests;

public sealed class SyntaxTests
{
    [Theory]
    [InlineData("17", "17")]
    [InlineData("0x1F", "31")]
    [InlineData("0660", "432")]
    [InlineData("101b", "5")]
    [InlineData("9223372036854775807", "9223372036854775807")]
    [InlineData("yes", "1")]
    [InlineData("off", "0")]
    [InlineData("\"a\\tb\\x41\\101\\\"\\\\\"", "a\tbAA\"\\")]
    [InlineData("\"\\d\\1\"", "\\d\\1")]
    [InlineData("'a\\n{\"b\": 1}'", "a\\n{\"b\": 1}")]
    [InlineData("\"a\" /* gap */\n 'b'", "ab")]
    [InlineData("\"a\nb\"", "a\nb")]
    [InlineData("\"a\r\nb\"", "a\nb")]
    [InlineData("\"# é /* \"", "# é /* ")]
    [InlineData("\"$$ $(var(a-b){s.len})\"", "$ 1")]
    [InlineData("192.0.2.1", "192.0.2.1")]
    [InlineData("udp:192.0.2.1:5060", "udp:192.0.2.1:5060")]
    [InlineData("@path.a[-2][\"b.c\"]", "path/a/#-2/b.c")]
    [InlineData("@path[\"a]b\"].c", "path/a]b/c")]
    public void A_literal_has_its_value(string literal, string value) =>
        Assert.Equal(value, Config.Of($"$var(a-b) = 1; say({literal});").Output());

    [Theory]
    [InlineData("if 1 == 1 { say(1); }", "1")]
    [InlineData("if !code(-1) { say(1); }", "code-1 1")]
    [InlineData("if (1) if (0) say(1); else say(2);", "2")]
    [InlineData("if (0) { say(1); } else if (0) say(2); else { say(3); };;", "3")]
    [InlineData("if (not 0 and (0 or 1)) say(1);", "1")]
    [InlineData("say(1); exit(); say(2);", "1")]
    [InlineData("say(1); # say(2);\n// say(3);\n/* say(4); /* */ say(5); */ say(6);", "1 6")]
    [InlineData("switch (-1) { case -1: say(1); }", "1")]
    public void A_statement_may_be_written_loosely(string statements, string output) =>
        Assert.Equal(output, Config.Of(statements).Output());

    [Theory]
    [InlineData("modparam(\"sample\", \"limit\", 0660);", "432")]
    [InlineData("modparam(\"sample\", \"limit\", -2)", "-2")]
    [InlineData("modparam(\"sample\", \"limit\", yes)", "1")]
    [InlineData("modparam(\"other|sample\", \"limit\", 3)", "3")]
    [InlineData("modparam(\"sample\", \"limit\", 3)\nmodparam(\"sample\", \"limit\", 4)", "4")]
    [InlineData("modparam(\"sample\", \"hash_size\", 9)\nmodparam(\"sample\", \"db_mode\", 0)", "0")]
    [InlineData("sample.limit = 8", "8")]
    public void A_parameter_may_follow_the_routes(string below, string limit) =>
        Assert.Equal(limit, new Config($"route {{ say($limit); }}\nloadmodule(\"sample.so\");\n{below}").Output());

    [Fact]
    public void A_route_is_named_by_a_word_a_number_or_a_string()
    {
        const string Routes = "route[A] { say(1); }\nroute[2] { say(2); }\nroute[\"c-d\"] { say(3); }";

        Assert.Equal("1 2 3 1", Config.Of("route(A); route(2); route(\"c-d\"); route(\"A\");", Routes).Output());
    }

    [Fact]
    public void A_custom_parameter_keeps_its_type_and_description()
    {
        var config = Config.Of(";", "trunk.limit = 30 descr \"Calls at once\"\ntrunk.host = \"a\"");

        Assert.Equal(30, config.Scope.Parameters.Find("trunk", "limit").Get().Number);
        Assert.Equal("Calls at once", config.Scope.Parameters.Find("trunk", "limit").Description);
        Assert.True(config.Scope.Parameters.Find("trunk", "host").Get().IsText);
    }
}
