using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>A relay to a host name parks while the name is looked up.</summary>
public sealed class HostLookupTests
{
    [Theory]
    [InlineData("t_relay();")]
    [InlineData("forward();")]
    public void A_slow_name_holds_back_only_its_own_call(string relay)
    {
        using MemoryServer server = Start($"request_route {{ {relay} }}");
        server.Network.Resolver.Add("gateway.test", Endpoint.Parse(Callee).Address);
        server.Network.Resolver.Delay = TimeSpan.FromMilliseconds(200);

        server.Send(Caller, Request("MESSAGE", "slow", uri: "sip:bob@gateway.test:5070"));
        server.Send(Caller, Request("OPTIONS", "quick"));
        Assert.Equal(["OPTIONS"], server.TakeKinds());

        server.Wait(200);
        Assert.Equal(Callee, $"{server.Take("MESSAGE").To}");

        server.Send(Caller, Request("INFO", "cached", uri: "sip:bob@gateway.test:5070"));
        Assert.Equal(["INFO"], server.TakeKinds());
    }

    [Fact]
    public void An_unknown_name_gets_478()
    {
        using MemoryServer server = Start("request_route { t_relay(); }");

        server.Send(Caller, Request("MESSAGE", "lost", uri: "sip:bob@nowhere.test"));

        Assert.Equal(["478"], server.TakeKinds());
    }
}
