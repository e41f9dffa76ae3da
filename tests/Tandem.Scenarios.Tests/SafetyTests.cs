using CsCheck;
using Tandem.Scenarios.Statistics;
using Tandem.Sip.Tests;
using static Tandem.Scenarios.Tests.Sample;

namespace Tandem.Scenarios.Tests;

/// <summary>What a peer sends stays text, and harms no call but its own.</summary>
public sealed class SafetyTests : IDisposable
{
    private const string Hostile = "a  b; touch x $(touch y) `touch z` * it's \"q\" \\ $HOME";
    private const string TakeSubject = """<ereg regexp="[^ ].*" search_in="hdr" header="Subject:" assign_to="v"/>""";
    private const string ToNumber = """<todouble assign_to="n" variable="v"/>""";

    private readonly Stage _stage = new();

    public void Dispose() => _stage.Dispose();

    [Theory]
    [InlineData("", "printf '(%s)' [$v]")]
    [InlineData("", "printf '(%s)' '[$v]'")]
    [InlineData("", "printf '(%s)' \\\"[$v]\\\"")]
    [InlineData("", "printf '(%s)' \\\"$(printf %s [$v])\\\"")]
    [InlineData("", "printf '(%s)' \\\"`printf %s '[$v]'`\\\"")]
    [InlineData("", "(printf '%s' \\\"it's\\\" >/dev/null; printf '(%s)' [$v])")]
    [InlineData("", "printf '(%s)' [last_Subject.value]")]
    [InlineData("", "printf '(%s)' [call_id]")]
    [InlineData("<assignstr assign_to=\"w\" value=\" '(%s)' [$v] \"/><trim assign_to=\"w\"/>", "printf [$w]")]
    [InlineData("<urlencode variable=\"v\"/><urldecode variable=\"v\"/>", "printf '(%s)' [$v]")]
    [InlineData(
        """<assignstr assign_to="w" value="-[$v]"/><ereg regexp="a.*" search_in="var" variable="w" assign_to="v"/>""",
        "printf '(%s)' [$v]")]
    [InlineData("<insert file=\"f.csv\" value=\"[$v]\"/>", "printf '(%s;%s)' [field0 line=1] [field1 line=1]")]
    public void Text_from_a_message_is_one_word_to_the_shell(string actions, string command)
    {
        _stage.Write("f.csv", "SEQUENTIAL\nfirst\n");
        string exec = $"<exec command=\"{command} > out.txt\"/>";
        _stage.Start(OnRequest(actions + exec) + "<Reference variables=\"v\"/>", $"{Server} -inf f.csv");

        _stage.Inject(Request(Hostile, $"Subject: {Hostile}"));

        Assert.Equal($"({Hostile})", _stage.Read("out.txt"));
        Assert.Equal(["f.csv", "out.txt", "s.xml"], Directory.GetFiles(_stage.Folder).Select(Path.GetFileName).Order());
    }

    [Fact]
    public void What_the_tester_wrote_reaches_the_shell_as_it_is()
    {
        _stage.Write("f.csv", "SEQUENTIAL\none two\n");

        string step = Nop("<exec command=\"printf '(%s)' [field0] [to]\"/>");
        _stage.WaitForExit(_stage.Start(step, $"{Client} -m 1 -inf f.csv -key to '> out.txt'"));

        Assert.Equal("(one)(two)", _stage.Read("out.txt"));
    }

    [Theory]
    [InlineData("<setdest host=\"127.0.0.1\" port=\"[$v]\" protocol=\"udp\"/>", "high", "5099", "'high' is no port")]
    [InlineData("<setdest host=\"[$v]\" port=\"5099\" protocol=\"udp\"/>", "x.test", "localhost", "'x.test' has no address")]
    [InlineData("<log message=\"[file name=[$v]]\"/>", "../s.xml", "s.xml", "may not choose a file's folder")]
    [InlineData("<log message=\"[file name=[$v]]\"/>", "gone", "s.xml", "cannot read gone")]
    [InlineData(ToNumber + "<log message=\"[fill variable=n]\"/>", "9e18", "5", "would be over 1048576 bytes")]
    [InlineData("<exec rtp_stream=\"[$v]\"/>", "gone.raw", "s.xml", "gone.raw")]
    [InlineData(ToNumber + "<jump variable=\"n\"/>", "9", "1", "there is no step 9")]
    [InlineData("<exec command=\"test $(( (1 + 1) * [$v] )) = 6\"/>", "a[$(touch x)]", "3", "cannot stand in $(( ))")]
    public void A_bad_value_from_a_peer_fails_only_its_call(string actions, string bad, string good, string cause)
    {
        Instance instance = _stage.Start(OnRequest(actions) + SendOk, $"{Server} -m 2");

        _stage.Inject(Request("one", $"Subject: {bad}"));
        _stage.Inject(Request("two", $"Subject: {good}"));

        Assert.Equal(ExitCode.Failure, _stage.WaitForExit(instance));
        Assert.Equal(1, instance.Count(Counter.SuccessfulCall));
        Assert.Contains(cause, _stage.Screen);
    }

