using System.Text;
using Tandem.Modules.Debugger;
using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;
using Tandem.Script.Diagnostics;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Tests.Debugger;

public sealed class DebuggerTests
{
    private static readonly string Config = Path.Combine(Path.GetTempPath(), "kamailio.cfg");

    /// <summary>The routes start on line 9, and the settings come after them.</summary>
    internal static MemoryServer Start(string routes, string settings = "", int workers = 1) =>
        Phones.Start(WithDebugger(routes, settings), workers);

    internal static void Send(MemoryServer server, string callId = "a", string more = "") =>
        server.Send(Phones.Caller, Phones.Request("OPTIONS", callId, more: more));

    [Fact]
    public void A_condition_is_traced_at_its_own_line_before_the_calls_in_it()
    {
        using MemoryServer server = Start(
            """
            request_route {
                if ($rU == "x" ||
                    is_method("OPTIONS")) {
                    while ($var(i) < 1) $var(i) = 1;
                }
                switch ($rU) { default: drop; }
            }
            """,
            "cfgtrace 1, cfgtrace_format 1");

        Send(server);

        Assert.Equal(
            [
                "l=10 a=16 n=if", "l=11 a=25 n=is_method", "l=12 a=23 n=while", "l=12 a=63 n=assign", "l=12 a=23 n=while",
                "l=14 a=21 n=switch", "l=14 a=2 n=drop",
            ],
            Lines(server).Select(line => line.Split("] ")[1]));
    }

    [Fact]
    public void A_line_of_the_trace_is_Kamailios()
    {
        using MemoryServer server =
            Start("request_route { exit; }\nlog_prefix=\"{$ci} \"", "cfgtrace 1, log_level_name \"exec\"");

        Send(server);

        Assert.Equal(
            [$"exec: {{a}} *** cfgtrace:dbg_cfg_trace(): request_route=[DEFAULT_ROUTE] c=[{Config}] l=9 a=2 n=exit"],
            Lines(server));
    }

    [Theory]
    [InlineData("cfgtrace 0")]
    [InlineData("cfgtrace 1, log_level 3")]
    [InlineData("log_assign 1")]
    public void A_run_is_not_traced_while_nothing_would_be_logged(string settings)
    {
        using MemoryServer server = Start("request_route { $var(a) = 1; }", settings);
        List<bool> isTraced = [];
        server.Server.Program.Events.RequestIn.Add(run =>
        {
            isTraced.Add(run.Trace is not null);
            return new(true);
        });

        Send(server);

        Assert.Equal([false], isTraced);
    }

    [Fact]
    public void An_assignment_is_logged_with_its_value()
    {
        using MemoryServer server = Start(
            """request_route { $var(a) = 1 + 1; $avp(b) = $rU; $avp(b) = $null; }""",
            """log_assign 1, mod_hash_size 1, mod_level_mode 1, mod_level "debugger=3" """);

        Send(server);

        Assert.Equal(
            ["DEBUG: debugger: $var(a):2", "DEBUG: debugger: $avp(b):\"bob\"", "DEBUG: debugger: $avp(b):$null"],
            Lines(server));
    }

    [Theory]
    [InlineData(
        31,
        """{"$xavp(x)":[{"d":[1]},{"m":["hi","bye"]}],"$avp(b)":[2,"x\""],"$avp(unset)":null,"""
        + """
        "$du":null,"$si":"127.0.0.2","$var(a)":1}
        """)]
    [InlineData(2, """{"$avp(b)":[2,"x\""]}""")]
    [InlineData(20, """{"$si":"127.0.0.2","$var(a)":1}""")]
    public void The_dump_of_variables_follows_its_mask_and_changes_none(int mask, string json)
    {
        using MemoryServer server = Start($$"""
            loadmodule "htable.so"
            modparam("htable", "htable", "t=>size=2;initval=0")
            request_route {
                $var(a) = 1; $avp(b) = "x\""; $avp(b) = 2;
                $xavp(x=>m) = "bye"; $xavp(x[0]=>m) = "hi"; $xavp(x=>d) = 1;
                dbg_pv_dump({{mask}}, "L_ERR");
                dbg_pv_dump();
                if ($shtinc(t=>n) != 1) probe_say("$si $du $avp(unset)");
            }
            """);

        Send(server);

        Assert.Equal([json], server.TakeSaid());
    }

