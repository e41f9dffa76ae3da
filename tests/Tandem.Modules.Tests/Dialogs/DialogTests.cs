using System.Text.RegularExpressions;
using CsCheck;
using Tandem.Modules.Dialogs;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Proxy.Rpc;
using Tandem.Script.Values;
using static Tandem.Modules.Tests.Dialogs.TrackedCall;

namespace Tandem.Modules.Tests.Dialogs;

public sealed class DialogTests
{
    private const string SaysEnd = """event_route[dialog:end] { probe_say("end $dlg(callid)"); }""";

    [Fact]
    public void A_cookie_reads_back_as_its_number() => Gen.Select(Gen.UInt, Gen.UInt).Sample(
        (entry, number) =>
        {
            var id = new DialogId(entry, number);
            Assert.Equal(id, DialogCookie.Read(DialogCookie.Write(new Arena(), Text.From("d"), id).Span[3..]));
        },
        seed: "0000000000001");

    [Theory]
    [InlineData("")]
    [InlineData("1.")]
    [InlineData("1.g")]
    [InlineData("1.\u0011")]
    [InlineData("123456789.1")]
    public void A_malformed_cookie_is_no_number(string cookie) => Assert.Null(DialogCookie.Read(Text.From(cookie).Span));

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 4)]
    public void However_calls_end_nothing_is_left_of_them(int seed, int workers)
    {
        using MemoryServer server = Phones.Start(Routes("""modparam("dialog", "default_timeout", 600)"""), workers);
        var random = new Random(seed);
        for (int i = 0; i < 200; i++)
        {
            var call = new TrackedCall(server, $"call{i}", $"user{i % 3}");
            for (int steps = random.Next(6); steps > 0; steps--)
            {
                string callId = $"call{i}";
                Action[] choices =
                [
                    () => server.Answer(call.Invite, "180 Ringing"),
                    () => server.Answer(call.Invite, "486 Busy"),
                    () => call.Answer(server),
                    () => call.Answer(server),
                    () => call.Send(server, "ACK"),
                    () => call.Send(server, "BYE"),
                    () => server.Send(Phones.Caller, Phones.Request("CANCEL", callId)),
                    () => Record.Exception(() => server.Call("dlg.terminate_dlg", callId, "a", "b")),
                    () => server.Wait(random.Next(8000)),
                ];
                choices[random.Next(choices.Length)]();
            }
        }

        server.Wait(700_000);

        Assert.Equal(0, DialogTable.Of(server.Server).Count);
        Assert.Equal((0, 0), (server.Count("active_dialogs"), server.Count("early_dialogs")));
        Assert.Equal("0", $"{server.Call("dlg.profile_get_size", "user")}");
        Assert.Equal(200, server.Count("processed_dialogs"));
        Assert.DoesNotContain(server.Log, entry => entry.Level == LogLevel.Bug);
    }

    [Fact]
    public void A_retransmitted_INVITE_counts_once()
    {
        using MemoryServer server = Phones.Start(Routes());
        _ = new TrackedCall(server, "call");

        server.Send(Phones.Caller, Phones.Request("INVITE", "call", more: "Contact: <sip:alice@127.0.0.2>"));

        Assert.Equal("1", $"{server.Call("dlg.profile_get_size", "user", "bob")}");
    }

    [Fact]
    public void A_call_without_an_ACK_ends_10_seconds_after_noack_timeout()
    {
        using MemoryServer server = Phones.Start(Routes("""modparam("dialog", "noack_timeout", 20)""") + SaysEnd);
        new TrackedCall(server, "silent").Answer(server);
        Establish(server, "sound");

        server.Wait(29_000);
        Assert.Empty(server.TakeSaid());
        server.Wait(3000);

        Assert.Equal(["end silent"], server.TakeSaid());
    }

    [Fact]
    public void A_call_that_rings_past_early_timeout_is_forgotten()
    {
        using MemoryServer server = Phones.Start(Routes("""modparam("dialog", "early_timeout", 20)"""));
        server.Answer(new TrackedCall(server, "call").Invite, "180 Ringing");

        server.Wait(19_000);
        Assert.Equal(1, server.Count("early_dialogs"));
        server.Wait(3000);

        Assert.Equal((0, "0"), (server.Count("early_dialogs"), $"{server.Call("dlg.profile_get_size", "user")}"));
    }

    [Fact]
    public void An_end_route_that_waits_holds_up_its_own_BYE_only()
    {
        using MemoryServer server = Phones.Start(
            Routes(within: """if ($rm == "BYE") probe_say("$ci $avp(x)");""")
            + """event_route[dialog:end] { if ($ci == "slow") probe_wait(1000); $avp(x) = "set"; }""");
        (TrackedCall slow, TrackedCall quick) = (Establish(server, "slow"), Establish(server, "quick"));

        slow.Send(server, "BYE");
        quick.Send(server, "BYE");
        Assert.Equal(["quick set"], server.TakeSaid());
        server.Wait(1000);

        Assert.Equal(["slow set"], server.TakeSaid());
    }

    [Fact]
    public void A_profile_s_time_out_reaches_the_calls_of_every_worker()
    {
        const string Cut = """if ($rU == "admin") dlg_set_timeout_by_profile("user", "bob", "5");""";
        using MemoryServer server = Phones.Start(Routes("""modparam("dialog", "send_bye", 1)""", Cut), workers: 4);
        for (int i = 0; i < 12; i++)
        {
            Establish(server, $"call{i}", i < 8 ? "bob" : "carol");
        }

        Establish(server, "order", "admin");
        server.Wait(5100);

        Assert.Equal(16, server.TakeKinds().Count(kind => kind == "BYE"));
    }

    [Fact]
    public void Calls_go_on_under_a_reloaded_config_whose_routes_end_them()
    {
        using var rig = Reloading.Start(Routes("""modparam("dialog", "default_timeout", 100)"""), workers: 2);
        MemoryServer server = rig.Server;
        TrackedCall first = Establish(server, "first");
        Establish(server, "second");
        var ringing = new TrackedCall(server, "third");

        rig.Reload(Routes() + """event_route[dialog:end] { probe_say("end $dlg(callid) $dlg_var(user)"); }""");
        ringing.Answer(server);
        Assert.Equal((3, "3"), (server.Count("active_dialogs"), $"{server.Call("dlg.profile_get_size", "user", "bob")}"));
        first.HangUp(server);
        ringing.HangUp(server);
        server.Wait(101_000);

        Assert.Equal(["end first bob", "end third bob", "end second bob"], server.TakeSaid());
    }

    [Fact]
    public void A_drain_does_not_wait_for_a_call_that_the_proxy_has_ended()
    {
        using MemoryServer server = Phones.Start(Routes(), workers: 4);
        Establish(server, "call");
        Assert.Equal(1, server.Count("calls_in_progress"));
        var dialog = (RpcStruct)((RpcArray)server.Call("dlg.list")).Items.Single();

        server.Call("dlg.end_dlg", dialog.Members[0].Value, dialog.Members[1].Value, "Reason: X");
        SentDatagram[] byes = server.TakeSent();
        server.Answer(byes[0], "200 OK");

        Assert.All(byes, bye => Assert.EndsWith("\r\nReason: X\r\n\r\n", bye.Text));
        Assert.Equal((2, 0, 0), (byes.Length, server.Count("calls_in_progress"), server.Count("active_dialogs")));
    }

    [Theory]
    [InlineData("caller", Phones.Callee, "To: <sip:bob@example.test>;tag=b")]
    [InlineData("callee", Phones.Caller, "To: <sip:alice@example.test>;tag=a")]
    public void A_REFER_goes_to_the_party_that_stays(string side, string destination, string to)
    {
        using MemoryServer server = Phones.Start(
            Routes(within: $$"""if ($rm == "INFO") { dlg_refer("{{side}}", "sip:x@y"); exit; }"""));

        Establish(server, "call").Send(server, "INFO");

        SentDatagram refer = server.Take("REFER");
        Assert.Equal(destination, $"{refer.To}");
        Assert.Contains($"\r\n{to}\r\n", refer.Text);
        Assert.Contains("\r\nRefer-To: sip:x@y\r\n", refer.Text);
    }

    [Theory]
    [InlineData("""dlg_req_within("all", "INFO", "X-A: $var(evil)\r\n");""")]
    [InlineData("""dlg_req_within("all", "INFO", "$var(evil)", "body");""")]
    [InlineData("""dlg_refer("caller", "$var(evil)");""")]
    [InlineData("""dlg_bridge("sip:a@127.0.0.3", "$var(evil)", "");""")]
    public void A_caller_s_line_end_starts_no_header_in_the_proxy_s_request(string statement)
    {
        using MemoryServer server = Phones.Start(
            Routes(within: $$"""if ($rm == "INFO") { $var(evil) = $(hdr(X){s.unescape.user}); {{statement}} exit; }"""));

        Establish(server, "call").Send(server, "INFO", "X: a%0D%0AX-Injected:%201");
        SentDatagram[] sent = server.TakeSent();
        Array.ForEach(sent, request => server.Answer(request, "200 OK"));

        Assert.DoesNotContain("X-Injected", string.Concat(sent.Concat(server.TakeSent()).Select(each => each.Text)));
        Assert.NotEmpty(server.TakeSaid());
    }

    [Fact]
    public void A_raised_CSeq_holds_for_later_requests_and_never_shows_to_the_caller()
    {
        using MemoryServer server = Phones.Start(
            Routes("""modparam("dialog", "track_cseq_updates", 1)""", """$dlg_var(cseq_diff) = "2";"""));
        static string CSeqOf(SentDatagram message) => Regex.Match(message.Text, @"CSeq: (\d+)").Groups[1].Value;

        var call = new TrackedCall(server, "call");
        call.Send(server, "PRACK", "RAck: 7 1 INVITE");
        SentDatagram prack = server.Take("PRACK");
        server.Answer(prack, "200 OK");
        Assert.Equal(("3", "4", "2"), (CSeqOf(call.Invite), CSeqOf(prack), CSeqOf(server.Take("200"))));
        Assert.Contains("RAck: 7 3 INVITE", prack.Text);

        // The second 2xx comes after its transaction has gone.
        call.Answer(server);
        server.Wait(10_000);
        call.Answer(server);
        Assert.Equal(["1", "1"], server.TakeSent().Select(CSeqOf));
        server.Call("dlg.terminate_dlg", "call", "a", "b");
        Assert.Equal(["101", "105"], server.TakeSent().Select(CSeqOf));
    }

    [Fact]
    public void A_look_at_another_call_does_not_lend_its_raised_CSeq()
    {
        using MemoryServer server = Phones.Start(Routes(
            """modparam("dialog", "track_cseq_updates", 1)""",
            """if ($ci == "raised") $dlg_var(cseq_diff) = "2"; else if (dlg_get("raised", "a", "b")) probe_say("found");"""));
        Establish(server, "raised");

        var call = new TrackedCall(server, "plain");

        Assert.Equal(["found"], server.TakeSaid());
        Assert.Contains("\r\nCSeq: 1 INVITE\r\n", call.Invite.Text);
    }

    [Fact]
    public void A_dialog_takes_a_limited_number_of_variables_and_profiles()
    {
        using MemoryServer server = Phones.Start(Routes(
            "max_while_loops=1000",
            """
            $var(i) = 0;
            while (dlg_set_var("$ci", "$ft", "", "v$var(i)", "x")) { $var(i) = $var(i) + 1; }
            while (set_dlg_profile("user", "x")) { $var(i) = $var(i) + 1000; }
            probe_say("$var(i)");
            """));

        _ = new TrackedCall(server, "call");

        Assert.Equal($"{VariableList.MaxItems - 1 + (1000 * (Membership.MaxPerDialog - 1))}", server.TakeSaid()[^1]);
    }

    [Fact]
    public void One_Call_ID_has_a_limited_number_of_dialogs_and_further_calls_pass_untracked()
    {
        using MemoryServer server = Phones.Start(Routes());
        for (int i = 0; i <= DialogTable.MaxPerCall; i++)
        {
            string invite = Phones.Request("INVITE", "same", cseq: i + 1, more: "Contact: <sip:alice@127.0.0.2>");
            server.Send(Phones.Caller, invite.Replace("tag=a", $"tag=a{i}", StringComparison.Ordinal));
        }

        Assert.Equal(DialogTable.MaxPerCall + 1, server.TakeKinds().Count(kind => kind == "INVITE"));
        Assert.Equal(DialogTable.MaxPerCall, DialogTable.Of(server.Server).Count);
    }

    [Fact]
    public void Numbers_keep_to_h_id_start_and_h_id_step()
    {
        using MemoryServer server = Phones.Start(Routes("""
            modparam("dialog", "h_id_start", 3)
            modparam("dialog", "h_id_step", 10)
            """));
        Establish(server, "one");
        Establish(server, "two");

        Assert.Equal([3u, 3u], DialogTable.Of(server.Server).All().Select(dialog => dialog.Id.Number % 10));
    }

    [Theory]
    [InlineData(0, 0, "duration=3;")]
    [InlineData(0, 1, "duration=3.750;")]
    [InlineData(1, 2, "duration=2.500000;")]
    public void A_call_record_is_logged_with_the_duration_asked_for(int startsWithAnswer, int precision, string duration)
    {
        using MemoryServer server = Phones.Start(Routes($"""
            loadmodule "acc"
            modparam("acc", "cdr_enable", 1)
            modparam("acc", "log_level", -1)
            modparam("acc", "cdr_start_on_confirmed", {startsWithAnswer})
            modparam("acc", "cdr_duration_mode", {precision})
            modparam("acc", "cdr_extra", "user=$dlg_var(user);method=$rm")
            """));
        var call = new TrackedCall(server, "call");
        server.Answer(call.Invite, "180 Ringing");
        server.Wait(1250);
        call.Answer(server);
        server.Wait(2500);

        call.HangUp(server);
        server.Wait(60_000);

        string line = Assert.Single(server.TakeSaid());
        Assert.Matches($@"^start_time=[\d.]+; end_time=[\d.]+; {duration} user=bob; method=BYE$", line);
    }
}
