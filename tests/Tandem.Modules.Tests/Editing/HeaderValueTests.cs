namespace Tandem.Modules.Tests.Editing;

/// <summary>What the flows of <c>textopsx</c> cannot show: refusals, limits and the log.</summary>
public sealed class HeaderValueTests
{
    [Theory]
    [InlineData("remove_hf_value(\"\")", "does not start with a header's name")]
    [InlineData("remove_hf_value(\"X[a]\")", "`X[a]` has no valid index")]
    [InlineData("remove_hf_value(\"X[1\")", "`X[1` has no valid index")]
    [InlineData("assign_hf_value(\"X[1].\", \"a\")", "does not end with a parameter's name")]
    [InlineData("append_hf_value(\"X[*]\", \"a\")", "is not one place in a list")]
    [InlineData("insert_hf_value(\"X.p\", \"a\")", "is not one place in a list")]
    [InlineData("include_hf_value(\"X[1]\", \"a\")", "takes no index and no parameter")]
    [InlineData("$var(a) = @hf_value", "name a header")]
    [InlineData("$var(a) = @hf_value.x[1].uri.none", "there is no select")]
    [InlineData("$var(a) = @hf_value_exists.x", "name a header and a value")]
    public void A_wrong_constant_stops_the_load(string statement, string cause)
    {
        ConfigRefusedException refusal = Assert.Throws<ConfigRefusedException>(() => Start($"{statement};"));

        Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("append_hf_value(\"X\", $var(v))")]
    [InlineData("append_hf_value(\"X[1]\", $var(v))")]
    [InlineData("insert_hf_value(\"X[1]\", $var(v))")]
    [InlineData("assign_hf_value(\"X\", $var(v))")]
    [InlineData("assign_hf_value2(\"X.p\", $var(v))")]
    [InlineData("include_hf_value(\"X\", $var(v))")]
    [InlineData("append_hf_value($var(v), \"a\")")]
    [InlineData("assign_hf_value(\"X.$var(v)\", \"a\")")]
    [InlineData("hf_iterator_start(\"i\"); hf_iterator_next(\"i\"); hf_iterator_append(\"i\", \"Y: $var(v)\\r\\n\")")]
    public void A_line_end_from_the_message_is_refused_and_the_scripts_line_is_logged(string statement)
    {
        using MemoryServer server = Start($"$var(v) = $(hdr(X){{s.urldecode.param}}); {statement};");

        server.Send("127.0.0.2:5062", Request("a%0D%0AAdmin"));

        Assert.EndsWith("\r\nX: a%0D%0AAdmin\r\n\r\n", Assert.Single(server.TakeSent()).Text, StringComparison.Ordinal);
        Assert.Contains("kamailio.cfg:4:", Assert.Single(Errors(server)), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1024, true)]
    [InlineData(1025, false)]
    public void A_header_of_too_many_values_ends_the_run_that_would_filter_it(int count, bool isSent)
    {
        using MemoryServer server = Start("exclude_hf_value(\"X\", \"a\");");

        server.Send("127.0.0.2:5062", Request(string.Join(',', Enumerable.Repeat("a", count - 1)) + ",b"));

        string[] sent = [.. server.TakeSent().Select(datagram => datagram.Text.Split("\r\n")[^3])];
        Assert.Equal(isSent ? ["X: b"] : [], sent);
        string[] causes = [.. Errors(server).Select(error => error.Split(": ")[^1])];
        Assert.Equal(isSent ? [] : ["X has more than 1024 values"], causes);
    }

    [Fact]
    public void An_iterator_does_not_edit_a_message_that_replaced_its_own()
    {
        using MemoryServer server = Start(
            "hf_iterator_start(\"i\"); hf_iterator_next(\"i\"); msg_apply_changes(); hf_iterator_rm(\"i\");");

        server.Send("127.0.0.2:5062", Request("a"));

        Assert.Contains("Via: SIP/2.0/UDP 127.0.0.2", Assert.Single(server.TakeSent()).Text, StringComparison.Ordinal);
        Assert.EndsWith("after the iterator `i` was started", Assert.Single(Errors(server)), StringComparison.Ordinal);
    }

    private static MemoryServer Start(string statements) => MemoryServer.Start(
        $"loadmodule \"pv\"\nloadmodule \"textopsx\"\nrequest_route {{\n{statements}\nforward();\n}}",
        ModuleCatalog.Parts());

    private static string[] Errors(MemoryServer server) =>
        [.. server.TakeLog().Where(entry => entry.Level <= LogLevel.Error).Select(entry => entry.Text)];

    private static string Request(string value) => $"""
        OPTIONS sip:bob@127.0.0.3:5070 SIP/2.0
        Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK1
        From: <sip:alice@example.test>;tag=a1
        To: <sip:bob@example.test>
        Call-ID: c1
        CSeq: 1 OPTIONS
        X: {value}
        """;
}
