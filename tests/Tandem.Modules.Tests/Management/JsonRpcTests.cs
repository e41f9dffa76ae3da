using System.Text;
using Tandem.Modules.JsonRpcs;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

public sealed class JsonRpcTests
{
    private const string Echo = """{"jsonrpc":"2.0","method":"jsonrpc.echo","params":{"x":"a\"}","y":2},"id":"i"}""";

    [Theory]
    [InlineData(Echo, """{"jsonrpc":"2.0","result":["a\"}",2],"id":"i"}""")]
    [InlineData("""{"jsonrpc":"2.0","method":"nope","id":1}""", """{"jsonrpc":"2.0","error":{"code":500,""")]
    [InlineData("""{"method":"jsonrpc.echo","id":1}""", """{"jsonrpc":"2.0","error":{"code":-32600,""")]
    [InlineData("""{"jsonrpc":""", """{"jsonrpc":"2.0","error":{"code":-32700,""")]
    public void A_request_gets_its_result_or_its_fault(string request, string start)
    {
        using MemoryServer server = Start("127.0.0.1");

        Assert.StartsWith(start, Exchange(server, request));
    }

    [Fact]
    public void A_string_may_hold_a_bare_line_end_as_those_of_kamctl_do()
    {
        using MemoryServer server = Start("127.0.0.1");
        const string Request = """{"jsonrpc":"2.0",EOL"method":"jsonrpc.echo","params":["\\","\"EOL"]}""";

        string answer = Exchange(server, Request.Replace("EOL", "\r\n", StringComparison.Ordinal));

        Assert.Equal("""{"jsonrpc":"2.0","result":["\\","\"\r\n"]}""", answer);
    }

    [Fact]
    public void A_malformed_request_still_says_where_its_fault_goes()
    {
        byte[] request = [.. """{"params": ["a"b"c"], "reply_name": "fifo"}"""u8];

        Assert.Equal("fifo", JsonRequest.Parse(request, Origin.Service).ReplyName);
    }

    [Fact]
    public void Without_a_token_only_loopback_is_listened_on()
    {
        using MemoryServer server = Start("0.0.0.0");

        Assert.Contains("\"result\"", Exchange(server, Echo));
        Assert.Contains(server.Log, line => line.Text.EndsWith("listening on udp:127.0.0.1:8090 instead", StringComparison.Ordinal));
    }

    [Fact]
    public void Off_loopback_a_request_needs_the_token()
    {
        using MemoryServer server = Start("0.0.0.0", "modparam('jsonrpcs', 'token', 'sesame')");

        Assert.Contains("\"code\":401", Exchange(server, Echo));
        Assert.Contains("\"code\":401", Exchange(server, Echo.Insert(1, "\"token\":\"barley\",")));
        Assert.Contains("\"result\"", Exchange(server, Echo.Insert(1, "\"token\":\"sesame\",")));
    }

    [Fact]
    public async Task A_connection_that_starts_with_HTTP_is_closed_before_its_body_is_read()
    {
        using MemoryServer server = Start("127.0.0.1");
        JsonRpcsModule settings = server.Server.Program.Scope.Modules.Require<JsonRpcsModule>();
        var address = new ManagementAddress(ManagementKind.Tcp, Endpoint: Endpoint.Parse("127.0.0.1:8091"));
        var protocol = new JsonRpcProtocol(server.Server, address, settings);
        byte[] stream = Encoding.UTF8.GetBytes($"POST / HTTP/1.1\r\n\r\n{Echo}");

        Assert.Null(await protocol.AnswerAsync(stream[..protocol.Measure(stream)]));
        Assert.Equal(Echo.Length, protocol.Measure(Encoding.UTF8.GetBytes(Echo + Echo)));
    }

    private static MemoryServer Start(string host, string more = "") => MemoryServer.Start(
        $$"""
        loadmodule "jsonrpcs"
        modparam("jsonrpcs", "pretty_format", 0)
        modparam("jsonrpcs", "dgram_socket", "udp:{{host}}:8090")
        {{more}}
        request_route { exit; }
        """,
        ModuleCatalog.Parts());

    private static string Exchange(MemoryServer server, string request)
    {
        server.Inject(
            Endpoint.Parse("127.0.0.2:4000"), Endpoint.Parse("127.0.0.1:8090"), Encoding.UTF8.GetBytes(request));
        return Assert.Single(server.TakeSent()).Text;
    }
}
