using System.Text;
using System.Text.RegularExpressions;
using Tandem.Modules.Tests.Calls;
using Tandem.Script.Variables;

namespace Tandem.Modules.Tests.Data;

/// <summary>Escaping rests on origins, so no way from a message to a query may pass its text off as the script's.</summary>
public sealed class OriginTests
{
    private const string Mark = "zq'zq";

    private static readonly string Request = $"""
        INVITE sip:{Mark}@{Phones.Callee};a={Mark} SIP/2.0
        Via: SIP/2.0/UDP {Phones.Caller};branch=z9hG4bK{Mark};i={Mark}
        Route: <sip:{Mark}@127.0.0.1;lr;a={Mark}>
        Record-Route: <sip:{Mark}@127.0.0.2;lr>
        From: "{Mark}" <sip:{Mark}@example.test>;tag={Mark}
        To: "{Mark}" <sip:{Mark}@example.test>
        Call-ID: {Mark}
        CSeq: 1 INVITE
        Contact: <sip:{Mark}@127.0.0.2>;a={Mark}
        Authorization: Digest username="{Mark}@{Mark}", realm="{Mark}", nonce="{Mark}", uri="sip:{Mark}@a", response="{Mark}"
        Diversion: <sip:{Mark}@a>;reason={Mark}
        Remote-Party-ID: "{Mark}" <sip:{Mark}@a>
        P-Asserted-Identity: "{Mark}" <sip:{Mark}@a>
        P-Preferred-Identity: "{Mark}" <sip:{Mark}@a>
        P-Charging-Vector: icid-value={Mark};orig-ioi={Mark}
        Refer-To: <sip:{Mark}@a>
        User-Agent: {Mark}
        {Mark}: 1
        a: {Mark}
        X-List: a={Mark};{Mark}=b
        X-Hex: 7a71277a71
        X-Base64: enEnenE=
        X-Percent: zq%27zq
        Content-Type: text/{Mark}

        {Mark}
        """;

    private static readonly string[] Sources =
        ["hdr(a)", "hdr(X-List)", "hdr(X-Hex)", "hdr(X-Base64)", "hdr(X-Percent)", "hdr(From)", "ru", "mb"];

    private static readonly string[] Arguments =
        ["", ",a", ",0", ",1", ",0,9", ",0,;", ",9,1", ",x,y", ",/(.*)/\\1/", ",$hdr(a)", ",a,$hdr(a)"];

    private static readonly string[] Keys =
        ["", "(a)", "(x)", "(out)", "(uri)", "(branch)", "(hdrs)", "(body)", "(fline)", "(value)", "(all)", "(x=>a)", "($ru)"];

    [Theory]
    [InlineData("request_route { $rU = $fU; $du = $ru; append_branch(); probe_origins(); }")]
    [InlineData("""
        request_route {
            xavp_params_explode("$hdr(X-List)", "x");
            $xavp(x[0]=>zq'zq[0]) = 1;
            xavp_params_implode("x", "$var(out)");
            probe_origins();
        }
        """)]
    [InlineData("request_route { $avp(a) = $fU; $shv(a) = $fU; loose_route(); probe_origins(); }")]
    [InlineData("""request_route { $fU = $tU; append_hf("x: $fU\r\n"); msg_apply_changes(); probe_origins(); }""")]
    [InlineData("request_route { pvh_collect_headers(); hf_iterator_start(\"a\"); hf_iterator_next(\"a\"); probe_origins(); }")]
    [InlineData("""request_route { save("location"); lookup("location", "$tu"); probe_origins(); }""")]
    [InlineData("""request_route { $rU = $fU; t_on_branch("B"); t_relay(); } branch_route[B] { probe_origins(); }""")]
    [InlineData("""
        request_route { $rU = $fU; remove_hf("Route"); t_on_failure("F"); t_relay(); }
        failure_route[F] { probe_origins(); }
        """)]
    [InlineData("request_route { forward(); } onsend_route { probe_origins(); }")]
    public void No_variable_or_transformation_gives_a_callers_text_as_the_scripts(string routes)
    {
        string[] more = ["textops", "textopsx", "siputils", "pv_headers", "corex", "sqlops", "uac"];
        using MemoryServer server = Phones.Start(
            string.Concat(more.Select(name => $"loadmodule \"{name}\"\n"))
            + $"modparam(\"uac\", \"restore_mode\", \"none\")\n{routes}");

        server.Send(Phones.Caller, Request);
        server.Wait(40_000);

        string verdict = Assert.Single(server.TakeSaid().Where(line => line.StartsWith("marked", StringComparison.Ordinal)).Distinct());
        Assert.True(Regex.IsMatch(verdict, @"^marked in \d{3,}; as the script's in: $"), verdict);
    }

    /// <summary>Reads every variable, and every transformation of some.</summary>
    internal static string Inspect(Run run)
    {
        Declaration[] declared = [.. ModuleCatalog.Parts().SelectMany(part => part.Declare())];
        IEnumerable<string> variables =
            from variable in declared.OfType<VariableDeclaration>()
            from key in Keys
            select $"$({variable.Name}{key})";
        IEnumerable<string> transformed =
            from transformation in declared.OfType<TransformationDeclaration>()
            from source in Sources
            from arguments in Arguments
            select $"$({source}{{{transformation.Name}{arguments}}})";
        (string Written, Text Text)[] marked =
        [
            .. variables.Concat(transformed)
                .Select(written => (written, Text: Read(run, written)))
                .Where(each => each.Text.ToString().Contains(Mark, StringComparison.OrdinalIgnoreCase)),
        ];
        IEnumerable<string> laundered = marked.Where(each => PassesOff(each.Text, Mark)).Select(each => each.Written);
        return $"marked in {marked.Length}; as the script's in: {string.Join(' ', laundered)}";
    }

    internal static Text Read(Run run, string written) =>
        Variable.Parse(Text.From(written), run.Scope).TryGet(out Variable variable, out _) ? variable.Evaluate(run).Text : default;

    internal static bool PassesOff(Text text, string mark) => Enumerable.Range(0, text.Length).Any(at =>
        text.Length - at >= mark.Length
        && Ascii.EqualsIgnoreCase(text.Span.Slice(at, mark.Length), mark)
        && text.PieceAt(at + 2).Origin != Origin.Message);
}
