using static Tandem.Cli.Tests.Check.CheckShell;

namespace Tandem.Cli.Tests.Check;

/// <summary>Where each warning is given, and where it is not.</summary>
public sealed class WarningTests
{
    [Theory]
    [InlineData("T0301", "t_relay();")]
    [InlineData("T0301", "if (is_reply()) t_relay();")]
    [InlineData("T0301", "if (is_request() || has_totag()) t_relay();")]
    [InlineData("T0301", "if (is_request()) return; t_relay();")]
    [InlineData("T0301", "if (is_request()) xlog(`a`); t_relay();")]
    [InlineData("T0301", "if ($rs == 200) t_relay();")]
    [InlineData("T0301", "while ($var(i) < 2) { if (is_reply()) break; exit; } t_relay();")]
    [InlineData("T0301", "if (has_totag()) route(A); t_relay();")]
    [InlineData("", "if (is_request()) t_relay();")]
    [InlineData("", "if (is_request() == 1) t_relay();")]
    [InlineData("", "if (is_reply()) xlog(`a`); else t_relay();")]
    [InlineData("", "if (is_reply()) return; t_relay();")]
    [InlineData("", "if (!is_request()) exit; t_relay();")]
    [InlineData("", "if (has_totag() && t_is_request_route() && t_relay()) exit;")]
    [InlineData("", "if (t_is_reply_route() || !t_relay()) exit;")]
    [InlineData("", "if (t_is_failure_route() || t_is_branch_route()) t_relay();")]
    [InlineData("", "if ($mt == 1) t_relay();")]
    [InlineData("", "if ($rs != $null) return; t_relay();")]
    [InlineData("", "switch ($mt) { case 1: t_relay(); break; case 2: return; }")]
    [InlineData("", "if (route(B)) t_relay(); } route[B] { if (is_reply()) return -1; return 1;")]
    [InlineData("", "route(B); t_relay(); } route[B] { if (is_reply()) exit;")]
    public void A_function_of_requests_is_warned_of_where_a_reply_can_reach_it(string codes, string body) =>
        Assert.Equal(codes, CodesOf($"request_route {{ route(A); }} reply_route {{ route(A); }} route[A] {{ {body} }}"));

    [Theory]
    [InlineData("T0302", @"append_hf(`A: 1\r`);")]
    [InlineData("T0302", "append_hf(`A: ` + $si);")]
    [InlineData("T0302", "append_hf(`A: $var(unknown)`, `Via`);")]
    [InlineData("T0302", "pv_printf($var(h), `A: $si`); append_hf($var(h));")]
    [InlineData("T0302", @"append_hf(`A: 1`); append_hf(`B: 2\r\n`);")]
    [InlineData("", @"append_hf(`A: 1\r\n`);")]
    [InlineData("", @"append_hf(`A: 1\n`);")]
    [InlineData("", @"append_hf(`A: ` + $si + `\r\n`);")]
    [InlineData("", "append_hf(`A: 1$Er$En`);")]
    [InlineData("", "append_hf(`$var(unknown)`);")]
    [InlineData("", @"append_hf(`A: 1\r\n$var(more)`);")]
    [InlineData("", @"$var(end) = `\r\n`; append_hf(`A: 1$var(end)`);")]
    [InlineData("", @"$var(h) = `A: 1`; $var(h) = $var(h) + `\r\n`; append_hf(`$var(h)`);")]
    [InlineData("", @"append_hf(`A: <sip:$fU`); append_hf(`@a.test:5060>`); append_hf(`;b\r\n`);")]
    public void A_header_is_warned_of_if_it_surely_has_no_line_end(string codes, string body) =>
        Assert.Equal(codes, CodesOf($"request_route {{ {body} }}"));

    [Theory]
    [InlineData("T0303", "", "select $fU")]
    [InlineData("T0303", "", "select 'a', $(fU{s.escape.common})")]
    [InlineData("T0303", "", "select 'it''s', $(hdr(A){s.trim})")]
    [InlineData("T0303", "$var(a) = $rU; $var(b) = $(var(a){s.strip,1});", "select $var(b)")]
    [InlineData("T0303", "$var(a) = 1; if (has_totag()) $var(a) = @from.uri.user;", "select $var(a)")]
    [InlineData("T0303", "$var(q) = $_s(select $ua);", "$var(q)")]
    [InlineData("T0303", "pv_printf($avp(q), `select $ci`);", "$avp(s:q)")]
    [InlineData("T0303", "$var(q) = `select 1`; while ($var(i) < 3) $var(q) = $var(q) + `,` + $tU;", "$var(q)")]
    [InlineData("T0303", "if (!($rU =~ `^[0-9]+`)) exit;", "select $rU")]
    [InlineData("T0303", "if (!($rU =~ `^1.*$`)) exit;", "select $rU")]
    [InlineData("T0303", "if (is_numeric(`$rU`)) xlog(`a`);", "select $rU")]
    [InlineData("", "", "select '$fU', 'a\\\\'$rU', \\`$tU\\` /* $ci */ -- $ua")]
    [InlineData("", "", "select $(fU{sql.val}), $(rU{s.int}), $sp, $cs, $Ts, $dbr(r=>[0,0])")]
    [InlineData("", "$var(a) = $rU; $var(a) = 5;", "select $var(a)")]
    [InlineData("", "$var(a) = (int)$rU;", "select $var(a)")]
    [InlineData("", "$var(a) = `'` + $fU + `'`;", "select $var(a)")]
    [InlineData("", "$var(q) = `select '`; $var(q) = $var(q) + $fU + `'`;", "$var(q)")]
    [InlineData("", "$var(q) = 'select $fU';", "$var(q)")]
    [InlineData("", @"if (!($rU =~ `^\+?[0-9]{3,15}$`)) exit;", "select $rU")]
    [InlineData("", "if (!is_numeric(`$rU`)) exit;", "select $rU")]
    [InlineData("", "if ($rU != `1` && $rU != `2`) exit;", "select $rU")]
    public void A_senders_text_is_warned_of_outside_quotes(string codes, string before, string query) =>
        Assert.Equal(codes, CodesOf($"request_route {{ {before} sql_query(`db`, `{query}`); }}"));

