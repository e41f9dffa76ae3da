using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>
/// A function that waits parks its run: its call's messages and timers wait for it, and no other call does.
/// </summary>
public sealed class ParkingTests
{
    private const string Park = """probe_say("parks"); probe_wait(100); probe_say("goes on");""";
    private const string ParkForSlow = $$"""if ($ci == "slow") { {{Park}} }""";

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_request_route_parks_while_other_calls_pass(int workers)
    {
        using MemoryServer server = Start($$"""request_route { {{ParkForSlow}} t_relay(); }""", workers);

        server.Send(Caller, Request("INVITE", "slow"));
        server.Send(Caller, Request("MESSAGE", "quick"));
        Assert.Equal(["MESSAGE"], server.TakeKinds());

        server.Wait(100);
        Assert.Equal(["100", "INVITE"], server.TakeKinds());
        Assert.Equal(["parks", "goes on"], server.TakeSaid());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_retransmission_and_a_cancel_wait_behind_their_invite(int workers)
    {
        using MemoryServer server = Start(
            """request_route { probe_say("$rm"); t_check_trans(); if ($rm == "INVITE") probe_wait(100); t_relay(); }""",
            workers);

        server.Send(Caller, Request("INVITE", "slow"));
        server.Send(Caller, Request("INVITE", "slow"));
        server.Send(Caller, Request("CANCEL", "slow"));
        Assert.Equal(["INVITE"], server.TakeSaid());

        server.Wait(100);
        Assert.Equal(["INVITE", "CANCEL"], server.TakeSaid());
        Assert.Equal(["100", "INVITE", "100", "200"], server.TakeKinds());
    }

    [Fact]
    public void Requests_of_one_call_leave_in_their_order_however_long_each_waits()
    {
        using MemoryServer server =
            Start("""request_route { $var(ms) = 60 - 10 * $cs; probe_wait($var(ms)); forward(); }""");

        foreach (int cseq in Enumerable.Range(1, 5))
        {
            server.Send(Caller, Request("INFO", "call", cseq, uri: $"sip:{cseq}@{Callee}"));
        }

        server.Wait(200);
        Assert.Equal("12345", string.Concat(server.TakeSent().Select(sent => sent.FirstLine["INFO sip:".Length])));
    }

    [Fact]
    public void A_parked_run_keeps_its_message_edits_and_variables()
    {
        using MemoryServer server = Start("""
            request_route {
                $var(mine) = $ci;
                $avp(mine) = $ci;
                $rU = $ci;
                route(WAIT);
                probe_say("$ci $var(mine) $avp(mine) $rU $rc");
            }
            route[WAIT] { probe_wait(100); return 7; }
            """);

        server.Send(Caller, Request("INVITE", "first"));
        server.Send(Caller, Request("INVITE", "other"));
        server.Wait(100);

        Assert.Equal(["first first first first 7", "other other other other 7"], server.TakeSaid().Order());
    }

    [Theory]
    [InlineData("""request_route { t_on_branch("X"); t_relay(); } branch_route[X] { PARK }""")]
    [InlineData("""request_route { t_relay(); } onsend_route { PARK }""")]
    [InlineData("""request_route { forward(); } onsend_route { PARK }""")]
    [InlineData("""request_route { t_relay(); } event_route[core:pre-routing] { PARK }""")]
    public void A_route_on_the_way_out_holds_its_request_and_the_next(string routes)
    {
        using MemoryServer server = Start(routes.Replace("PARK", $$"""if ($rm == "MESSAGE") { {{Park}} }"""));

        server.Send(Caller, Request("MESSAGE", "slow"));
        server.Send(Caller, Request("INFO", "slow", cseq: 2));
        server.Send(Caller, Request("OPTIONS", "quick"));
        Assert.Equal(["OPTIONS"], server.TakeKinds());

        server.Wait(100);
        Assert.Equal(["MESSAGE", "INFO"], server.TakeKinds());
        Assert.Equal(["parks", "goes on"], server.TakeSaid());
    }

    [Theory]
    [InlineData("""request_route { t_on_reply("X"); t_relay(); } onreply_route[X] { PARK }""")]
    [InlineData("""request_route { t_relay(); } reply_route { PARK }""")]
    [InlineData("""request_route { forward(); } reply_route { PARK }""")]
    public void A_reply_route_holds_the_answer_behind_the_ringing(string routes)
    {
        using MemoryServer server = Start(routes.Replace("PARK", $$"""if ($rs == "180") { {{Park}} }"""), workers: 4);
        server.Send(Caller, Request("INVITE", "slow"));
        SentDatagram invite = server.Take("INVITE");

        server.Answer(invite, "180 Ringing");
        server.Answer(invite, "200 OK");
        Assert.Empty(server.TakeSent());

        server.Wait(100);
        Assert.Equal(["180", "200"], server.TakeKinds());
        Assert.Equal(["parks", "goes on"], server.TakeSaid());
    }

    [Theory]
    [InlineData("t_on_failure", "failure_route[X]")]
    [InlineData("t_on_branch_failure", "event_route[tm:branch-failure:X]")]
    public void A_failure_route_parks_and_then_forks(string arm, string route)
    {
        using MemoryServer server = Start($$"""
            request_route { {{arm}}("X"); t_relay(); }
            {{route}} { {{Park}} $ru = "sip:voicemail@127.0.0.4"; t_relay(); }
            """);
        server.Send(Caller, Request("INVITE", "slow"));

        server.Answer(server.Take("INVITE"), "486 Busy Here");
        Assert.Equal(["ACK"], server.TakeKinds());

        server.Wait(100);
        Assert.Equal("INVITE sip:voicemail@127.0.0.4 SIP/2.0", Assert.Single(server.TakeSent()).FirstLine);
        Assert.Equal(["parks", "goes on"], server.TakeSaid());
    }

    [Fact]
    public void A_timeout_waits_for_the_parked_answer_that_came_before_it()
    {
        using MemoryServer server = Start("""
            request_route { t_set_fr(50, 50); t_on_reply("X"); t_relay(); }
            reply_route { probe_wait(100); }
            onreply_route[X] { probe_say("$rs"); }
            """);
        server.Send(Caller, Request("INVITE", "slow"));

        server.Answer(server.Take("INVITE"), "200 OK");
        server.Wait(300);

        Assert.Equal(["200"], server.TakeKinds());
    }

    [Fact]
    public void A_continued_route_parks()
    {
        using MemoryServer server = Start($$"""
            request_route { t_suspend(); t_continue("$T(id_index)", "$T(id_label)", "X"); }
            route[X] { {{Park}} t_relay(); }
            """);

        server.Send(Caller, Request("MESSAGE", "slow"));
        Assert.Empty(server.TakeSent());

        server.Wait(100);
        Assert.Equal(["MESSAGE"], server.TakeKinds());
    }

    [Fact]
    public void The_route_of_a_local_request_parks()
    {
        using MemoryServer server = Start($$"""
            request_route {
                t_uac_send("OPTIONS", "sip:{{Callee}}", "", "", "From: <sip:a@b>\r\nTo: <sip:c@d>\r\n", "");
                sl_send_reply(200, "OK");
            }
            event_route[tm:local-request] { {{Park}} }
            """);

        server.Send(Caller, Request("MESSAGE", "slow"));
        Assert.Empty(server.TakeSent());

        server.Wait(100);
        Assert.Equal(["OPTIONS", "200"], server.TakeKinds());
    }

    [Fact]
    public void A_start_up_route_parks_and_messages_wait_for_it()
    {
        using MemoryServer server = Start($$"""
            request_route { probe_say("request"); }
            event_route[core:worker-one-init] { {{Park}} }
            """);

        server.Send(Caller, Request("MESSAGE", "early"));
        server.Wait(100);

        Assert.Equal(["parks", "goes on", "request"], server.TakeSaid());
    }

    [Fact]
    public void A_call_that_floods_its_queue_loses_only_its_own_messages()
    {
        using MemoryServer server =
            Start("""request_route { if ($cs == 1 && $ci == "slow") probe_wait(100); forward(); }""");

        foreach (int cseq in Enumerable.Range(1, CallGate.MaxWaitingPerCall + 11))
        {
            server.Send(Caller, Request("INFO", "slow", cseq));
        }

        server.Send(Caller, Request("OPTIONS", "quick"));
        Assert.Equal(["OPTIONS"], server.TakeKinds());
        server.Wait(100);
        Assert.Equal(CallGate.MaxWaitingPerCall + 1, server.TakeSent().Length);
        Assert.Equal(10, server.Count("drop_overload"));
    }

    [Fact]
    public void New_calls_get_503_while_too_many_runs_are_parked()
    {
        using MemoryServer server = Start("request_route { probe_wait(100); }");

        foreach (int call in Enumerable.Range(0, CallGate.MaxParked + 1))
        {
            server.Send(Caller, Request("INVITE", $"call{call}"));
        }

        Assert.Equal(["503"], server.TakeKinds());
    }
}
