namespace Tandem.Modules.Tests.Editing;

/// <summary>Gives each writer of a header, URI or reason a line end from the message, in <c>$avp(v)</c>.</summary>
public sealed class LineEndTests
{
    private const string SetUp = """
        xavp_via_params = "params"
        xavp_via_fields = "fields"
        modparam("siputils", "rpid_avp", "$avp(v)")
        """;

    private const string Spelled = "OPTIONS sip:a@127.0.0.3:5070 SIP/2.0\\r\\nVia: SIP/2.0/UDP 127.0.0.2:5062\\r\\n"
        + "From: $hdr(From)\\r\\nTo: $hdr(To)\\r\\nCall-ID: $ci\\r\\nCSeq: 1 OPTIONS\\r\\n";

    public static TheoryData<string> Assignments { get; } =
        [.. "ru rU rd rp fu fU fd fn tu tU td tn br".Split(' ').Select(name => $"${name} = $avp(v)")];

    [Theory]
    [MemberData(nameof(Assignments))]
    [InlineData("append_hf(\"$avp(v): 1\\r\\n\")")]
    [InlineData("append_hf(\"A: $(avp(v){s.encode.base64}{s.decode.base64})\\r\\n\")")]
    [InlineData("append_hf(\"A: $msg(hdrs)\\r\\n\")")]
    [InlineData("append_urihf('A: %$v', \"\\r\\n\")")]
    [InlineData("replace('lunch', '%$v')")]
    [InlineData("replace_str('lunch', '$avp(v)', 'a')")]
    [InlineData("subst('/lunch/$avp(v)/')")]
    [InlineData("subst_uri('/bob/$avp(v)/')")]
    [InlineData("subst_user('/bob/$avp(v)/')")]
    [InlineData("set_body('a', '$avp(v)')")]
    [InlineData("set_body_multipart('a', '$avp(v)')")]
    [InlineData("set_body_multipart('a', 'a/b', '$avp(v)')")]
    [InlineData("set_reply_body('a', '$avp(v)'); sl_send_reply(200, 'OK')")]
    [InlineData("append_attr_hf('A', '$v')")]
    [InlineData("insert_attr_hf('A', '$v')")]
    [InlineData("replace_attr_hf('Subject', '$v')")]
    [InlineData("attr_to_reply('A', '$v'); sl_send_reply(200, 'OK')")]
    [InlineData("attr2uri('$v', 'user')")]
    [InlineData("avp_pushto('$ru/username', '$avp(v)')")]
    [InlineData("avp_pushto('$A/request', '$avp(v)')")]
    [InlineData("avp_pushto('$A/reply', '$avp(v)'); sl_send_reply(200, 'OK')")]
    [InlineData("add_uri_param('$avp(v)')")]
    [InlineData("append_rpid_hf()")]
    [InlineData("encode_contact('p', '$avp(v)')")]
    [InlineData("contact_param_encode('p', 'sip:$avp(v)')")]
    [InlineData("append_branch('sip:$avp(v)@h'); sl_send_reply(302, 'Moved')")]
    [InlineData("record_route('$avp(v)')")]
    [InlineData("record_route(); add_rr_param('$avp(v)')")]
    [InlineData("record_route_preset('$avp(v)')")]
    [InlineData("record_route_advertised_address('$avp(v)')")]
    [InlineData("t_uac_send('INFO', 'sip:127.0.0.3:5070', '', '', 'A: $avp(v)', '')")]
    [InlineData($"msg_set_buffer(\"{Spelled}A: $avp(v)\\r\\n\\r\\n\")")]
    public void A_line_end_is_refused_and_the_scripts_line_is_logged(string statements) =>
        AssertRefused(Routes.Request, statements);

    [Theory]
    [InlineData("change_reply_status(404, '$avp(v)')")]
    [InlineData("sl_forward_reply('404', '$avp(v)')")]
    public void A_line_end_is_refused_in_the_reason_of_a_passing_reply(string statements) =>
        AssertRefused(Routes.Reply, statements);

    [Theory]
    [InlineData("sl_send_reply(400, '$avp(v)')")]
    [InlineData("t_send_reply(400, '$avp(v)')")]
    public void A_line_end_in_the_reason_of_a_local_reply_becomes_spaces(string statement) => Assert.StartsWith(
        "SIP/2.0 400 x  Admin: 1\r\nVia:",
        Play(Routes.Request, $"{statement}; exit").Sent[0],
        StringComparison.Ordinal);

    [Theory]
    [InlineData("$xavp(params=>a) = $avp(v); via_add_xavp_params('1')")]
    [InlineData("$xavp(fields=>address) = $avp(v); via_use_xavp_fields('1')")]
    public void A_line_end_stays_out_of_the_servers_via(string statements) =>
        Assert.Equal("", Play(Routes.Request, statements).Lines("Admin"));

    [Fact]
    public void A_fold_cannot_be_the_empty_line_that_ends_the_headers()
    {
        EditedCall call = Play(Routes.Request, "insert_hf(\"A: 1\\r\\n$avp(v)\\r\\n\")", note: "%0D%0A%20x");

        Assert.Equal("", call.Lines("A:"));
        Assert.Contains(EditedCall.Place, Assert.Single(call.Errors), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData($"{Spelled}A: $avp(v)\\r\\n\\r\\n", "x%0D%0A%20y", "A: x\r\n y\r\n")]
    [InlineData($"{Spelled}A: 1\\r\\n\\r\\n=$avp(v)", "x%0D%0Ay", "\r\n\r\n=x\r\ny")]
    [InlineData("INFO sip:a@127.0.0.3:5070 SIP/2.0\\r\\n$msg(hdrs)\\r\\nA: 1\\r\\n\\r\\n", "x", "\r\nA: 1\r\n")]
    [InlineData("$(mb{s.replace,lunch,$tU})", "x", "\r\nSubject: bob\r\n")]
    public void A_new_message_may_hold_folds_whole_lines_and_any_body(string buffer, string note, string part)
    {
        EditedCall call = Play(Routes.Request, $"msg_set_buffer(\"{buffer}\")", note);

        Assert.Empty(call.Errors);
        Assert.Contains(part, call.Sent[0], StringComparison.Ordinal);
    }

    private static void AssertRefused(Routes route, string statements)
    {
        EditedCall call = Play(route, statements);

        Assert.NotEmpty(call.Sent);
        Assert.All(call.Sent, sent => Assert.DoesNotContain("\nAdmin", sent, StringComparison.Ordinal));
        Assert.Contains(call.Errors, error => error.Contains(EditedCall.Place, StringComparison.Ordinal));
    }

    private static EditedCall Play(Routes route, string statements, string note = "x%0D%0AAdmin%3A%201")
    {
        string headers = $"""
            From: <sip:alice@example.test>;tag=1
            To: <sip:bob@example.test>
            Contact: <sip:alice@192.0.2.1>
            Subject: lunch
            X-Note: {note}
            """;
        return EditedCall.Play(route, $"{statements};", headers, setUp: SetUp);
    }
}
