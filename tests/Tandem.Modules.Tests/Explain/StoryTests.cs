using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Explain;

public sealed class StoryTests : IDisposable
{
    private const string Failover = """
        request_route {
            if (!allow_source_address(1)) { exit; }
            if ($rU =~ "^00" && method == "INVITE") {
                $rU = "+" + $(rU{s.strip,2});
            }
            remove_hf("X-Old");
            append_hf("X-New: $fU\r\n");
            ds_select_dst(1, 8);
            t_on_failure("NEXT");
            t_relay();
        }
        failure_route[NEXT] {
            if (ds_next_dst()) {
                t_relay();
            }
        }
        """;

    private readonly Stories _stories = new(workers: 4);

    private MemoryServer Server => _stories.Server;

    [Fact]
    public void A_call_that_fails_over_is_told_line_by_line()
    {
        LoadFailover();
        _stories.Invite(uri: "sip:004930123@127.0.0.1", more: "X-Old: 1");
        Server.Answer(Server.Take("INVITE"), "503 Full");
        SentDatagram second = Server.Take("INVITE");
        Server.Wait(20);
        Server.Answer(second, "200 OK");

        Assert.Equal(
            """
            Call c
            ← INVITE sip:004930123@127.0.0.1 from udp:127.0.0.2:5070
             request_route in kamailio.cfg
             2 if (!allow_source_address(1)) { exit; } no
             address.list:2 (group 1, 127.0.0.0/30, any port, tag home) admits 127.0.0.2:5070
             3 if ($rU =~ "^00" && method == "INVITE") yes; $rU="004930123" method="INVITE"
             4 $rU = "+" + $(rU{s.strip,2}); $(rU{s.strip,2})="4930123" $rU="+4930123"
             Request-URI is now sip:+4930123@127.0.0.1
             6 remove_hf("X-Old"); removes X-Old: 1
             7 append_hf("X-New: $fU\r\n"); $fU="alice"; adds X-New: alice
             8 ds_select_dst(1, 8); set 1 gives sip:127.0.0.4 (gateways.list:1); inactive: sip:127.0.0.6
             next hop is now sip:127.0.0.4
             9 t_on_failure("NEXT");
             10 t_relay();
            → INVITE sip:+4930123@127.0.0.1 to udp:127.0.0.4:5060
             - X-Old: 1
             + X-New: alice
            ← 503 Full from udp:127.0.0.4:5060
             failure_route[NEXT] in kamailio.cfg
             13 if (ds_next_dst()) yes; next hop is now sip:127.0.0.5
             14 t_relay();
            → INVITE sip:+4930123@127.0.0.1 to udp:127.0.0.5:5060, with the same changes
            ← 200 OK from udp:127.0.0.5:5060, passed on to udp:127.0.0.2:5070

            Branch 1: sip:+4930123@127.0.0.1 at udp:127.0.0.4:5060: 503 Full after 0 ms
            Branch 2: sip:+4930123@127.0.0.1 at udp:127.0.0.5:5060: 200 OK after 20 ms
            The INVITE was answered 200 OK after 20 ms.
            """,
            _stories.Tell());
    }

    [Fact]
    public void A_branch_that_stays_silent_is_told_with_the_route_that_its_timeout_ran()
    {
        LoadFailover();
        _stories.Invite();
        Server.Wait(30_100);

        string story = _stories.Tell();
        Assert.Contains("failure_route[NEXT] in kamailio.cfg\n 13 if (ds_next_dst()) yes", story);
        Assert.Contains("→ INVITE sip:bob@127.0.0.3:5070 to udp:127.0.0.5:5060 at 30.0 s", story);
        Assert.Contains("Branch 1: sip:bob@127.0.0.3:5070 at udp:127.0.0.4:5060: no answer\n", story);
        Assert.EndsWith("The INVITE has no final answer.", story);
        Assert.DoesNotContain("again", story);
        Assert.Contains("to udp:127.0.0.4:5060 at 500 ms, again", _stories.Tell(isFull: true));
    }

    [Theory]
    [InlineData("1 && 0", "no")]
    [InlineData("0 || 1", "yes")]
    [InlineData("1 || 0", "yes")]
    [InlineData("!(1 && 0)", "yes")]
    [InlineData("!(0 || 1)", "no")]
    [InlineData("(0 && 1) || !has_totag()", "yes")]
    [InlineData("(1 || 0) == 0", "no")]
    public void A_condition_is_told_as_a_whole(string condition, string outcome)
    {
        _stories.Load($"request_route {{\nif ({condition})\nexit;\n}}", "siputils");

        _stories.Invite();

        Assert.Contains($" 2 if ({condition}) {outcome}\n", _stories.Tell());
    }

    [Fact]
    public void Tracing_reads_no_variable_a_second_time()
    {
        _stories.Load(
            """
            modparam("htable", "htable", "h=>size=2;initval=0")
            request_route { sl_send_reply(404, "$shtinc(h=>n)"); }
            """,
            "htable");

        _stories.Invite();

        Assert.Equal("SIP/2.0 404 1", Server.Take("404").FirstLine);
        Assert.Contains("$shtinc(h=>n)=1", _stories.Tell());
    }

    [Fact]
    public void A_call_is_followed_under_the_call_id_that_the_script_gave_it()
    {
        _stories.Load("""request_route { remove_hf("Call-ID"); append_hf("Call-ID: other\r\n"); t_relay(); }""", "textops");
        _stories.Invite();

        Server.Answer(Server.Take("INVITE"), "486 Busy Here");

        Assert.Contains("Branch 1: sip:bob@127.0.0.3:5070 at udp:127.0.0.3:5070: 486 Busy Here", _stories.Tell());
        Assert.Equal(["c"], _stories.Recorded);
    }

