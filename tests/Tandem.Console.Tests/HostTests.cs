using System.Net.Sockets;
using System.Text;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Script.Modules;
using Tandem.Testing;

namespace Tandem.WebConsole.Tests;

/// <summary>The port itself, on loopback.</summary>
public sealed class HostTests : IDisposable
{
    private const string Ready = "GET /readyz HTTP/1.1\r\nHost: localhost\r\n\r\n";

    private readonly MemoryServer _server = MemoryServer.Start(Client.Idle, ModuleCatalog.Parts());

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("0.0.0.0:8080", null, "would let any host")]
    [InlineData("[::]:8080", null, "would let any host")]
    [InlineData("192.0.2.1:8080", null, "would let any host")]
    [InlineData("192.0.2.1:8080", "", "one word")]
    [InlineData("127.0.0.1:8080", "two\nlines", "one word")]
    public void It_does_not_start_off_loopback_without_a_usable_token(string endpoint, string? token, string reason) =>
        Assert.Contains(
            reason,
            Assert.Throws<ConfigException>(() => ConsoleHost.Start(_server.Server, Endpoint.Parse(endpoint), token)).Message);

    [Fact]
    public void A_port_that_is_in_use_is_named()
    {
        using ConsoleHost first = Start();
        ushort port = (ushort)new Uri(first.Url).Port;

        Assert.StartsWith(
            $"cannot listen on http:127.0.0.1:{port}: the address is in use",
            Assert.Throws<NetworkException>(() => Start(port)).Message);
    }

    [Fact]
    public async Task A_connection_outlives_a_reload()
    {
        using ConsoleHost host = Start();
        using TcpClient client = Connect(host);
        Assert.StartsWith("HTTP/1.1 200", await AskAsync(client, Ready));

        _server.Load(Client.Idle);

        Assert.StartsWith("HTTP/1.1 200", await AskAsync(client, Ready));
    }

    [Fact]
    public async Task A_body_past_the_limit_is_refused_before_it_is_sent()
    {
        using ConsoleHost host = Start();
        using TcpClient client = Connect(host);
        string head = $"POST /rpc HTTP/1.1\r\nHost: localhost\r\n{Client.Json}\r\n";

        string answer = await AskAsync(client, $"{head}Content-Length: {ConsoleLimits.BodyBytes + 1}\r\n\r\n");

        Assert.StartsWith("HTTP/1.1 413", answer);
    }

    [Fact]
    public async Task One_connection_too_many_is_closed_and_the_others_go_on()
    {
        using ConsoleHost host = Start();
        List<TcpClient> clients = [];
        while (clients.Count < ConsoleLimits.Connections)
        {
            clients.Add(Connect(host));
            await AskAsync(clients[^1], Ready);
        }

        using TcpClient late = Connect(host);

        Assert.Equal("", await AskAsync(late, ""));
        Assert.StartsWith("HTTP/1.1 200", await AskAsync(clients[0], Ready));
        clients.ForEach(client => client.Dispose());
    }

    private static TcpClient Connect(ConsoleHost host) => new("127.0.0.1", new Uri(host.Url).Port);

    private static async Task<string> AskAsync(TcpClient client, string request)
    {
        byte[] answer = new byte[4096];
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(request), TestContext.Current.CancellationToken);
        int length = await client.GetStream().ReadAsync(answer, TestContext.Current.CancellationToken);
        return Encoding.ASCII.GetString(answer, 0, length);
    }

    private ConsoleHost Start(ushort port = 0) =>
        ConsoleHost.Start(_server.Server, new Endpoint(IpAddress.Loopback, port), token: null);
}
