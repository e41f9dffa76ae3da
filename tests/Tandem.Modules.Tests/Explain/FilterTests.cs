using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;
using Tandem.Proxy.Tracing;

namespace Tandem.Modules.Tests.Explain;

public sealed class FilterTests : IDisposable
{
    private const string Relay = "request_route { t_relay(); }";

    private readonly Stories _stories = new();

    private MemoryServer Server => _stories.Server;

    [Theory]
    [InlineData("*", true)]
    [InlineData("c@192.0.2.9", true)]
    [InlineData("C@192.0.2.9", false)]
    [InlineData("4930123", true)]
    [InlineData("+4930123", true)]
    [InlineData(" 4930123 ", true)]
    [InlineData("493012", false)]
    [InlineData("+49*", true)]
    [InlineData("*0123", true)]
    [InlineData("*301*", true)]
    [InlineData("+33*", false)]
    [InlineData("alice", true)]
    [InlineData("sip:bob@EXAMPLE.test", true)]
    [InlineData("bob@example.org", false)]
    [InlineData("example.test", true)]
    [InlineData("127.0.0.2", true)]
    [InlineData("127.0.0.2:5070", true)]
    [InlineData("127.0.0.2:5071", false)]
    [InlineData("127.0.0.0/30", true)]
    [InlineData("127.0.0.3", true)]
    [InlineData("127.0.0.4", false)]
    [InlineData("::1", false)]
    public void A_filter_is_a_call_id_a_number_or_an_address(string filter, bool picks)
    {
        _stories.Load(Relay, filter: filter);

        _stories.Invite("c@192.0.2.9", $"sip:+4930123;npdi@{Phones.Callee}");

        Assert.Equal(picks ? ["c@192.0.2.9"] : [], _stories.Recorded);
    }

    [Fact]
    public void Another_call_allocates_no_more_while_a_filter_is_set()
    {
        long Allocated(string name)
        {
            byte[][] requests = [.. Enumerable.Range(100, 200).Select(call => System.Text.Encoding.ASCII.GetBytes(
                Phones.Request("OPTIONS", $"{name}{call}").ReplaceLineEndings("\r\n") + "\r\n"))];
            (Endpoint from, Endpoint to) = (Endpoint.Parse(Phones.Caller), Endpoint.Parse("127.0.0.1:5060"));
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (byte[] request in requests)
            {
                Server.Inject(from, to, request);
            }

            long spent = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.Equal(requests.Length, Server.TakeSent().Length);
            return spent;
        }

        _stories.Load("""request_route { if ($rU == "bob") { forward(); } }""", filter: null);
        Allocated("a");
        long without = Allocated("b");
        Server.Call("trace.start", "carol");
        Server.Call("trace.start", "192.0.2.0/24");
        _stories.Invite("traced", "sip:carol@127.0.0.1");
        Allocated("c");

        Assert.InRange(Allocated("d"), 0, without);
        Assert.Equal(["traced"], _stories.Recorded);
    }

    [Fact]
    public void A_filter_ends_by_itself_and_what_it_recorded_stays()
    {
        _stories.Load(Relay, filter: null);
        Server.Call("trace.start", "bob", 10);
        Server.Call("trace.start", "bob", 1);
        Server.Wait(9000);
        _stories.Invite("early");
        Server.Wait(1000);
        _stories.Invite("late");

        Assert.Equal(["early"], _stories.Recorded);
        Assert.False(Server.Server.Traces.IsOn);
    }

    [Fact]
    public void A_wide_filter_takes_a_sample_and_keeps_the_newest()
    {
        _stories.Load("request_route { exit; }");

        for (int second = 0; second < 11; second++)
        {
            Enumerable.Range(0, 30).ToList().ForEach(call => _stories.Invite($"{second}-{call}"));
            Server.Wait(1000);
        }

        Assert.Equal(CallTracer.MaxCalls, _stories.Recorded.Length);
        Assert.Equal(("1-0", "10-19"), (_stories.Recorded[0], _stories.Recorded[^1]));
    }

    [Fact]
    public void A_call_that_is_too_long_is_cut_and_still_routed()
    {
        _stories.Load("""
            max_while_loops=0
            request_route { $var(i) = 0; while ($var(i) < 100000) { $var(i) = $var(i) + 1; } t_relay(); }
            """);

        _stories.Invite();

        Assert.Contains("INVITE", Server.TakeKinds());
        Assert.Contains("The rest was not recorded: a call's trace holds 1024 KB.", _stories.Tell());
    }

    [Fact]
    public void A_trace_outlasts_a_reload_and_shows_the_script_that_ran()
    {
        _stories.Load("""request_route { sl_send_reply(404, "Old"); }""");
        _stories.Invite();
        _stories.Load("""request_route { sl_send_reply(404, "New"); }""", filter: null);
        _stories.Invite("d");

        Assert.Contains("""sl_send_reply(404, "Old")""", _stories.Tell());
        Assert.Contains("""sl_send_reply(404, "New")""", _stories.Tell("d"));
    }

    [Fact]
    public void The_list_has_the_answer_to_the_request_that_came_again_with_credentials()
    {
        _stories.Load("""request_route { if ($cs == "1") { sl_send_reply(407, "Who"); } else { t_relay(); } }""");
        _stories.Invite();
        string challenged = Stories.Flatten(Server.Call("trace.list"));
        Server.Send(Phones.Caller, Phones.Request("INVITE", "c", cseq: 2));
        string pending = Stories.Flatten(Server.Call("trace.list"));
        Server.Answer(Server.Take("INVITE"), "486 Busy Here");

        Assert.EndsWith("status=407", challenged);
        Assert.EndsWith("status=0", pending);
        Assert.EndsWith("status=486", Stories.Flatten(Server.Call("trace.list", "alice")));
        Assert.Empty(Stories.Flatten(Server.Call("trace.list", "carol")));
    }

    [Theory]
    [InlineData("trace.start", " ", "a filter is a Call-ID, a number, an address or `*`, of at most 512 characters")]
    [InlineData("trace.start", "one-more", "there are 32 filters already; end one with trace.stop")]
    [InlineData("trace.stop", "carol", "there is no filter `carol`")]
    [InlineData("trace.get", "x", "no call `x` is recorded; trace.list shows those that are")]
    public void A_command_that_cannot_be_done_says_why(string command, string argument, string fault)
    {
        _stories.Load(Relay, filter: null);
        Enumerable.Range(0, CallTracer.MaxFilters).ToList().ForEach(number => Server.Call("trace.start", $"{number}"));

        Assert.Equal(fault, Assert.Throws<RpcException>(() => Server.Call(command, argument)).Message);
    }

    public void Dispose() => _stories.Dispose();
}
