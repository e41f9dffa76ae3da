using Tandem.Sip.Tests;

namespace Tandem.Modules.Tests.Editing;

/// <summary>Pairs of edits on the same bytes. Kamailio joins their texts, or leaves pieces of them behind.</summary>
public sealed class ComposeTests
{
    private const string Body = "m=audio 4000 RTP/AVP 0 8\r\na=rtpmap:8 PCMA\r\n";

    private const string Headers = """
        From: "Alice" <sip:alice@one.test>;tag=1
        To: sip:bob@one.test
        Route: <sip:127.0.0.1;lr>, <sip:127.0.0.3:5070;lr>
        Max-Forwards: 70
        Subject: late lunch
        X: a;p=1, b, c
        Content-Type: application/sdp
        """;

    private static readonly Routes[] EveryRoute = [Routes.Request, Routes.Branch, Routes.Failure, Routes.Reply];

    [Theory]
    [InlineData("$fU = 'u'; $fu = 'sip:w@two.test';", "From: \"Alice\" <sip:w@two.test>;tag=1")]
    [InlineData("$fu = 'sip:w@two.test'; $fU = $null;", "From: \"Alice\" <sip:two.test>;tag=1")]
    [InlineData("$fU = $null; $fU = 'u';", "From: \"Alice\" <sip:u@one.test>;tag=1")]
    [InlineData("$fn = $null; $fn = 'N';", "From: N <sip:alice@one.test>;tag=1")]
    [InlineData("$tn = 'N'; $tn = 'M'; $tU = 'u';", "To: M <sip:u@one.test>")]
    [InlineData("$tu = 'sip:w@two.test;p=1'; $td = 'd';", "To: <sip:w@d;p=1>")]
    [InlineData("$tu = 'sip:w@two.test;p=1'; $tn = 'N'; $tn = $null;", "To: <sip:w@two.test;p=1>")]
    [InlineData("$fU = 'u'; subst('/alice@one/x@y/');", "From: \"Alice\" <sip:x@y.test>;tag=1")]
    [InlineData(
        "$fU = 'u'; subst('/^From:(.*)>/From:\\1;user=phone>/');",
        "From: \"Alice\" <sip:u@one.test;user=phone>;tag=1")]
    [InlineData(
        "subst('/^From:(.*)>/From:\\1;user=phone>/'); $fU = 'u';",
        "From: \"Alice\" <sip:u@one.test;user=phone>;tag=1")]
    [InlineData("assign_hf_value('To', '<sip:n@n>'); $tU = 'u'; $tn = 'N';", "To: N <sip:u@n>")]
    [InlineData("assign_hf_value('To', 'sip:n@n'); $tu = 'sip:w@w;p';", "To: <sip:w@w;p>")]
    [InlineData("replace('sip:alice@one.test', 'sip:n@n'); $fd = 'd'; $fn = 'N';", "From: N <sip:n@d>;tag=1")]
    [InlineData("$tu = 'sip:w@w'; subst_hf('To', '/.+/<sip:n@n>/', 'a'); $td = 'd';", "To: <sip:n@d>")]
    [InlineData("$fU = 'u'; remove_hf('From'); append_hf(\"From: <sip:n@n>\\r\\n\");", "From: <sip:n@n>")]
    [InlineData("replace('lunch', 'a'); replace('lunch', 'b');", "Subject: late b")]
    [InlineData("replace('late lunch', 'x lunch'); replace('late lunch', 'late y');", "Subject: late y")]
    [InlineData("replace('late', 'x'); replace('late lunch', 'late y');", "Subject: x y")]
    [InlineData("replace('late', 'x'); replace('late lunch', 'later');", "Subject: later")]
    [InlineData("subst(\"/^Subject:.*\\n//\"); replace('lunch', 'x');", "Subject:")]
    [InlineData("replace(\"^Subject:.*\\n\", ''); append_hf_value('Subject[1]', 'x');", "Subject:")]
    [InlineData("search_append('lunch', '!'); keep_hf('^X');", "Subject:")]
    [InlineData("remove_hf('Subject'); subst(\"/^Subject:.*\\n/Subject: x\\r\\n/\");", "Subject:")]
    [InlineData("remove_hf_value('X[2]'); subst('/^X:.*$/X: y,z\\r/');", "X: y,z")]
    [InlineData("subst_hf('X', '/.+/z/', 'a'); remove_hf_value('X[1]');", "X: z")]
    [InlineData("remove_hf_value('X[2]'); subst('/^X:(.*)c/X:\\1z/');", "X: a;p=1, z")]
    [InlineData("remove_hf_value('X[2]'); subst_hf('X', '/(.+)/y,\\1,z/', 'a');", "X: a;p=1, c")]
    [InlineData("subst('/^X: a;p=1/X: z/'); remove_hf_value('X[1]');", "X:  b, c")]
    [InlineData("remove_hf_value('X.p'); assign_hf_value('X.p', '2');", "X: a;p=2, b, c")]
    [InlineData("assign_hf_value('X[2]', 'n'); remove_hf_value('X[2]');", "X: a;p=1, c")]
    [InlineData("include_hf_value('X', 'n'); remove_hf('X');", "X:")]
    [InlineData("exclude_hf_value('X', 'b'); include_hf_value('X', 'b');", "X: a;p=1, c,b")]
    [InlineData("$avp(x) = 'n'; append_hf_value('X[1]', 'm'); replace_attr_hf('X', '$x');", "X: n")]
    [InlineData("set_body('1', 'a/b'); set_body('22', 'c/d');", "Content-Type: c/d")]
    public void Edits_of_one_header_give_the_intended_line_in_every_route(string statements, string line) =>
        Assert.All(EveryRoute, route => AssertLine(route, statements, line));

