using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Corex;

/// <summary>What corex sends, where a flow cannot show it.</summary>
public sealed class SendingTests
{
    private const string Gateway = """modparam("corex", "dns_cache", "type=A;name=gw.test;addr=127.0.0.3;flags=2")""";

    [Fact]
    public void Without_a_tcp_socket_send_tcp_logs_its_line_and_the_reason()
    {
        using MemoryServer server = StartCorex($$"""request_route { send_tcp("{{Callee}}"); }""");

        server.Send(Caller, Request("MESSAGE", "stream"));

        Assert.Empty(server.TakeSent());
        Assert.Matches(@"kamailio.cfg:10:\d+: send_tcp: .*there is no TCP socket", Assert.Single(server.TakeSaid()));
    }

    [Fact]
    public void The_spellings_in_the_examples_of_the_manual_load()
    {
        using MemoryServer server =
            StartCorex("""server_id=7 request_route { via_add_srv("1"); add_tcp_alias("$sp"); forward(); }""");

        server.Send(Caller, Request("MESSAGE", "spelled"));

        Assert.Contains(";srvid=7\r\n", server.Take("MESSAGE").Text);
    }

    [Theory]
    [InlineData("forward_uac();", 0)]
    [InlineData("forward_uac(2147483647);", int.MaxValue)]
    public void The_index_of_forward_uac_ends_its_branch(string call, int index)
    {
        using MemoryServer server = StartCorex($"request_route {{ {call} }}");

        server.Send(Caller, Request("MESSAGE", "copy"));

        Assert.Matches($@";branch=z9hG4bK[0-9a-f]{{16}}\.{index}\r\nFrom", server.Take("MESSAGE").Text);
    }

    [Fact]
    public void A_new_program_brings_its_own_dns_records()
    {
        const string Route = "request_route { t_relay(); }";
        using MemoryServer server = StartCorex($"{Gateway} {Route}");

        server.Load(Config($"loadmodule \"corex\"\n{Gateway.Replace("127.0.0.3", "127.0.0.4")} {Route}"));
        server.Send(Caller, Request("MESSAGE", "moved", uri: "sip:bob@gw.test:5070"));
        Assert.Equal("127.0.0.4:5070", $"{server.Take("MESSAGE").To}");

        server.Load(Config(Route));
        server.Send(Caller, Request("MESSAGE", "gone", uri: "sip:bob@gw.test:5070"));
        Assert.Equal(["478"], server.TakeKinds());
    }

    [Fact]
    public void What_the_intercept_sends_is_not_intercepted_and_spoils_nothing()
    {
        using MemoryServer server = StartCorex("""
            modparam("corex", "nio_intercept", 1)
            request_route { forward(); }
            event_route[network:msg] { if (!is_incoming()) forward_uac_uri("sip:127.0.0.4:5070"); }
            """);

        server.Send(Caller, Request("MESSAGE", "mirrored"));

        Assert.Equal(
            [("127.0.0.4:5070", 1), (Callee, 2)],
            server.TakeSent().Select(sent => ($"{sent.To}", sent.Text.Split("Via:").Length - 1)));
    }

    [Fact]
    public void A_decoded_message_goes_to_the_worker_of_its_call()
    {
        const string Routes = """
            loadmodule "corex"
            modparam("corex", "nio_intercept", 1)
            modparam("corex", "nio_msg_avp", "$avp(wire)")
            request_route { t_relay(); }
            event_route[network:msg] { if (is_incoming()) $avp(wire) = $(mb{s.replace,Hidden-,Call-}); }
            """;
        using MemoryServer server = Start(Routes, workers: 4);

        for (int call = 0; call < 8; call++)
        {
            server.Send(Caller, Request("MESSAGE", $"call{call}").Replace("Call-", "Hidden-"));
            server.Send(Caller, Request("MESSAGE", $"call{call}"));
            Assert.Equal(["MESSAGE"], server.TakeKinds());
        }
    }

    private static MemoryServer StartCorex(string config) => Start($"loadmodule \"corex\"\n{config}");
}
