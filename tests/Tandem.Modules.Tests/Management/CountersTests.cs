using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

public sealed class CountersTests
{
    [Fact]
    public void A_counter_sums_over_workers_and_outlives_a_swap()
    {
        using var server = MemoryServer.Start(Config("seen"), ModuleCatalog.Parts(), workers: 4);
        SendRequests(server, 20);

        server.Load(Config("seen"));
        SendRequests(server, 5);

        Assert.Equal("25", server.Call("cnt.get", "script", "seen").ToString());
    }

    [Fact]
    public void A_description_may_hold_a_dot()
    {
        using var server = MemoryServer.Start(Config("seen All of them. Ever."), ModuleCatalog.Parts());

        Assert.Equal("All of them. Ever.", server.Call("cnt.help", "script", "seen").ToString());
        Assert.Contains("script", ((RpcArray)server.Call("cnt.list_groups")).Select(group => group.ToString()));
    }

    [Fact]
    public void A_gauge_cannot_be_reset()
    {
        using var server = MemoryServer.Start(Config("seen"), ModuleCatalog.Parts());
        server.Server.Statistics.DeclareGauge("pool", "size", () => 3);

        Assert.Equal(400, Assert.Throws<RpcException>(() => server.Call("cnt.reset", "pool", "size")).Code);
    }

    [Theory]
    [InlineData("group.", "names no counter")]
    [InlineData("other", "there is no counter `script.seen`")]
    public void A_wrong_name_is_refused(string declaration, string reason)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(
            () => MemoryServer.Start(Config(declaration), ModuleCatalog.Parts()));

        Assert.Contains(reason, refusal.Message);
    }

    private static string Config(string declaration) => $$"""
        loadmodule "counters"
        modparam("counters", "script_counter", "{{declaration}}")
        request_route { cnt_inc("seen"); }
        """;

    private static void SendRequests(MemoryServer server, int count)
    {
        for (int call = 0; call < count; call++)
        {
            server.Send("127.0.0.2:5062", $"""
                OPTIONS sip:bob@example.test SIP/2.0
                Via: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK-{call}
                From: <sip:alice@example.test>;tag=f1
                To: <sip:bob@example.test>
                Call-ID: call-{call}
                CSeq: 1 OPTIONS
                """);
        }
    }
}