    [Theory]
    [InlineData("loose_route(); subst('/^Route:.*$/Route: <sip:n;lr>\\r/');", "Route: <sip:n;lr>")]
    [InlineData("loose_route(); subst('/^Route:(.*);lr>/Route:\\1;lr;x>/');", "Route: <sip:127.0.0.3:5070;lr;x>")]
    [InlineData("loose_route(); remove_hf_value('Route[2]');", "Route:")]
    [InlineData("maxfwd_process(9); assign_hf_value('Max-Forwards', '5');", "Max-Forwards: 5")]
    [InlineData("record_route(); remove_hf('Record-Route'); keep_hf();", "Record-Route: <sip:127.0.0.1;lr;ftag=1>")]
    public void Edits_compose_with_those_of_routing(string statements, string line) =>
        AssertLine(Routes.Request, statements, line);

    [Theory]
    [InlineData("subst('/^Via:(.*);branch/Via:\\1;b=1;branch/');", "127.0.0.2:5062;rport=5062;b=1;branch=z9hG4bK1")]
    [InlineData("subst('/^Via:(.*)K1/Via:\\1K1;x/');", "127.0.0.2:5062;branch=z9hG4bK1;x;rport=5062")]
    [InlineData("assign_hf_value('Via', 'SIP/2.0/UDP h;branch=z9hG4bK2');", "h;branch=z9hG4bK2;rport=5062")]
    public void A_rewritten_via_still_gets_its_source(string statement, string rest)
    {
        EditedCall call = EditedCall.Play(Routes.Request, $"force_rport(); {statement}", Headers, Body);

        Assert.Equal($"Via: SIP/2.0/UDP {rest}", call.Lines("Via:").Split('|')[1]);
    }

    [Theory]
    [InlineData("replace_body('PCMA', 'x'); set_body('new', 'a/b');", "new")]
    [InlineData("set_body('new', 'a/b'); replace_body('PCMA', 'x');", "new")]
    [InlineData("set_body('new', 'a/b'); remove_body();", "")]
    [InlineData("remove_body(); replace_body_atonce('^.+$', 'x');", "")]
    [InlineData("subst_body(\"/^a=.*\\n//\"); replace_body('PCMA', 'x');", "m=audio 4000 RTP/AVP 0 8\r\n")]
    [InlineData(
        "replace_body('4000', '5000'); subst_body('/^(m=.*) 8/\\1/');",
        "m=audio 5000 RTP/AVP 0\r\na=rtpmap:8 PCMA\r\n")]
    [InlineData(
        "replace_body('4000', '5000'); replace_body('4000', '4002');",
        "m=audio 4002 RTP/AVP 0 8\r\na=rtpmap:8 PCMA\r\n")]
    public void Edits_of_the_body_give_the_intended_body_in_every_route(string statements, string body) =>
        Assert.All(EveryRoute, route =>
        {
            string sent = EditedCall.Play(route, statements, Headers, Body).Sent[^1];

            WellFormed.Check(sent);
            Assert.EndsWith($"\r\n\r\n{body}", sent, StringComparison.Ordinal);
        });

    [Theory]
    [InlineData("$fU = 'u'; $x_fd = 'd';", "From: \"Alice\"  <sip:u@d>;tag=1")]
    [InlineData("$x_fU = 'w'; $fd = 'd';", "From: \"Alice\"  <sip:w@d>;tag=1")]
    [InlineData("pvh_modify_header('Subject', 'x'); remove_hf('X');", "X:")]
    [InlineData("pvh_remove_header('X'); append_hf_value('X[1]', 'n');", "X:")]
    [InlineData("pvh_modify_header('Subject', 'x'); exclude_hf_value('X', 'b');", "X: a;p=1, c")]
    [InlineData("pvh_modify_header('Subject', 'x'); replace('lunch', 'y');", "Subject: x")]
    public void Edits_compose_with_collected_headers(string statements, string line)
    {
        const string SetUp = """
            loadmodule "uac"
            loadmodule "pv_headers"
            modparam("uac", "restore_mode", "none")
            """;

        AssertLine(Routes.Request, statements, line, SetUp);
    }

    /// <param name="line">All the lines of one header; only its name and colon if it is to be gone.</param>
    private static void AssertLine(Routes route, string statements, string line, string setUp = "")
    {
        EditedCall call = EditedCall.Play(route, statements, Headers, Body, setUp);

        Assert.Empty(call.Errors);
        WellFormed.Check(call.Sent[^1]);
        string name = line[..(line.IndexOf(':', StringComparison.Ordinal) + 1)];
        Assert.Equal(line == name ? "" : line, call.Lines(name));
    }
}