    [Fact]
    public void A_senders_text_is_followed_into_a_transactions_routes() => Assert.Equal("T0303", CodesOf("""
        request_route { $avp(a) = $fU; t_on_failure(`F`); }
        failure_route[F] { avp_db_query(`select $avp(a)`); }
        """));

    [Theory]
    [InlineData("T0304", "sql_xquery(`db`, `q`, `r`); if ($xavp(r=>a) == 1) exit;")]
    [InlineData("T0304", "sql_pvquery(`db`, `q`, `$avp(a),$var(b)`); switch ($var(b)) { case 1: exit; }")]
    [InlineData("T0304", "avp_db_query(`q`, `$avp(a)`); if (is_avp_set(`$avp(a)`)) exit;")]
    [InlineData("T0304", "sql_query(`db`, `q`, `r`); $var(n) = $dbr(r=>rows); if ($var(n)) t_relay();")]
    [InlineData("T0304", "sql_query(`db`, `q`, `r`); xlog(`$rc`); if ($rc < 0) exit; if ($dbr(r=>rows)) exit;")]
    [InlineData("T0304", "route(A); if ($dbr(r=>rows)) exit; } route[A] { sql_query(`db`, `q`, `r`);")]
    [InlineData("", "if (!sql_query(`db`, `q`, `r`)) exit; if ($dbr(r=>rows)) exit;")]
    [InlineData("", "sql_query(`db`, `q`, `r`); if ($rc < 0) exit; if ($dbr(r=>rows)) exit;")]
    [InlineData("", "$var(code) = sql_query(`db`, `q`, `r`); if ($dbr(r=>rows)) exit;")]
    [InlineData("", "if (!route(A)) exit; if ($dbr(r=>rows)) exit; } route[A] { sql_query(`db`, `q`, `r`);")]
    [InlineData("", "sql_query(`db`, `q`, `r`); if ($dbr(r=>rows)) xlog(`found`);")]
    [InlineData("", "sql_query(`db`, `q`, `r`); if ($dbr(other=>rows)) exit;")]
    [InlineData("", "sql_pvquery(`db`, `q`, `$var(a)`); $var(a) = 1; if ($var(a)) exit;")]
    public void A_query_is_warned_of_if_its_failure_would_decide_unseen(string codes, string body) =>
        Assert.Equal(codes, CodesOf($"request_route {{ {body} }}"));

    [Theory]
    [InlineData("T0305", "$fU = `a`; xlog(`$fU`); xlog(`$fU`);")]
    [InlineData("T0305", "$tu = `sip:a@b`; if (to_uri =~ `a`) exit;")]
    [InlineData("T0305", "$fn = `a`; $var(a) = $hdr(f);")]
    [InlineData("T0305", @"insert_hf(`A: 1\r\nSubject: 2\r\n`); if (is_present_hf(`s`)) exit;")]
    [InlineData("T0305", "remove_hf(`user-agent`); if ($ua == `a`) exit;")]
    [InlineData("T0305", "append_hf_value(`Supported`, `a`); $var(a) = $hdr(Supported);")]
    [InlineData("T0305", "set_body(`a`, `text/plain`); $var(a) = $rb;")]
    [InlineData("T0305", "route(A); $var(a) = $hdr(A); } route[A] { if (has_totag()) remove_hf(`A`);")]
    [InlineData("", "$fU = `a`; msg_apply_changes(); xlog(`$fU`);")]
    [InlineData("", "$fU = `0` + $fU;")]
    [InlineData("", "$fU = `a`; xlog(`$fd $ft $tU`);")]
    [InlineData("", "$rU = `a`; xlog(`$rU`);")]
    [InlineData("", "if (is_present_hf(`A`)) remove_hf(`A`);")]
    [InlineData("", "if (has_totag()) { remove_hf(`A`); exit; } $var(a) = $hdr(A);")]
    [InlineData("", @"remove_hf(`A`); append_hf(`B: $hdr(A)\r\n`);")]
    [InlineData("", @"remove_hf(`A`); append_hf(`A: $(hdr(A)[1])\r\n`); append_hf(`A: $(hdr(A)[0])\r\n`);")]
    [InlineData("", @"append_to_reply(`A: 1\r\n`); $var(a) = $hdr(A);")]
    [InlineData("", "sdp_remove_codecs_by_name(`G729`); if (sdp_with_codecs_by_name(`PCMA`)) exit;")]
    [InlineData("", "$fU = `a`; route(A); } route[A] { xlog(`from $fu`);")]
    public void A_read_is_warned_of_if_it_misses_an_edit(string codes, string body) =>
        Assert.Equal(codes, CodesOf($"request_route {{ {body} }}"));

