using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class HttpTests
{
    private const string Echo = """
        loadmodule "xhttp"
        modparam("xhttp", "url_skip", "^/private")
        request_route { exit; }
        event_route[xhttp:request] { xhttp_reply("200", "OK", "text/plain", "$rm $(hu{url.path}) $(hu{url.querystring}) $rb"); }
        """;

    [Theory]
    [InlineData("GET /a?b=1 HTTP/1.0\r\n\r\n", "GET /a b=1 ")]
    [InlineData("POST /a HTTP/1.1\r\nContent-Length: 3\r\n\r\nabc", "POST /a  abc")]
    [InlineData("POST /a HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\n1\r\nc\r\n0\r\nT: 1\r\n\r\n", "POST /a  abc")]
    public void A_request_reaches_the_route_however_it_is_split(string request, string body)
    {
        using MemoryServer server = StartServer(Echo, workers: 4);
        StreamPeer client = Connect(server);

        client.Send(request);
        Array.ForEach([.. request], letter => client.Send($"{letter}"));

        string answer = $"HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nServer: Tandem {Server.Version}\r\n"
            + $"Content-Length: {body.Length}\r\n\r\n{body}";
        Assert.Equal(answer + answer, client.Take());
    }

    [Fact]
    public void A_client_that_waits_is_asked_for_its_body()
    {
        using MemoryServer server = StartServer(Echo);
        StreamPeer client = Connect(server);

        client.Send("POST / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 1\r\n\r\n");
        Assert.Equal(["100"], client.TakeKinds());

        client.Send("x");
        Assert.EndsWith("POST /  x", client.Take());
    }

    [Theory]
    [InlineData(Echo, "GET /private HTTP/1.1\r\n\r\n")]
    [InlineData(Echo, "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n")]
    [InlineData(Echo, "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nffffffff\r\n")]
    [InlineData(Echo, "POST / HTTP/1.1\r\nTransfer-Encoding: chunked\r\nContent-Length: 5\r\n\r\n0\r\n\r\n")]
    [InlineData("""request_route { sl_send_reply("200", "OK"); }""", "GET / HTTP/1.1\r\n\r\n")]
    public void A_request_that_nothing_takes_ends_its_connection(string config, string request)
    {
        using MemoryServer server = StartServer(config);
        StreamPeer client = Connect(server);

        client.Send(request);

        Assert.Equal(("", true), (client.Take(), client.IsClosed));
    }

    [Theory]
    [InlineData("127.0.0.2", "", "", "200")]
    [InlineData("127.0.0.2", "Origin: https://page.test\r\n", "", "401")]
    [InlineData("192.0.2.7", "", "", "401")]
    [InlineData("192.0.2.7", "", "sesame", "200")]
    public void Commands_over_http_need_loopback_or_the_token(string host, string header, string token, string code)
    {
        using MemoryServer server = StartServer("""
            loadmodule "xhttp"
            loadmodule "jsonrpcs"
            modparam("jsonrpcs", "transport", 1)
            modparam("jsonrpcs", "token", "sesame")
            request_route { exit; }
            event_route[xhttp:request] { jsonrpc_dispatch(); }
            """);
        StreamPeer client = Connect(server, $"{host}:40000");
        string body = $$"""{"jsonrpc": "2.0", "method": "core.tcp_list", "id": 1, "token": "{{token}}"}""";

        client.Send($"POST /RPC HTTP/1.1\r\n{header}Content-Length: {body.Length}\r\n\r\n{body}");

        string answer = client.Take();
        Assert.StartsWith($"HTTP/1.1 {code}", answer);
        Assert.Equal(code == "200", answer.Contains($"\"{host}\""));
    }
}