    [Fact]
    public void Each_branch_of_a_fork_is_told_with_its_own_route_and_answer()
    {
        _stories.Load(
            """
            request_route { append_branch("sip:bob@127.0.0.4"); t_on_branch("B"); t_relay(); }
            branch_route[B] {
                append_hf("X-Branch: $T_branch_idx\r\n");
            }
            """,
            "textops corex");
        _stories.Invite();
        SentDatagram[] branches = [.. Server.TakeSent().Where(sent => sent.Kind() == "INVITE")];
        Server.Answer(branches[0], "180 Ringing");
        Server.Answer(branches[1], "200 OK");

        string story = _stories.Tell();
        Assert.Contains("adds the branch sip:bob@127.0.0.4", story);
        Assert.Contains("$T_branch_idx=1; adds X-Branch: 1", story);
        Assert.Contains("to udp:127.0.0.3:5070\n + X-Branch: 0\n", story);
        Assert.Contains("Branch 1: sip:bob@127.0.0.3:5070 at udp:127.0.0.3:5070: 180 Ringing after 0 ms, cancelled", story);
        Assert.Contains("Branch 2: sip:bob@127.0.0.4 at udp:127.0.0.4:5060: 200 OK after 0 ms\n", story);
    }

    [Fact]
    public void A_line_of_an_included_file_is_told_with_its_name()
    {
        _stories.Write("more.cfg", "\uFEFFroute[MORE] {\r\n    $du = \"sip:127.0.0.9\";\r\n}\r\n");
        _stories.Load("include_file \"more.cfg\"\nrequest_route {\nroute(MORE);\n}");

        _stories.Invite();

        Assert.Contains(
            "3 route(MORE);\nmore.cfg:2 $du = \"sip:127.0.0.9\"; next hop is now sip:127.0.0.9\n", _stories.Tell());
    }

    [Fact]
    public void A_callers_text_cannot_move_the_cursor_or_start_a_line()
    {
        _stories.Load("request_route {\n$var(x) = $(hdr(X){s.unescape.user});\n}");

        _stories.Invite(more: "X: a\e[2J%0d%0aBranch 1: b\u202e");

        Assert.Contains("""$var(x)="a\x1b[2J\r\nBranch 1: b\u202e" """.TrimEnd(), _stories.Tell());
    }

    [Fact]
    public void The_rows_of_lcr_trusted_and_a_query_are_told()
    {
        string url = _stories.Database("""
            insert into lcr_gw (id, lcr_id, gw_name, ip_addr, port) values (7, 1, 'east', '127.0.0.7', 5060);
            insert into lcr_rule (id, lcr_id, prefix) values (3, 1, '49');
            insert into lcr_rule_target (lcr_id, rule_id, gw_id, priority) values (1, 3, 7, 1);
            insert into trusted (src_ip, proto, from_pattern, tag) values ('127.0.0.2', 'udp', '^sip:a', 'gold');
            """);
        _stories.Load(
            $$"""
            request_route {
                allow_trusted();
                sql_query("db", "select gw_name, port from lcr_gw where id = 7", "r");
                load_gws(1);
                next_gw();
                lookup("location");
            }
            modparam("permissions|lcr", "db_url", "{{url}}")
            modparam("sqlops", "sqlcon", "db=>{{url}}")
            modparam("lcr", "gw_uri_avp", "$avp(gw)")
            modparam("lcr", "ruri_user_avp", "$avp(user)")
            """,
            "db_sqlite permissions lcr sqlops");

        _stories.Invite(uri: "sip:4930@127.0.0.1");

        string story = _stories.Tell();
        Assert.Contains("trusted row (127.0.0.2, udp, from ^sip:a, tag gold) admits sip:alice@example.test", story);
        Assert.Contains("gave (gw_name=east, port=5060)", story);
        Assert.Contains("gateway 7 (east) by rule 3 (prefix 49)", story);
        Assert.Contains("gateway 7 of rule 3; Request-URI is now sip:4930@127.0.0.7:5060", story);
        Assert.Contains("gave -1; sip:4930@127.0.0.7:5060 has 0 bindings, 0 usable", story);
    }

    [Fact]
    public void The_line_of_a_rule_file_is_told()
    {
        _stories.Write("calls.allow", "");
        _stories.Write("calls.deny", "# No one may call bob.\nALL : \"^sip:bob@\"\n");
        _stories.Load("request_route {\nallow_routing(\"calls\");\n}", "permissions");

        _stories.Invite();

        Assert.Contains("calls.deny:2 denies: sip:alice@example.test to sip:bob@127.0.0.3", _stories.Tell());
    }

    public void Dispose() => _stories.Dispose();

    private void LoadFailover()
    {
        _stories.Write("address.list", "# carriers\n1 127.0.0.0 30 0 home\n");
        string list = _stories.Write("gateways.list", "1 sip:127.0.0.4 0 9\n1 sip:127.0.0.5 0 5\n1 sip:127.0.0.6 1 1\n");
        _stories.Load(
            $"""
            {Failover}
            modparam("permissions", "address_file", "address.list")
            modparam("dispatcher", "list_file", "{list}")
            modparam("dispatcher", "flags", 2)
            """,
            "textops permissions dispatcher");
    }
}
