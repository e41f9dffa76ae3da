using Tandem.Testing;

namespace Tandem.Modules.Tests.Pv;

public sealed class AssignmentTests
{
    private const string Injected = "$(hdr(X-Name){s.unescape.user})";

    [Theory]
    [InlineData("<sip:h>", "$fU = 'a'; $fU = 'b';", "<sip:b@h>")]
    [InlineData("<sip:a@h>", "$fU = $null; $fU = 'b';", "<sip:b@h>")]
    [InlineData("<sip:a@h>", "$fn = 'A'; $fn = 'B';", "B <sip:a@h>")]
    [InlineData("<sip:a@h>", "$fn = 'A'; $fn = $null;", "<sip:a@h>")]
    [InlineData("<sip:a@h>", "$fu = 'sip:b@i;x'; $fU = 'c'; $fd = 'j'; $fn = 'C';", "C <sip:c@j;x>")]
    [InlineData("<sip:a@h>", "$fU = 'c'; $fu = 'sip:b@i';", "<sip:b@i>")]
    [InlineData("sip:a@h", "$fu = 'sip:b@i'; $fn = 'B';", "B <sip:b@i>")]
    public void Assignments_to_from_compose(string from, string statements, string expected)
    {
        using MemoryServer server = PvScript.Start($"{statements} forward();");

        server.Send(from: from);

        Assert.Contains($"\r\nFrom: {expected};tag=f1\r\n", Assert.Single(server.TakeSent()).Text);
    }

    [Theory]
    [InlineData("$fu")]
    [InlineData("$fU")]
    [InlineData("$fn")]
    [InlineData("$td")]
    [InlineData("$ru")]
    [InlineData("$rU")]
    [InlineData("$rd")]
    [InlineData("$br")]
    [InlineData("$sbranch(path)")]
    public void A_line_end_from_a_message_starts_no_header(string variable)
    {
        using MemoryServer server = PvScript.Start($"{variable} = {Injected}; forward();");

        server.Send("X-Name: a%0d%0aX-Admin: 1");

        Assert.DoesNotContain("\r\nX-Admin", Assert.Single(server.TakeSent()).Text);
        Assert.Contains(server.TakeLog(), entry => entry.Text.Contains("line end", StringComparison.Ordinal));
    }

    [Fact]
    public void Text_from_a_message_names_no_variable_when_evaluated_twice() => Assert.Equal(
        "bob $var(secret) $$",
        PvScript.Print(
            "$var(out)",
            """$var(secret) = "x"; $var(own) = "$rU"; pv_evalx("$var(out)", "$var(own) $hdr(Subject)");""",
            "Subject: $var(secret) $$"));
}
