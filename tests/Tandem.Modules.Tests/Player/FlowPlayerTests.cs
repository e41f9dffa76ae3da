using System.Text;
using Tandem.Testing.Flows;

namespace Tandem.Modules.Tests.Player;

public sealed class FlowPlayerTests
{
    private const string Send = """
        === send 127.0.0.2:5062
        OPTIONS sip:bob@example.test SIP/2.0
        Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK-1
        From: <sip:alice@example.test>;tag=f1
        To: <sip:bob@example.test>
        Call-ID: call-1
        CSeq: 1 OPTIONS
        Content-Length: 0


        """;

    private const string Expect = """
        === expect 127.0.0.2:5062
        SIP/2.0 200 OK
        Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK-1
        From: <sip:alice@example.test>;tag=f1
        To: <sip:bob@example.test>;tag={tag1}
        Call-ID: call-1
        CSeq: 1 OPTIONS
        Content-Length: 0


        """;

    private const string Answer = """sl_send_reply("200", "OK");""";

    // The first step is on line 9, and what follows a Send on line 18.
    private static string Config(string route) => $$"""
        === config
        loadmodule "sl.so"
        loadmodule "player_probe.so"
        loadmodule "jsonrpcs.so"
        modparam("jsonrpcs", "dgram_socket", "udp:127.0.0.1:8090")
        request_route { {{route}} }
        # {dir}


        """;

    private static FlowResult Play(string flow, int workers = 1) =>
        new FlowPlayer(ProbeModule.Catalog, workers).Play("my.flow", Encoding.UTF8.GetBytes(flow));

    private static void AssertPasses(string flow, int workers = 1) =>
        Assert.Equal("my.flow: passed\n", Play(flow, workers).ToString());

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_true_flow_passes(int workers) => AssertPasses(Config(Answer) + Send + Expect, workers);

    [Fact]
    public void A_flow_reads_the_same_with_crlf_and_a_bom() =>
        AssertPasses("\uFEFF" + (Config(Answer) + Send + Expect).ReplaceLineEndings("\r\n"));

    [Fact]
    public void A_wrong_expectation_fails_with_its_line_and_a_difference()
    {
        FlowResult result = Play(Config(Answer) + Send + Expect.Replace("CSeq: 1", "CSeq: 2"));

        Assert.StartsWith("my.flow:24: after `=== send 127.0.0.2:5062` on line 9", result.ToString());
        Assert.Contains("  Call-ID: call-1\n- CSeq: 2 OPTIONS\n+ CSeq: 1 OPTIONS\n", result.ToString());
    }

    [Fact]
    public void A_datagram_that_is_not_listed_fails()
    {
        FlowFailure failure = Assert.Single(Play(Config(Answer) + Send).Failures);

        Assert.Equal(9, failure.Line);
        Assert.StartsWith("+ === expect 127.0.0.2:5062\n+ SIP/2.0 200 OK\n", failure.Detail);
    }

    [Fact]
    public void A_datagram_that_never_comes_fails() =>
        Assert.Equal(18, Assert.Single(Play(Config("exit;") + Send + Expect).Failures).Line);

    [Fact]
    public void A_retransmission_is_passed_over_unless_the_step_says_repeats()
    {
        string repeats = Send.Replace("send 127.0.0.2:5062", "send 127.0.0.2:5062 repeats");

        AssertPasses(Config(Answer) + Send + Expect + Send + repeats + Expect);
        Assert.False(Play(Config(Answer) + Send + Expect + repeats).Passed);
    }

    [Fact]
    public void Only_what_follows_the_mark_is_compared_in_the_log()
    {
        string config = Config("""probe_say("unmarked"); probe_say("a >> é  "); probe_say(">> ");""");

        AssertPasses(config + Send + "=== log\né\n{empty}\n");
        Assert.Equal(19, Assert.Single(Play(config + Send + "=== log\ne\n{empty}\n").Failures).Line);
    }