    [Theory]
    [InlineData("T0306", "exit; t_relay(); t_relay();")]
    [InlineData("T0306", "exit; return; t_relay();")]
    [InlineData("T0306", "if ($rU) exit; else if ($fU) drop; else return; t_relay();")]
    [InlineData("T0306", "switch ($rU) { case 1: t_relay(); default: exit; } t_relay();")]
    [InlineData("T0307", "exit; } route[A] { route(A);")]
    [InlineData("T0307", "route(`A_` + $rU); } route[A_1] { exit; } route[B] { exit;")]
    [InlineData("", "exit; return;")]
    [InlineData("", "switch ($rU) { case 1: exit; break; case 2: exit; } t_relay();")]
    [InlineData("", "switch ($rU) { case 1: if ($fU) break; exit; default: exit; } t_relay();")]
    [InlineData("", "while ($rU) { exit; } t_relay();")]
    [InlineData("", "\n#!ifndef ON\nexit;\n#!endif\nt_relay();")]
    [InlineData("", "\n#!ifdef ON\nroute(A);\n#!endif\nexit; } route[A] { exit;")]
    [InlineData("", "route($var(a)); } route[A] { exit;")]
    [InlineData("", "t_on_failure(`$var(a)`); } failure_route[A] { exit;")]
    [InlineData("", "t_continue(1, 2, `A`); msg_changed_route(`B`); } route[A] { exit; } route[B] { exit;")]
    [InlineData("", "t_on_branch_failure(`a`); } event_route[tm:branch-failure:a] { exit;")]
    [InlineData("", "exit; } event_route[core:worker-one-init] { exit; } event_route[sl:local-response] { exit;")]
    public void Code_is_warned_of_if_nothing_leads_to_it(string codes, string body) =>
        Assert.Equal(codes, CodesOf($"request_route {{ {body} }}"));

    [Theory]
    [InlineData("T0308", "if ($hu =~ `^/RPC`) route(RPC);")]
    [InlineData("T0308", "if (src_ip != 127.0.0.1) xlog(`a`); route(RPC);")]
    [InlineData("T0308", "if (src_ip == 10.0.0.9) exit; route(RPC);")]
    [InlineData("T0308", "pv_www_authenticate(`a`, `b`, 0); route(RPC);")]
    [InlineData("T0308", "if ($Rp == 5060) route(RPC);")]
    [InlineData("", "if (src_ip != 127.0.0.1) exit; route(RPC);")]
    [InlineData("", "if ($hu =~ `^/RPC` && $si =~ `^10[.]`) route(RPC);")]
    [InlineData("", "if (starts_with(`$si`, `10.`)) route(RPC);")]
    [InlineData("", "if (!pv_www_authenticate(`a`, `b`, 0)) exit; route(RPC);")]
    [InlineData("", "pv_www_authenticate(`a`, `b`, 0); if ($rc < 0) exit; route(RPC);")]
    [InlineData("", "if (dst_port != 8080) exit; route(RPC);")]
    public void Commands_over_HTTP_are_warned_of_without_a_guard(string codes, string body) =>
        Assert.Equal(codes, CodesOf($"listen=tcp:192.0.2.7:5060\nlisten=tcp:127.0.0.1:8080\n{Dispatching(body)}"));

    [Theory]
    [InlineData("T0308", "")]
    [InlineData("T0308", "listen=tcp:eth1:5060")]
    [InlineData("", "listen=tcp:127.0.0.1:5060\nlisten=udp:192.0.2.7:5060")]
    [InlineData("", "modparam(`jsonrpcs`, `token`, `sesame`)")]
    public void Commands_over_HTTP_need_no_guard_on_loopback_or_with_a_token(string codes, string settings) =>
        Assert.Equal(codes, CodesOf($"{settings}\n{Dispatching("route(RPC);")}"));

    [Fact]
    public void A_script_with_too_many_paths_is_checked_in_part()
    {
        const int Depth = 30;
        string loops = string.Concat(Enumerable.Repeat("while ($rU) { msg_apply_changes(); ", Depth));
        string edits = string.Concat(Enumerable.Repeat("remove_hf(`A`); } ", Depth));

        string codes = CodesOf($"request_route {{ $var(a) = $hdr(A); {loops} {edits} exit; t_relay(); }}");

        Assert.Equal(["T0306", "T0310"], codes.Split(' ').Order());
    }

    private static string Dispatching(string body) =>
        $"request_route {{ exit; }} event_route[xhttp:request] {{ {body} }} route[RPC] {{ jsonrpc_dispatch(); }}";
}