    [Fact]
    public void The_dump_of_a_message_shows_its_edits_and_leaves_them_pending()
    {
        using MemoryServer server = Start("""
            request_route {
                append_hf("P-Hint: a\r\n"); remove_hf("Max-Forwards"); replace_body("hello", "bye");
                dbg_sip_msg("L_ERR", "LOG_LOCAL0");
                probe_say("$hdr(Max-Forwards)");
            }
            """);

        Send(server, more: "Content-Length: 5\n\nhello");

        Assert.Equal(
            [
                """
                CONFIG LINE 11
                ------------------------- START OF SIP message debug --------------------------
                |OPTIONS sip:bob@127.0.0.3:5070 SIP/2.0
                |Via: SIP/2.0/UDP 127.0.0.2:5070;branch=z9hG4bK-a-1
                |From: <sip:alice@example.test>;tag=a
                |To: <sip:bob@example.test>
                |Call-ID: a
                |CSeq: 1 OPTIONS
                |Content-Length: 3
                |P-Hint: a
                |
                |bye
                ------------------------------ SIP header diffs -------------------------------
                |P-Hint: a
                |- Max-Forwards: 70
                ------------------------------- SIP body diffs --------------------------------
                |- hello
                |bye
                -------------------------- END OF SIP message debug ---------------------------
                """.Replace('|', '\t'),
                "70",
            ],
            server.TakeSaid());
    }

    [Fact]
    public void Each_entry_goes_to_the_facility_of_its_module()
    {
        List<string> facilities = [];
        var network = new MemoryNetwork();
        var server = new Server(
            network,
            Player.ProbeModule.Catalog,
            new MemoryServerOptions().Server,
            (in entry) => facilities.Add($"{entry.Module} {entry.Facility}"));
        string script = Phones.Config(WithDebugger(
            """event_route[core:worker-one-init] { xlog("a"); }""",
            """cfgtrace 1, log_facility "LOG_LOCAL0", mod_hash_size 1, mod_facility_mode 1, mod_facility "xlog=LOG_MAIL" """));

        server.Start(server.Compile("a.cfg", new ReadOptions { ReadFile = _ => Encoding.UTF8.GetBytes(script) }, new DiagnosticBag()));
        network.RunUntilIdle();
        server.Stop();

        Assert.Equal(["debugger LOG_LOCAL0", "xlog LOG_MAIL"], facilities);
    }

    [Fact]
    public void The_levels_of_modules_follow_their_mode_and_end_with_their_config()
    {
        const string Routes = """loadmodule "cfg_rpc.so" request_route { xinfo("said"); }""";
        const string Settings = """mod_hash_size 1, mod_level "xlog=2" """;
        using MemoryServer server = Start(Routes, Settings);
        int Said()
        {
            server.TakeLog();
            Send(server);
            return server.TakeLog().Length;
        }

        Assert.Equal(0, Said());
        server.Call("cfg.set", "dbg", "mod_level_mode", 1);
        Assert.Equal(1, Said());
        server.Load(Phones.Config(WithDebugger(Routes, $"{Settings}, mod_level_mode 1")));
        Assert.Equal(1, Said());
        server.Load(Phones.Config($"loadmodule \"xlog.so\"\n{Routes}"));
        Assert.Equal(0, Said());
    }

    [Fact]
    public void Only_so_many_modules_may_have_a_level()
    {
        using MemoryServer server = Start("request_route { exit; }", "mod_hash_size 1");
        for (int count = 0; count < ModuleLevels.MaxModules; count++)
        {
            server.Call("dbg.mod_level", $"m{count}", 1);
        }

        Assert.Throws<RpcException>(() => server.Call("dbg.mod_level", "more", 1));
    }

    internal static string WithDebugger(string routes, string settings) =>
        $"{routes}\nloadmodule \"debugger.so\"\nloadmodule \"textops.so\"\nloadmodule \"xlog.so\"\n" + string.Concat(
            from setting in settings.Split(", ", StringSplitOptions.RemoveEmptyEntries)
            let parts = setting.Split(' ', 2)
            select $"modparam(\"debugger\", \"{parts[0]}\", {parts[1]})\n");

    private static string[] Lines(MemoryServer server) =>
        [.. server.TakeLog().Select(entry => Encoding.UTF8.GetString(entry.Line))];
}
