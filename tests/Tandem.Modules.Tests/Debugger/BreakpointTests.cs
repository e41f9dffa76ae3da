using Tandem.Modules.Debugger;
using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;
using static Tandem.Modules.Tests.Debugger.DebuggerTests;

namespace Tandem.Modules.Tests.Debugger;

public sealed class BreakpointTests
{
    private const string Routes = """
        request_route {
            $var(a) = $ci;
            probe_wait(10);
            probe_say("$var(a)");
            t_on_branch("B");
            t_relay();
        }
        branch_route[B] { setflag(1); }
        event_route[core:worker-one-init] { setflag(2); }
        """;

    [Fact]
    public void A_stopped_call_is_stepped_through_while_others_go_on()
    {
        using MemoryServer server = Start(Routes, "breakpoint 1");
        Send(server, "stopped");
        Assert.Matches(@"^breakpoint hit: p=\[1\] c=\[.*\] l=11 a=25 n=probe_wait$", Assert.Single(server.TakeSaid()));

        Send(server, "other");
        server.Wait(20);
        Assert.Equal(["other"], server.TakeSaid());
        Assert.Equal(["OPTIONS"], server.TakeKinds());

        Assert.Equal("$var(a) : t=str v=stopped", Control(server, "eval", "$var(a)"));
        Assert.Equal("$var(b) : t=int v=0", Control(server, "eval", "$var(b)"));
        Assert.Equal("$du : t=null", Control(server, "eval", "$du"));
        Assert.Matches(@"^exec \[.*:11\] a=25 n=probe_wait$", Control(server, "next"));
        server.Wait(20);
        Assert.Matches(@"^at bkp \[.*:12\] a=25 n=probe_say$", Control(server, "show"));
        Assert.Equal(
            ["probe_say", "t_on_branch", "t_relay", "setflag"],
            Enumerable.Range(0, 4).Select(_ => Control(server, "next").Split("n=")[^1]));
        Assert.Equal(["stopped"], server.TakeSaid());
        Assert.Contains("Call-ID: stopped", server.Take("OPTIONS").Text);

        Send(server, "third");
        Assert.Equal("$ci : t=str v=third", Control(server, "eval", "$ci"));
    }

    [Theory]
    [InlineData("move")]
    [InlineData("off")]
    [InlineData("wait")]
    [InlineData("reload")]
    public void A_stopped_call_goes_on_to_its_end(string cause)
    {
        using MemoryServer server = Start(Routes);
        server.Call("dbg.bp", "on");
        Send(server);
        server.Call("dbg.bp", "release");
        server.Wait(1000);
        Assert.Empty(server.TakeSent());

        switch (cause)
        {
            case "wait":
                server.Advance(Breakpoints.LongestStop - TimeSpan.FromSeconds(1));
                break;
            case "reload":
                server.Load(Phones.Config(WithDebugger(Routes, "")));
                break;
            default:
                Control(server, cause);
                break;
        }

        Send(server, "next");
        server.Wait(20);
        Assert.Equal(["OPTIONS", "OPTIONS"], server.TakeKinds());
    }

    [Fact]
    public void Keep_leaves_the_breakpoints_of_one_worker()
    {
        using MemoryServer server = Start(Routes, "breakpoint 1, cfgtrace 1", workers: 3);

        server.Call("dbg.bp", "keep", 2);
        server.Call("dbg.trace", "off", 3);

        Assert.Equal(
            ["1", "3", "0"],
            ((RpcSequence)server.Call("dbg.ls")).Items.Select(worker => $"{((RpcStruct)worker).Members[2].Value}"));
    }

    [Fact]
    public void A_command_that_cannot_be_obeyed_says_why()
    {
        using MemoryServer server = Start(Routes, "breakpoint 1");
        string Fault(params RpcValue[] arguments) =>
            Assert.Throws<RpcException>(() => server.Call("dbg.bp", arguments)).Message;

        Assert.Equal("No call is stopped there", Fault("next", 1));
        Assert.Equal("Missing pid parameter", Fault("next"));
        Assert.Equal("No such pid", Fault("next", -2));
        Send(server);
        Assert.StartsWith("there is no variable `$zzz`", Fault("eval", 1, "$zzz"));
    }

    private static string Control(MemoryServer server, string command, string variable = "") =>
        server.Call("dbg.bp", command, 1, variable).ToString();
}