    [Fact]
    public void A_field_made_of_a_message_is_not_expanded()
    {
        _stage.Write("f.csv", "SEQUENTIAL\nfirst\n");
        string actions = "<insert file=\"f.csv\" value=\"[$v]\"/><log message=\"[field0 line=1]\"/>";
        Instance instance = _stage.Start(OnRequest(actions), $"{Server} -inf f.csv -trace_logs");

        _stage.Inject(Request("one", "Subject: [authentication] [file name=s.xml]"));

        Assert.Equal("[authentication] [file name=s.xml]\n", _stage.Log(instance));
    }

    [Theory]
    [InlineData("<urldecode variable=\"v\"/>", "a%20b%0d%0AVia: c", "a b%0d%0AVia: c")]
    [InlineData("", "\u001b[2Jgone", "\\x1b[2Jgone")]
    public void A_peer_adds_no_line_and_steers_no_terminal(string actions, string subject, string logged)
    {
        Instance instance = _stage.Start(OnRequest($"{actions}<log message=\"[$v]\"/>"), $"{Server} -trace_logs");

        _stage.Inject(Request("one", $"Subject: {subject}"));

        Assert.Equal(logged + "\n", _stage.Log(instance));
    }

    [Fact]
    public void A_number_from_a_message_can_be_reckoned_with_in_the_shell()
    {
        _stage.Start(OnRequest("<exec command=\"echo $(([$v] + 1)) [$v] > out.txt\"/>"), Server);

        _stage.Inject(Request("one", "Subject: 41"));

        Assert.Equal("42 41\n", _stage.Read("out.txt"));
    }

    [Fact]
    public void An_endless_loop_holds_up_no_other_call()
    {
        const string Spins = """<recv request="INFO" optional="true" next="spin"/>""" + Answers;
        Instance instance = _stage.Start(
            $"{Spins}<nop next=\"end\"/><label id=\"spin\"/><nop next=\"spin\"/><label id=\"end\"/>", Server);

        _stage.Inject(Request("one").Replace("OPTIONS", "INFO"));
        _stage.Inject(Request("two"));

        Assert.Equal((1, 1), (instance.Run!.Calls.Open, instance.Count(Counter.SuccessfulCall)));
    }

    [Fact]
    public void No_damaged_message_ends_the_run()
    {
        string invite = """
            INVITE sip:a SIP/2.0
            Via: SIP/2.0/UDP a;branch=1
            To: <sip:a>;tag=1
            Call-ID: ID
            CSeq: 1 INVITE
            Contact: "a" <sip:a>
            Record-Route: <sip:b>, <sip:c;lr>
            Authorization: Digest nonce="1", qop=auth-int
            WWW-Authenticate: Digest nonce="1", algorithm=AKAv1-MD5

            v=0
            c=IN IP4 127.0.0.1
            m=audio 7000 RTP/AVP 8

            """.ReplaceLineEndings("\r\n");
        const string Steps = $"""
            <recv response="401" optional="true" auth="true" rrs="true"/>
            <recv request="INVITE" rrs="true"><action>
              {TakeSubject}<verifyauth assign_to="v" username="a" password="b"/><exec rtp_stream="s.xml"/>
              <log message="[routes] [next_url] [last_Request_URI] [peer_tag_param] [last_cseq_number+1] [last_Via]"/>
            </action></recv>
            {SendOk}
            """;
        Instance instance = _stage.Start(Steps, $"{Server} -aa -rtcheck loose -trace_shortmsg --json r.json");
        string[] scraps = ["\r\n", "\n ", "\0", "\"", "<", ">", ":", ";", ",", "\xff", "99999999999999999999", ""];
        string challenge = invite.Replace("INVITE sip:a SIP/2.0", "SIP/2.0 401 No");
        int number = 0;

        Seeded.ForAll(Gen.OneOf(invite, challenge).SelectMany(text => Damaged(text, scraps)), damaged =>
        {
            _stage.Inject(damaged.Replace(": ID", $": {number++ / 2}"));
            Assert.Null(instance.Run!.Journal.FatalError);
        });

        instance.Run!.Stop();
        Assert.Equal(ExitCode.Failure, _stage.WaitForExit(instance));
        Assert.InRange(instance.Count(Counter.SuccessfulCall), 50, number);
    }

    private static string OnRequest(string actions) =>
        $"<recv request=\"OPTIONS\"><action>{TakeSubject}{actions}</action></recv>";
}
