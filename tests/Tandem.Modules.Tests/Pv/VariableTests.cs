using Tandem.Testing;

namespace Tandem.Modules.Tests.Pv;

/// <summary>What Kamailio 5.6 lacks or gets wrong, with values from the manuals.</summary>
public sealed class VariableTests
{
    [Theory]
    [InlineData("", "$(avp(a)[-1]) $(avp(a)[-3]) $(avp(a)[-4])", "1 3 <null>")]
    [InlineData("$(avp(a)[1]) = $null;", "$(avp(a)[*])", "3, 1")]
    [InlineData("$(avp(a)[-1]) = $null;", "$(avp(a)[*])", "3, 2")]
    public void An_index_picks_one_value_of_an_avp(string statement, string format, string expected) =>
        Assert.Equal(expected, PvScript.Print(format, $"$avp(a) = 1; $avp(a) = 2; $avp(a) = 3; {statement}"));

    [Theory]
    [InlineData("xavp_lshift('n', '-1');", "1 3 2")]
    [InlineData("xavp_lshift('n', '4');", "2 1 3")]
    [InlineData("xavp_lshift('none', '1');", "3 2 1")]
    [InlineData("$xavp(n[*]) = 9;", "9 <null> <null>")]
    public void A_stack_of_xavps_is_rotated_or_replaced(string statement, string expected) => Assert.Equal(
        expected,
        PvScript.Print("$xavp(n) $xavp(n[1]) $xavp(n[2])", $"$xavp(n) = 1; $xavp(n) = 2; $xavp(n) = 3; {statement}"));

    [Fact]
    public void Parameters_become_the_fields_of_one_xavu() => Assert.Equal(
        "a=3;b=2;",
        PvScript.Print("$var(x)", "xavu_params_explode('a=1;b=2;a=3', 'p'); xavu_params_implode('p', '$var(x)');"));

    [Theory]
    [InlineData("oc=20;oc-algo=\"loss\";oc-validity=500;oc-seq=1.2;rport=9;i=a", "2 20 loss 500 1.2 9 a")]
    [InlineData("oc;rport", "1 <null> <null> <null> <null> <null> <null>")]
    [InlineData("x", "0 <null> <null> <null> <null> <null> <null>")]
    public void The_parameters_of_a_via_are_read(string parameters, string expected) => Assert.Equal(
        $"{expected} 3 {parameters}",
        PvScript.Print(
            "$viaZ(oc) $viaZ(ocval) $viaZ(ocalgo) $viaZ(ocvalidity) $viaZ(ocseq) $viaZ(rport) $viaZ(i)"
                + " $viaZ(protoid) $viaZ(params)",
            headers: $"Via: SIP/2.0/UDP a.test, SIP/2.0/TLS b.test;{parameters}"));

    [Fact]
    public void A_missing_second_via_and_a_star_contact_give_null() =>
        Assert.Equal("<null> <null> 1", PvScript.Print("$via1(host) $ctu $cts", headers: "Contact: *"));

    [Fact]
    public void A_byte_of_the_message_is_changed_unless_a_line_end_is_involved() => Assert.Equal(
        "oPTIONS <null> 1",
        PvScript.Print("$rm $msgbuf(9999) $hdrc(Via)", """$msgbuf(0) = "o"; $msgbuf(1) = "\n"; $msgbuf(39) = "x";"""));

    [Fact]
    public void The_time_of_a_message_and_the_start_follow_the_clock()
    {
        using MemoryServer server = PvScript.Start(
            """$var(age) = $Ts - $Tb; xerr(">$var(age) $TV(u) $TV(Sm) $TV(Sm)");""");

        server.Advance(TimeSpan.FromMilliseconds(3250));
        server.Send();

        Assert.Equal("3 250000 3250000000 3250000001", server.Printed());
    }

    [Fact]
    public void The_languages_own_variables_need_no_module()
    {
        const string Config = """
            #!define LIMIT 4
            loadmodule "xlog"
            request_route { route(TWO); xerr(">$rc $null $def(LIMIT) $env(NO_SUCH_NAME)"); }
            route[TWO] { return 2; }
            """;
        using var server = MemoryServer.Start(Config, ModuleCatalog.Parts());

        server.Send();

        Assert.Equal("2 <null> 4 <null>", server.Printed());
    }

    [Fact]
    public void Workers_share_a_shared_variable()
    {
        using MemoryServer server = PvScript.Start("$shv(calls) = $shv(calls) + 1;", workers: 4);

        for (int call = 0; call < 20; call++)
        {
            server.Send(call: call);
        }

        server.Load(PvScript.Config("""xerr(">$shv(calls)");"""));
        server.Send();
        Assert.Equal("20", server.Printed());
    }

    [Fact]
    public void A_new_config_resets_only_the_shared_variables_whose_first_value_it_changes()
    {
        const string Route = """xerr(">$shv(a) $shv(b)"); $shv(a) = 7; $shv(b) = 7;""";
        static string Settings(int b) => $"""modparam("pv", "shvset", "a=i:1") modparam("pv", "shvset", "b=i:{b}")""";
        using MemoryServer server = PvScript.Start(Route, Settings(1));
        server.Send();

        Assert.Throws<ConfigRefusedException>(() => server.Load(PvScript.Config("nonsense();", Settings(3))));
        server.Send();
        server.Load(PvScript.Config(Route, Settings(2)));
        server.Send();

        Assert.Equal("1 1\n7 7\n7 2", server.Printed());
    }

    [Theory]
    [InlineData("$var(x) = $hdr();", "`$hdr` lacks the header's name")]
    [InlineData("$var(x) = $time(week);", "a time has no `week`")]
    [InlineData("$var(x) = $via0(maddr);", "a Via has no `maddr`")]
    [InlineData("$var(x) = $version(hash);", "`$version(hash)` is not supported")]
    [InlineData("$var(x) = $cnt($ru);", "counts AVPs and XAVPs")]
    [InlineData("$var(x) = $(xavp(a)[1]);", "index goes after its name")]
    [InlineData("$xavp(a=>b=>c) = 1;", "one level of fields")]
    [InlineData("$branch(ruid) = 'x';", "read-only")]
    [InlineData("typeof('$ru', 'float');", "`float` is not a type")]
    public void A_fault_in_a_name_stops_the_load_with_its_cause(string statement, string cause) =>
        Assert.Contains(cause, Assert.Throws<ConfigRefusedException>(() => PvScript.Start(statement)).Message);
}
