using System.Text;
using System.Xml.Linq;
using static Tandem.Cli.Tests.Test.TestShell;

namespace Tandem.Cli.Tests.Test;

/// <summary>What <c>tandem test</c> finds, says and returns.</summary>
public sealed class TestVerbTests : IDisposable
{
    private static readonly string Known = Send("alice") + Expect("alice", "200 OK");
    private static readonly string Wrong = Send("bob") + Expect("bob", "200 OK");

    private readonly TestShell _shell = new();

    public TestVerbTests() => _shell.Write("edge.cfg", Answers);

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void Flows_are_found_below_a_folder_and_listed_in_order()
    {
        Array.ForEach(["b.flow", "a/z.flow", "c.FLOW", ".hidden/x.flow", "notes.txt"], name => _shell.Write(name, Known));

        Assert.Equal(
            (0, "a/z.flow: passed\nb.flow: passed\nc.FLOW: passed\n3 passed, 0 failed\n"), _shell.Test("-v", "-j", "3"));
    }

    [Fact]
    public void A_difference_names_its_file_and_line()
    {
        _shell.Write("known.flow", Known);
        _shell.Write("wrong.flow", Wrong);

        Assert.Equal(
            (1, """
                wrong.flow:11: after `=== send 198.51.100.7:5060` on line 1 (- expected, + happened)
                  === expect 198.51.100.7:5060
                - SIP/2.0 200 OK
                + SIP/2.0 404 Not Found
                  Via: SIP/2.0/UDP 198.51.100.7:5060;branch=z9hG4bK-bob
                  From: <sip:caller@example.test>;tag=f1
                  To: <sip:bob@example.test>;tag={tag1}
                  Call-ID: call-bob
                  CSeq: 1 OPTIONS
                  Content-Length: 0

                1 passed, 1 failed

                """),
            _shell.Test());
    }

    [Fact]
    public void Only_the_first_step_that_differs_is_shown_unless_all_are_asked_for()
    {
        _shell.Write("a.flow", Wrong + Send("carol"));

        Assert.Contains("a.flow:19: 1 later step differs too; -v shows all", _shell.Test().Said);
        Assert.DoesNotContain("call-carol", _shell.Test().Said);
        Assert.Contains("+ Call-ID: call-carol", _shell.Test("-v").Said);
    }

    [Fact]
    public void A_space_at_the_end_of_a_line_is_shown() =>
        Assert.Contains("- SIP/2.0 200 OK··\n+ SIP/2.0 200 OK\n", Play(Known.Replace("200 OK", "200 OK  ")).Said);

    [Fact]
    public void A_filter_picks_flows_by_their_path()
    {
        _shell.Write("known.flow", Known);
        _shell.Write("wrong.flow", Wrong);

        Assert.Equal((0, "1 passed, 0 failed\n"), _shell.Test("--filter", "KNOWN."));
        Assert.Equal((2, "error: no flow of 2 has `no.such` in its path\n"), _shell.Test("--filter", "no.such"));
    }

    [Fact]
    public void Finding_no_flow_is_trouble()
    {
        Assert.Equal(2, _shell.Test().Code);
        Assert.StartsWith("error: there is no .flow file in ", _shell.Test().Said);
        Assert.Equal((2, "error: there is no file or folder absent\n"), Run("absent"));
    }

    [Theory]
    [InlineData("--jobs 0", "--jobs must be from 1 to 256")]
    [InlineData("--min-coverage 101", "--min-coverage must be from 0 to 100, not `101`")]
    [InlineData("--junit a.flow", "--junit needs the name of a file to write, not `a.flow`")]
    [InlineData("-f absent.cfg", "there is no file absent.cfg")]
    public void A_bad_option_is_trouble(string options, string message) =>
        Assert.Equal((2, $"error: {message}\n"), Play(Known, options.Split(' ')));

    [Theory]
    [InlineData("=== sned 192.0.2.7:5060", "there is no block `sned`; did you mean `send`?")]
    [InlineData("=== send 192.0.2.7", "this must read `=== send ADDRESS [> ADDRESS]`, with an address such as `192.0.2.7:5060`")]
    [InlineData("=== send 192.0.2.700:5060", "192.0.2.700:5060 is not an address with a port")]
    [InlineData("=== send 192.0.2.10:5060", "192.0.2.10:5060 is the server's own address, not a peer's")]
    [InlineData(
        "=== send tcp:192.0.2.7:5060",
        "the server listens nowhere that tcp:192.0.2.7:5060 can reach; add a socket, as with `-l tcp:192.0.2.1`")]
    [InlineData("=== import db peers absent.csv", "there is no file absent.csv beside the flow")]
    public void A_malformed_flow_names_its_line_and_the_others_are_played(string block, string message)
    {
        _shell.Write("b.flow", Known);

        Assert.Equal(
            (2, $"a.flow:19: {message}\n\n1 passed, 0 failed, 1 could not be played\n"), Play(Known + block));
    }

