using static Tandem.WebConsole.Tests.Client;

namespace Tandem.WebConsole.Tests;

public sealed class EndpointTests
{
    [Theory]
    [InlineData("""{"jsonrpc": "2.0", "id": "a", "method": "core.echo", "params": ["b"]}""", """["b"],"id":"a"}""")]
    [InlineData("""{"jsonrpc": "2.0", "id": 1, "method": "nothing"}""", "Method Not Found")]
    [InlineData("""{"jsonrpc": "2.0", "id": 1""", "-32700")]
    [InlineData("[]", "-32600")]
    public async Task A_command_is_answered_as_JSON_RPC(string request, string part)
    {
        using var client = new Client();

        Reply reply = await client.PostAsync(request, Json);

        Assert.Equal((200, "application/json"), (reply.Status, reply.Headers.ContentType.ToString()));
        Assert.Contains(part, reply.Body);
    }

    [Fact]
    public async Task One_command_too_many_is_refused_at_once_and_a_place_comes_free_again()
    {
        using var client = new Client();
        Task<Reply> Begin(int _) => client.Begin("POST", "/rpc", Command("core.uptime"), Json);
        Task<Reply>[] waiting = [.. Enumerable.Range(0, ConsoleLimits.Commands).Select(Begin)];

        Assert.Equal(429, (await Begin(0)).Status);

        client.Server.Network.RunUntilIdle();
        Assert.All(await Task.WhenAll(waiting), reply => Assert.Equal(200, reply.Status));
        Assert.Equal(200, (await client.PostAsync(Command("core.uptime"), Json)).Status);
    }

    [Fact]
    public async Task A_server_that_is_starting_is_healthy_and_not_ready()
    {
        using var client = new Client(config: null);
        async Task<int[]> AskAsync() =>
        [
            (await client.GetAsync("/healthz")).Status,
            (await client.GetAsync("/readyz")).Status,
            (await client.GetAsync("/metrics")).Status,
            (await client.GetAsync("/api/overview")).Status,
            (await client.PostAsync(Command("core.uptime"), Json)).Status,
        ];

        Assert.Equal((int[])[200, 503, 200, 200, 503], await AskAsync());
        client.Server.Load(Idle);
        Assert.Equal((int[])[200, 200, 200, 200, 200], await AskAsync());
    }

    [Fact]
    public async Task A_server_that_drains_is_healthy_and_not_ready()
    {
        using var client = new Client(Phone.Relay);
        client.Server.Server.RequestStop = () => { };
        client.Server.Request("INVITE", "ringing");

        client.Server.Call("core.drain");

        Assert.Equal((200, 503), ((await client.GetAsync("/healthz")).Status, (await client.GetAsync("/readyz")).Status));
        Assert.Equal("draining", (string)(await client.GetAsync("/api/status")).Json["state"]);
    }

    [Fact]
    public async Task A_worker_that_takes_no_turn_is_unhealthy_and_the_metrics_still_answer()
    {
        using var client = new Client();

        Reply stuck = await client.Begin("GET", "/healthz", "");

        Assert.Equal((503, "worker 0 does not answer\n"), (stuck.Status, stuck.Body));
        Assert.Equal(200, (await client.Begin("GET", "/metrics", "")).Status);
        Assert.Equal(200, (await client.GetAsync("/healthz")).Status);
    }

    [Theory]
    [InlineData("GET", "/rpc", 405)]
    [InlineData("POST", "/metrics", 405)]
    [InlineData("GET", "/../Tandem.Console.dll", 404)]
    [InlineData("GET", "/api/gateways?offset=-1", 400)]
    [InlineData("GET", "/api/overview?range=2147483647", 200)]
    public async Task An_odd_request_gets_the_status_for_it(string method, string target, int status)
    {
        using var client = new Client();

        Assert.Equal(status, (await client.Begin(method, target, "")).Status);
    }
}
