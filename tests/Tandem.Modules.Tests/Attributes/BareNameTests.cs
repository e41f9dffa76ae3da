using System.Text;
using Tandem.Modules.Tests.Pv;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;
using Tandem.Testing;

namespace Tandem.Modules.Tests.Attributes;

/// <summary>A <c>$name</c> that is no variable is an AVP, and so is a misspelt variable.</summary>
public sealed class BareNameTests
{
    [Theory]
    [InlineData("$rurii = \"sip:a@b\";", "did you mean `$ruri`?")]
    [InlineData("if ($retcod == 1) exit;", "did you mean `$retcode`?")]
    [InlineData("if ($caller == \"al\") exit;", "if the AVP is meant, write `$avp(caller)`")]
    [InlineData("$T_branch_idx = 1; $var(a) = $T_branch_idx;", "needs the module tmx")]
    public void A_likely_slip_draws_a_warning(string route, string warning) =>
        Assert.Contains(warning, Assert.Single(WarningsOf(route)));

    [Theory]
    [InlineData("$caller = $fU;")]
    [InlineData("$var(a) = $gw; $gw = 1;")]
    [InlineData("$var(a) = $fu.lang;")]
    public void What_is_plainly_an_attribute_draws_none(string route) => Assert.Empty(WarningsOf(route));

    [Theory]
    [InlineData("$var(a) = $hdr;", "`$hdr` lacks the header's name")]
    [InlineData("$var(a) = $hrd(To);", "did you mean `$hdr(To)`?")]
    [InlineData("$var(a) = $ru[1];", "`[1]` follows the variable `$ru`")]
    [InlineData("xerr(\"$rurii\");", "did you mean `$ruri`?")]
    public void What_cannot_be_an_attribute_is_an_error(string route, string error)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(() => PvScript.Start(route));

        Assert.Contains(error, refusal.Message);
    }

    private static string[] WarningsOf(string route)
    {
        using var server = new MemoryServer(ModuleCatalog.Parts());
        var diagnostics = new DiagnosticBag();
        var reading = new ReadOptions { ReadFile = _ => Encoding.UTF8.GetBytes(PvScript.Config(route)) };

        Assert.NotNull(server.Server.Compile("kamailio.cfg", reading, diagnostics));
        return [.. diagnostics.Items.Select(DiagnosticRenderer.Render)];
    }
}
