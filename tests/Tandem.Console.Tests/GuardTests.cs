using static Tandem.WebConsole.Tests.Client;

namespace Tandem.WebConsole.Tests;

public sealed class GuardTests
{
    private const string Token = "Authorization: Bearer secret";

    private static readonly string[] Data =
        ["/healthz", "/readyz", "/metrics", "/api/status", "/api/overview", "/api/gateways"];
    private static readonly string StartTracing = Command("trace.start", "\"*\"");

    [Theory]
    [InlineData("Accept: */*")]
    [InlineData("Authorization: Bearer ")]
    [InlineData("Authorization: Bearer secre")]
    [InlineData("Authorization: Bearer secret2")]
    [InlineData("Authorization: Bearer SECRET")]
    [InlineData("Authorization: Basic secret")]
    [InlineData("Cookie: tandem_page=secret")]
    public async Task With_a_token_nothing_is_answered_without_it(string header)
    {
        using var client = new Client(token: "secret");

        foreach (string path in (string[])[.. Data, "/", "/app.js", "/nothing", "/metrics?token=secret"])
        {
            Reply reply = await client.GetAsync(path, header);
            Assert.Equal((401, "send `Authorization: Bearer TOKEN`\n"), (reply.Status, reply.Body));
        }

        Assert.Equal(401, (await client.PostAsync(StartTracing, Json, header)).Status);
        Assert.False(client.Server.Server.Traces.IsOn);
    }

    [Fact]
    public async Task The_token_opens_everything_under_any_name()
    {
        using var client = new Client(token: "secret");

        foreach (string path in (string[])[.. Data, "/", "/app.js"])
        {
            Assert.Equal(200, (await client.GetAsync(path, Token, "Host: sip.example.test")).Status);
        }

        await client.PostAsync(StartTracing, Json, "Authorization: bearer  secret");
        Assert.True(client.Server.Server.Traces.IsOn);
    }

    [Fact]
    public async Task The_cookie_of_a_browser_opens_the_files_of_the_page_and_no_data()
    {
        using var client = new Client(token: "secret");
        Assert.Equal(401, (await client.Begin("POST", "/session", "")).Status);
        string set = (await client.Begin("POST", "/session", "", Token)).Headers.SetCookie;
        string cookie = $"Cookie: {set.Split(';')[0]}";

        Assert.Contains("HttpOnly", set);
        Assert.DoesNotContain("secret", set);
        Assert.Equal(200, (await client.GetAsync("/app.js", cookie)).Status);
        Assert.Equal(401, (await client.PostAsync(StartTracing, Json, cookie)).Status);
        await Assert.AllAsync(Data, async path => Assert.Equal(401, (await client.GetAsync(path, cookie)).Status));
    }

    [Theory]
    [InlineData("localhost:9000", 200)]
    [InlineData("LOCALHOST", 200)]
    [InlineData("127.0.0.2:8080", 200)]
    [InlineData("[::1]:8080", 200)]
    [InlineData("", 403)]
    [InlineData("rebound.test:8080", 403)]
    [InlineData("127.0.0.1.rebound.test", 403)]
    [InlineData("localhost.rebound.test", 403)]
    [InlineData("0.0.0.0:8080", 403)]
    [InlineData("192.0.2.1:8080", 403)]
    public async Task Without_a_token_only_the_names_of_loopback_are_answered(string host, int status)
    {
        using var client = new Client();

        Assert.Equal(status, (await client.GetAsync("/metrics", $"Host: {host}")).Status);
    }

    [Theory]
    [InlineData("Origin: http://127.0.0.1:8080", true)]
    [InlineData("Origin: https://127.0.0.1:8080", true)]
    [InlineData("Sec-Fetch-Site: same-origin", true)]
    [InlineData("Origin: http://127.0.0.1:8081", false)]
    [InlineData("Origin: http://127.0.0.1:8080.other.test", false)]
    [InlineData("Origin: http://other.test", false)]
    [InlineData("Origin: null", false)]
    [InlineData("Sec-Fetch-Site: same-site", false)]
    [InlineData("Sec-Fetch-Site: cross-site", false)]
    public async Task Another_origin_is_refused_even_with_the_token(string header, bool isOwn)
    {
        using var client = new Client(token: "secret");

        Reply read = await client.GetAsync("/metrics", Token, header);
        Reply driven = await client.PostAsync(StartTracing, Json, Token, header);

        Assert.Equal(isOwn ? (200, 200) : (403, 403), (read.Status, driven.Status));
        Assert.Equal(isOwn, client.Server.Server.Traces.IsOn);
    }

    [Theory]
    [InlineData("/", "document", 200)]
    [InlineData("/", "iframe", 403)]
    [InlineData("/metrics", "document", 403)]
    [InlineData("/app.js", "script", 403)]
    public async Task Another_site_can_only_link_to_the_page(string path, string use, int status)
    {
        using var client = new Client();

        Assert.Equal(status, (await client.GetAsync(path, "Sec-Fetch-Site: cross-site", $"Sec-Fetch-Dest: {use}")).Status);
    }

    [Theory]
    [InlineData("application/json; charset=utf-8", 200)]
    [InlineData("text/plain", 415)]
    [InlineData("text/plain; application/json", 415)]
    [InlineData("application/x-www-form-urlencoded", 415)]
    [InlineData("", 415)]
    public async Task A_command_needs_a_type_that_no_form_can_send(string type, int status)
    {
        using var client = new Client();

        Assert.Equal(status, (await client.PostAsync(StartTracing, $"Content-Type: {type}")).Status);
        Assert.Equal(status == 200, client.Server.Server.Traces.IsOn);
    }

    [Theory]
    [InlineData("GET", "/", Token)]
    [InlineData("GET", "/", "Accept: text/html")]
    [InlineData("GET", "/metrics", Token)]
    [InlineData("OPTIONS", "/rpc", "Origin: http://other.test")]
    public async Task No_answer_may_be_framed_shared_or_run_inline_script(string method, string path, string header)
    {
        using var client = new Client(token: "secret");

        Reply reply = await client.Begin(method, path, "", header);

        string policy = reply.Headers.ContentSecurityPolicy;
        Assert.StartsWith("default-src 'none';", policy);
        Assert.Contains("frame-ancestors 'none'", policy);
        Assert.DoesNotContain("unsafe", policy);
        Assert.Equal("nosniff", reply.Headers.XContentTypeOptions);
        Assert.DoesNotContain(reply.Headers.Keys, name => name.StartsWith("Access-Control", StringComparison.Ordinal));
    }
}
