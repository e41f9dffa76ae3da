using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Tandem.Modules;
using Tandem.Testing;
using Tandem.WebConsole.Http;

namespace Tandem.WebConsole.Tests;

internal sealed record Reply(int Status, IHeaderDictionary Headers, string Body)
{
    public JsonNode Json => JsonNode.Parse(Body);
}

/// <summary>A server in memory, and its console without a socket.</summary>
internal sealed class Client : IDisposable
{
    public const string Idle = "request_route { exit; }";
    public const string Json = "Content-Type: application/json";

    private readonly ConsoleApplication _console;

    /// <param name="config">Null for a server that has not started.</param>
    public Client(string config = Idle, string token = null, int workers = 1)
    {
        Server = config is null
            ? new MemoryServer(ModuleCatalog.Parts())
            : MemoryServer.Start(config, ModuleCatalog.Parts(), workers);
        _console = new ConsoleApplication(Server.Server, token);
    }

    public MemoryServer Server { get; }

    public static string Command(string method, string arguments = "") =>
        $$"""{"jsonrpc": "2.0", "id": 7, "method": "{{method}}", "params": [{{arguments}}]}""";

    public Task<Reply> GetAsync(string target, params string[] headers) => Settle(Begin("GET", target, "", headers));

    public Task<Reply> PostAsync(string body, params string[] headers) => Settle(Begin("POST", "/rpc", body, headers));

    /// <summary>The workers do not run until someone lets them.</summary>
    public async Task<Reply> Begin(string method, string target, string body, params string[] headers)
    {
        var context = new DefaultHttpContext();
        string[] parts = target.Split('?');
        context.Request.Method = method;
        context.Request.Path = parts[0];
        context.Request.QueryString = new QueryString(parts is [_, var query] ? $"?{query}" : "");
        context.Request.Body = new MemoryStream(Encoding.UTF8.GetBytes(body));
        context.Request.Headers.Host = "127.0.0.1:8080";
        foreach (string[] header in headers.Select(line => line.Split(": ", 2)))
        {
            context.Request.Headers[header[0]] = header[1];
        }

        using var written = new MemoryStream();
        context.Response.Body = written;
        await _console.ProcessRequestAsync(context);
        return new Reply(context.Response.StatusCode, context.Response.Headers, Encoding.UTF8.GetString(written.ToArray()));
    }

    public void Dispose()
    {
        _console.Dispose();
        Server.Dispose();
    }

    private Task<Reply> Settle(Task<Reply> reply)
    {
        Server.Network.RunUntilIdle();
        return reply;
    }
}