    [Fact]
    public void Waiting_takes_no_real_time() =>
        AssertPasses(Config($"probe_wait(3600000); {Answer}") + Send + "=== wait 3599s\n=== wait 1s\n" + Expect);

    [Fact]
    public void A_peer_answers_its_last_request_with_a_tag_of_its_own()
    {
        string config = Config("""probe_forward("127.0.0.3:5060");""")
            .Replace("# {dir}", """reply_route { probe_forward("127.0.0.4:5060"); drop; }""");
        string forwarded = Send.Replace("send 127.0.0.2:5062", "expect 127.0.0.3:5060");
        string reply = Expect.Replace("expect 127.0.0.2:5062", "expect 127.0.0.4:5060")
            .Replace("{tag1}", "uas-127.0.0.3-5060")
            .Replace("Content-Length: 0", "X: y\nContent-Length: 4\n\nbody{end}");

        AssertPasses(config + Send + forwarded + "=== reply 127.0.0.3:5060 200 OK\nX: y\n\nbody{end}\n" + reply);
    }

    [Fact]
    public void A_result_is_sorted_and_loses_its_hidden_keys() => AssertPasses(Config("exit;") + """
        === rpc probe.table -clock
        === result
        {"list": [10, 2, 3], "row": ["\u00e9", "a"]}
        === rpc probe.table -ok
        === result
        ok
        === rpc probe.absent
        === result
        error 500
        """);

    [Theory]
    [InlineData(Send)]
    [InlineData("=== rpc probe.crash\n=== result\nerror 500\n")]
    public void A_fault_in_the_server_fails_the_flow(string step)
    {
        FlowFailure failure = Assert.Single(Play(Config("probe_crash();") + step).Failures);

        Assert.Equal((9, "the server logged a fault of its own"), (failure.Line, failure.Message));
        Assert.Contains("on purpose", failure.Detail);
    }

    [Fact]
    public void A_config_is_refused_only_where_the_flow_says_so()
    {
        AssertPasses(Config("nonsense();") + "=== refused\n");
        Assert.Equal(9, Assert.Single(Play(Config(Answer) + "=== refused\n").Failures).Line);
        Assert.Contains("nonsense", Assert.Single(Play(Config("nonsense();") + Send).Failures).Detail);
    }

    [Fact]
    public void A_file_lies_beside_the_config() => AssertPasses(
        $"=== file parts/answer.cfg\n{Answer}\n" + Config("\ninclude_file \"parts/answer.cfg\"\n") + Send + Expect);

    [Theory]
    [InlineData("=== sqlite", "this must read `=== sqlite NAME`")]
    [InlineData("=== query a.db\nselect * from absent", "the SQL failed: no such table: absent")]
    [InlineData("=== connect 127.0.0.2:5062", "there is no block `connect`")]
    [InlineData("=== send phone:5060", "this must read `=== send ADDRESS")]
    [InlineData("=== wait soon", "this must read `=== wait 1.5s`")]
    [InlineData("=== log\nx", "`log` must follow a step")]
    [InlineData("=== reply 127.0.0.3:5060 BYE 200 OK", "127.0.0.3:5060 has had no BYE to answer")]
    [InlineData("=== write ../outside", "a file must lie in the flow's own folder")]
    public void A_step_that_cannot_be_played_is_refused_by_name_and_line(string step, string message) =>
        Assert.StartsWith($"my.flow:9: {message}", Play(Config(Answer) + step).ToString());

    [Fact]
    public void A_digest_answers_the_last_challenge()
    {
        var placeholders = new Placeholders("");
        placeholders.Hide("WWW-Authenticate: Digest realm=\"r\", nonce=\"abc\"\r\n");

        string filled = placeholders.Fill(new Block("send", [], "REGISTER sip:r SIP/2.0\nX: {nonce} {digest u p}"));

        Assert.EndsWith(
            "X: abc Digest username=\"u\", realm=\"r\", nonce=\"abc\", uri=\"sip:r\", response=\"bd5e82936619a3f91bc3f1aad14707dd\"",
            filled);
    }
}
