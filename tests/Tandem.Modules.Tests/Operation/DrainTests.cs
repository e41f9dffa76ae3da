using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Operation;

public sealed class DrainTests : IDisposable
{
    private const string Stateful = "request_route { record_route(); t_relay(); }";
    private const string Stateless = "request_route { record_route(); forward(); }";

    private MemoryServer _server;
    private bool _hasStopped;

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("INVITE")]
    [InlineData("OPTIONS")]
    [InlineData("REGISTER")]
    public void A_new_request_gets_503_until_the_drain_is_cancelled(string method)
    {
        Run(Stateful);
        _server.Call("core.drain", 0, 7);

        _server.Send(Caller, Request(method, "refused"));
        SentDatagram refusal = Assert.Single(_server.TakeSent());
        Assert.Equal("503", refusal.Kind());
        Assert.Contains("\r\nRetry-After: 7\r\n", refusal.Text);
        Assert.Equal((true, false, 1), (_server.Server.IsDraining, _server.Server.IsReady, _server.Count("drop_draining")));

        _server.Call("core.drain_cancel");
        string to = refusal.Text.Split("\r\n").Single(line => line.StartsWith("To:", StringComparison.Ordinal));
        _server.Send(Caller, Request("ACK", "refused").Replace("To: <sip:bob@example.test>", to, StringComparison.Ordinal));
        Assert.Empty(_server.TakeSent());
        _server.Send(Caller, Request(method, "served"));
        Assert.Contains(method, _server.TakeKinds());
        Assert.False(StopsWithin(60_000));
        Assert.True(_server.Server.IsReady);
    }

    [Theory]
    [InlineData(Stateful, 1)]
    [InlineData(Stateful, 4)]
    [InlineData(Stateless, 4)]
    public void A_call_is_waited_for_from_its_INVITE_to_the_answer_of_its_BYE(string routes, int workers)
    {
        Run(routes, workers);
        SentDatagram invite = Invite("call");
        _server.Answer(invite, "180 Ringing");
        _server.Call("core.drain");
        Assert.False(StopsWithin(20_000));

        _server.TakeSent();
        _server.Send(Caller, Request("INVITE", "call"));
        Assert.DoesNotContain("503", _server.TakeKinds());
        _server.Answer(invite, "200 OK");
        Assert.False(StopsWithin(3_600_000));
        Assert.Equal(1, _server.Count("calls_in_progress"));

        _server.Send(Caller, InCall("BYE", "call", 2));
        Assert.False(StopsWithin(200));
        _server.Answer(_server.Take("BYE"), "200 OK");
        Assert.Equal(["200"], _server.TakeKinds());

        // A copy of the 2xx that has crossed the BYE begins no call.
        _server.Answer(invite, "200 OK");
        Assert.True(StopsWithin(1000));
    }

    [Theory]
    [InlineData(Stateful, "486 Busy Here")]
    [InlineData(Stateless, "486 Busy Here")]
    [InlineData("request_route { t_relay(); }", "200 OK")]
    [InlineData("request_route { record_route(); remove_record_route(); t_relay(); }", "200 OK")]
    public void A_call_that_fails_or_does_not_come_back_here_is_not_waited_for(string routes, string status)
    {
        Run(routes);
        _server.Answer(Invite("call"), status);
        _server.Send(Caller, InCall("ACK", "call", 1));

        _server.Call("core.drain");

        Assert.True(StopsWithin(1000));
    }

    [Fact]
    public void A_call_that_was_record_routed_in_a_branch_route_counts()
    {
        Run("request_route { t_on_branch(\"B\"); t_relay(); } branch_route[B] { record_route(); }");

        _server.Answer(Invite("call"), "200 OK");

        Assert.Equal(1, _server.Server.CallsInProgress);
    }

    [Fact]
    public void A_ringing_call_can_be_cancelled()
    {
        Run(Stateful);
        _server.Answer(Invite("call"), "180 Ringing");
        _server.Call("core.drain");
        _server.TakeSent();

        _server.Send(Caller, Request("CANCEL", "call"));

        Assert.Equal(["CANCEL", "200"], _server.TakeKinds());
    }

    [Fact]
    public void A_call_whose_BYE_is_lost_expires_unless_its_session_is_refreshed()
    {
        Run(Stateful);
        _server.Answer(Invite("lost"), "200 OK");
        _server.Answer(Invite("refreshed"), "200 OK");
        _server.Wait((int)CallTable.Lifetime / 2);

        _server.Send(Caller, InCall("UPDATE", "refreshed", 2));
        _server.Wait(((int)CallTable.Lifetime / 2) + 61_000);
        Assert.Equal(1, _server.Server.CallsInProgress);

        _server.Wait((int)CallTable.Lifetime / 2);
        Assert.Equal(0, _server.Server.CallsInProgress);
    }

    [Fact]
    public void The_timeout_ends_a_drain_and_the_log_says_what_is_cut()
    {
        Run(Stateful);
        _server.Answer(Invite("call"), "200 OK");

        var status = (RpcStruct)_server.Call("core.drain", 10);

        Assert.Equal(
            ["draining=1", "calls=1", "requests=0", "seconds_left=10"], status.Select(each => $"{each.Name}={each.Value}"));
        Assert.False(StopsWithin(9_900));
        Assert.True(StopsWithin(400));
        Assert.Contains("time is up, with 1 call and 0 requests in progress", _server.Log[^1].Text);
    }

    [Fact]
    public void A_parked_run_is_waited_for_and_a_reload_does_not_end_the_drain()
    {
        Run("request_route { probe_wait(5000); }");
        _server.Send(Caller, Request("MESSAGE", "call"));
        _server.Call("core.drain");

        _server.Call("core.reload");

        Assert.False(StopsWithin(4900));
        Assert.True(StopsWithin(1000));
    }

    [Fact]
    public void The_server_s_own_requests_are_not_waited_for()
    {
        Run(Stateful);
        const string Headers = "From: <sip:a@a.test>\r\nTo: <sip:b@b.test>\r\n";
        _server.Call("tm.t_uac_start", "OPTIONS", $"sip:{Callee}", ".", ".", Headers);
        Assert.Equal(["OPTIONS"], _server.TakeKinds());

        _server.Call("core.drain");

        Assert.True(StopsWithin(1000));
    }

    private static string InCall(string method, string callId, int cseq) => Request(method, callId, cseq)
        .Replace("To: <sip:bob@example.test>", "To: <sip:bob@example.test>;tag=b", StringComparison.Ordinal);

    private void Run(string routes, int workers = 1)
    {
        _server = Start(routes, workers);
        _server.Server.RequestStop = () => _hasStopped = true;
    }

    private SentDatagram Invite(string callId)
    {
        _server.Send(Caller, Request("INVITE", callId));
        return _server.Take("INVITE");
    }

    private bool StopsWithin(int milliseconds)
    {
        _server.Wait(milliseconds);
        return _hasStopped;
    }
}
