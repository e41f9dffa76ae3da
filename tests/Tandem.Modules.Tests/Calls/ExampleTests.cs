using Tandem.Modules.Tests.Player;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>The configs under <c>examples/</c> do what their first lines say.</summary>
public sealed class ExampleTests
{
    [Fact]
    public void The_registrar_connects_a_call_to_a_registered_phone()
    {
        using MemoryServer server = StartExample("registrar.cfg");
        string register = Request("REGISTER", "register", uri: "sip:127.0.0.1", more: $"Contact: <sip:bob@{Callee}>");

        server.Send(Caller, Request("INVITE", "early", uri: "sip:bob@127.0.0.1"));
        server.Send(Callee, register);
        Assert.Equal(["404", "200"], server.TakeKinds());

        server.Send(Caller, Request("INVITE", "call", uri: "sip:bob@127.0.0.1"));
        server.Answer(server.Take("INVITE"), "200 OK");
        Assert.Contains("Record-Route: <sip:127.0.0.1;lr", server.Take("200").Text);
    }

    [Theory]
    [InlineData("503 Service Unavailable", true)]
    [InlineData(null, true)]
    [InlineData("486 Busy Here", false)]
    public void The_second_carrier_is_tried_only_when_the_first_is_at_fault(string? firstReply, bool isTried)
    {
        using MemoryServer server = StartExample("failover.cfg");
        server.Send(Caller, Request("INVITE", "call"));
        SentDatagram invite = server.Take("INVITE");
        Assert.Equal(5070, invite.To.Port);

        if (firstReply is not null)
        {
            server.Answer(invite, firstReply);
        }

        server.Wait(2100);
        Assert.Equal(isTried, server.TakeSent().Any(sent => sent.To.Port == 5080));
    }

    private static MemoryServer StartExample(string name) =>
        MemoryServer.Start(
            File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "examples", name)), ProbeModule.Catalog);
}
