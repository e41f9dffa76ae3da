using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>Transactions end under the program that began them, and what modules keep outlives every program.</summary>
public sealed class ProgramSwapTests
{
    private const string Bob = "sip:bob@example.test";

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_ringing_call_and_the_registrations_outlive_the_program(int workers)
    {
        using MemoryServer server = Start(Routes("old"), workers);
        server.Send(
            Caller, Request("REGISTER", "register", uri: "sip:example.test", more: $"Contact: <sip:bob@{Callee}>"));
        server.Take("200");
        server.Send(Caller, Request("INVITE", "ringing", uri: Bob));
        SentDatagram invite = server.Take("INVITE");
        server.Answer(invite, "180 Ringing");
        server.Take("180");
        server.TakeSaid();

        server.Load(Config(Routes("new")));

        server.Answer(invite, "200 OK");
        Assert.Equal(["200"], server.TakeKinds());
        Assert.Equal(["old reply 200"], server.TakeSaid());

        server.Send(Caller, Request("BYE", "ringing", cseq: 2, uri: Bob));
        server.Answer(server.Take("BYE"), "200 OK");
        Assert.Equal(["200"], server.TakeKinds());
        Assert.Equal(["new request BYE", "new reply 200"], server.TakeSaid());

        server.Send(Caller, Request("INVITE", "later", uri: Bob));
        Assert.Equal($"INVITE sip:bob@{Callee} SIP/2.0", server.Take("INVITE").FirstLine);
    }

    [Fact]
    public void The_new_program_absorbs_retransmissions_and_cancels_for_the_old()
    {
        using MemoryServer server = Start(Routes("old"));
        server.Send(Caller, Request("INVITE", "call"));
        SentDatagram invite = server.Take("INVITE");
        server.Answer(invite, "180 Ringing");
        server.TakeSent();

        server.Load(Config(Routes("new")));

        server.Send(Caller, Request("INVITE", "call"));
        Assert.Equal(["180"], server.TakeKinds());
        server.Send(Caller, Request("CANCEL", "call"));
        Assert.Equal(["CANCEL", "200"], server.TakeKinds());
        server.TakeSaid();
        server.Answer(invite, "487 Request Terminated");
        Assert.Equal(["ACK", "487"], server.TakeKinds());
        Assert.Equal(["old reply 487", "old failure 487"], server.TakeSaid());
    }

    [Fact]
    public void A_timeout_runs_the_failure_route_of_the_old_program()
    {
        using MemoryServer server = Start(Routes("old"));
        server.Send(Caller, Request("MESSAGE", "call"));
        server.TakeSaid();

        server.Load(Config(Routes("new")));
        server.Wait(31_000);

        Assert.Equal(["old failure 408"], server.TakeSaid());
        Assert.Equal("408", server.TakeKinds()[^1]);
    }

    [Fact]
    public void A_parked_run_ends_under_the_old_program()
    {
        using MemoryServer server = Start("""request_route { probe_wait(100); probe_say("old"); t_relay(); }""");
        server.Send(Caller, Request("MESSAGE", "call"));

        server.Load(Config("""request_route { probe_say("new"); }"""));
        server.Wait(100);
        server.Answer(server.Take("MESSAGE"), "202 Accepted");

        Assert.Equal(["old"], server.TakeSaid());
        Assert.Equal(["202"], server.TakeKinds());
    }

    [Fact]
    public void A_suspended_request_goes_on_in_the_route_of_the_old_program()
    {
        static string Suspending(string name) => $$"""
            request_route {
                if ($rm == "INFO") { t_continue("$shv(index)", "$shv(label)", "GO"); exit; }
                t_suspend();
                $shv(index) = $T(id_index);
                $shv(label) = $T(id_label);
            }
            route[GO] { probe_say("{{name}}"); t_relay(); }
            """;
        using MemoryServer server = Start(Suspending("old"));
        server.Send(Caller, Request("MESSAGE", "call"));

        server.Load(Config(Suspending("new")));
        server.Send(Caller, Request("INFO", "other"));

        Assert.Equal(["old"], server.TakeSaid());
        Assert.Equal(["MESSAGE"], server.TakeKinds());
    }

    [Fact]
    public void A_route_that_the_new_program_names_for_an_old_transaction_is_the_old_program_s()
    {
        static string Forking(string name) => $$"""
            {{(name == "new" ? "route[PAD] { $var(a) = 1; $var(b) = 2; }" : "")}}
            request_route {
                if (t_lookup_request()) { t_on_reply("R"); exit; }
                t_on_failure("F");
                t_relay();
            }
            onreply_route[R] { probe_say("{{name}} reply"); }
            failure_route[F] { $ru = "sip:carol@{{Callee}}"; t_relay(); }
            """;
        using MemoryServer server = Start(Forking("old"));
        server.Send(Caller, Request("MESSAGE", "call"));
        SentDatagram first = server.Take("MESSAGE");

        server.Load(Config(Forking("new")));
        server.Send(Caller, Request("MESSAGE", "call"));
        server.Answer(first, "486 Busy Here");
        server.TakeSaid();
        server.Answer(server.Take("MESSAGE"), "200 OK");

        Assert.Equal(["old reply"], server.TakeSaid());
    }

    private static string Routes(string name) => $$"""
        request_route {
            probe_say("{{name}} request $rm");
            if ($rm == "REGISTER") { save("location"); exit; }
            t_check_trans();
            lookup("location");
            t_on_reply("R");
            t_on_failure("F");
            t_relay();
        }
        onreply_route[R] { probe_say("{{name}} reply $rs"); }
        failure_route[F] { probe_say("{{name}} failure $T_reply_code"); }
        """;
}