    [Fact]
    public void A_flow_without_a_config_needs_one_from_the_command_line()
    {
        _shell.Write("a.flow", Known);

        Assert.Contains("a.flow:1: the flow has no `=== config`; name the config to test with -f", Run(_shell["a.flow"]).Said);
    }

    [Theory]
    [InlineData("-v")]
    [InlineData("--record")]
    public void An_error_in_the_config_is_shown_once(string option)
    {
        _shell.Write("edge.cfg", Answers.Replace("exit;", "t_realy();"));
        _shell.Write("b.flow", Known);
        _shell.Write("c.flow", "# Expected values: from the manual\n" + Known);

        (int code, string said) = Play(Known, option);

        Assert.Equal(2, code);
        Assert.Single(said.Split('\n'), line => line.Contains("--> edge.cfg:11:9"));
        Assert.EndsWith(
            "3 flows were not played, because the server refused the config as shown above\n\n"
                + "0 passed, 0 failed, 3 could not be played\n",
            said);
    }

    [Fact]
    public void An_error_in_a_flows_own_config_is_shown_at_the_flows_line() => Assert.Contains(
        " --> a.flow:5:5\n  |\n5 |     t_realy();\n",
        Play("# Own.\n\n=== config\nrequest_route {\n    t_realy();\n}\n=== wait 1s\n").Said);

    [Fact]
    public void The_JUnit_report_is_XML_whatever_bytes_a_message_has()
    {
        _shell.Write("known.flow", Known);
        _shell.Write("more/bad.flow", "=== nonsense\u0001\n");
        File.WriteAllBytes(_shell["wrong.flow"], Encoding.Latin1.GetBytes(Wrong.Replace("200 OK", "200 \0\e[2J\u00ff]]><&")));

        (_, string said) = _shell.Test("--junit", _shell["out/report.xml"]);

        XElement report = XElement.Load(_shell["out/report.xml"]);
        Assert.Equal(["3", "1", "1"], "tests failures errors".Split(' ').Select(name => report.Attribute(name).Value));
        Assert.Equal(["known", "wrong", "bad"], report.Descendants("testcase").Select(one => one.Attribute("name").Value));
        Assert.Contains(@"- SIP/2.0 200 \x00\x1b[2J\xff]]><&", Assert.Single(report.Descendants("failure")).Value);
        Assert.DoesNotContain('\e', said);
    }

    [Fact]
    public void Coverage_lists_the_lines_that_never_ran() => Assert.Matches(
        @"^file +lines +run +never run\nedge.cfg +4 +2 +50\.0% +10-11\n\n1 passed", Play(Known, "--coverage").Said);

    [Theory]
    [InlineData("50", 0)]
    [InlineData("50.1%", 1)]
    public void Coverage_below_the_minimum_fails_the_run(string minimum, int code) =>
        Assert.Equal(code, Play(Known, "--min-coverage", minimum).Code);

    [Fact]
    public void The_lcov_file_counts_each_line_and_route_of_each_file_over_all_flows()
    {
        _shell.Write("edge.cfg", Answers.Replace("exit;", "route(LOG);") + "include_file \"more.cfg\"\n");
        _shell.Write("more.cfg", "route[LOG] {\n$var(a) = 1;\nif ($var(a) == 2 && $rU == 3)\nreturn;\n}\nroute[NEVER] {\ndrop;\n}\n");
        _shell.Write("b.flow", Send("bob") + Expect("bob", "404 Not Found"));

        Assert.Equal(0, Play(Known, "--lcov", _shell["lcov.info"]).Code);

        Assert.Equal(
            "TN: SF:edge.cfg FN:5,request_route FNDA:2,request_route FNF:1 FNH:1 DA:7,2 DA:8,1 DA:10,1 DA:11,1 LF:4 LH:4 "
                + "end_of_record TN: SF:more.cfg FN:1,route[LOG] FN:6,route[NEVER] FNDA:1,route[LOG] FNDA:0,route[NEVER] "
                + "FNF:2 FNH:1 DA:2,1 DA:3,1 DA:4,0 DA:7,0 LF:4 LH:2 end_of_record ",
            _shell.Read("lcov.info").Replace(_shell[""] + Path.DirectorySeparatorChar, "").Replace('\n', ' '));
    }

    [Fact]
    public void A_flows_own_config_is_covered_at_the_flows_lines() => Assert.Matches(
        @"\na.flow +4 +2 +50\.0% +11-12\n", Play($"=== config\n{Answers}\n{Known}", "--coverage").Said);

    private (int Code, string Said) Play(string flow, params string[] options)
    {
        _shell.Write("a.flow", flow);
        return _shell.Test(options);
    }
}
