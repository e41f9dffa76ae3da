using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Control;

/// <summary>The server's answer that a command failed.</summary>
internal sealed class ControlFault(int code, string message) : CommandException(Printable.Lines(message))
{
    public int Code => code;

    public bool IsUnknownMethod => Message == "Method Not Found";
}

/// <summary>Runs management commands on a server, as JSON-RPC 2.0, one at a time.</summary>
internal sealed class ControlClient(ControlLink link, string address, string? token = null) : IDisposable
{
    private int _lastId;

    public string Address => address;

    /// <inheritdoc cref="ControlLink.ProcessId"/>
    public int? ProcessId => link.ProcessId;

    /// <summary>How long an answer may take.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(60);

    /// <param name="address">A path, <c>udp:host:port</c>, <c>tcp:host:port</c> or a URL.</param>
    /// <exception cref="CommandException">It is none of those, or nothing listens there.</exception>
    public static ControlClient Connect(string address, string? token = null) => address.Split(':', 2) switch
    {
        ["http" or "https", _] => new(new HttpLink(address, token), address, token),
        ["udp", var place] => new(SocketLink.ToHost(address, place, SocketType.Dgram), address, token),
        ["tcp", var place] => new(SocketLink.ToHost(address, place, SocketType.Stream), address, token),
        ["unix" or "unixs" or "unixd", var path] => new(SocketLink.ToPath(path), path),
        _ => new(SocketLink.ToPath(address), address),
    };

    /// <param name="arguments">Strings, numbers, or whatever else can be written as JSON.</param>
    /// <returns>The command's result.</returns>
    /// <exception cref="ControlFault">The command failed.</exception>
    /// <exception cref="CommandException">The server did not answer.</exception>
    public JsonElement Call(string method, params object?[] arguments)
    {
        var request = new JsonObject
        {
            ["jsonrpc"] = "2.0",
            ["method"] = method,
            ["params"] = JsonSerializer.SerializeToNode(arguments),
            ["id"] = ++_lastId,
        };
        if (token is not null)
        {
            request["token"] = token;
        }

        using var limit = new CancellationTokenSource(Timeout);
        try
        {
            return Read(link.AskAsync(JsonSerializer.SerializeToUtf8Bytes(request), limit.Token).GetAwaiter().GetResult());
        }
        catch (OperationCanceledException)
        {
            throw new CommandException($"{address} has not answered {method} within {Timeout.TotalSeconds} s");
        }
        catch (JsonException)
        {
            throw NotJsonRpc();
        }
    }

    public void Dispose() => link.Dispose();

    private JsonElement Read(ReadOnlyMemory<byte> answer)
    {
        JsonElement root = JsonElement.Parse(answer.Span);
        if (root.ValueKind == JsonValueKind.Object && root.TryGetProperty("result", out JsonElement result))
        {
            return result;
        }

        if (root.ValueKind != JsonValueKind.Object
            || !root.TryGetProperty("error", out JsonElement error)
            || error.ValueKind != JsonValueKind.Object
            || !error.TryGetProperty("message", out JsonElement message)
            || !error.TryGetProperty("code", out JsonElement code)
            || !int.TryParse($"{code}", out int number))
        {
            throw NotJsonRpc();
        }

        throw number == 401 ? ControlLink.Unauthorized(address, token) : new ControlFault(number, $"{message}");
    }

    private CommandException NotJsonRpc() => new(
        $"{address} does not answer in JSON-RPC", "a server's control socket is tandem-PID.sock in its run directory");
}
