using System.Text;
using System.Text.Json;

namespace Tandem.Proxy.Rpc;

/// <summary>A JSON-RPC request, as far as it could be read.</summary>
internal sealed class JsonRequest
{
    public const int MaxDepth = 32;

    // JSON-RPC 2.0, 5.1.
    private const int ParseError = -32700;
    private const int InvalidRequest = -32600;

    public string Method { get; private set; } = "";

    /// <summary>In order; if they came with names, the names are ignored.</summary>
    public RpcValue[] Arguments { get; private set; } = [];

    /// <summary>As it was spelt; null if there is none.</summary>
    public string? Id { get; private set; }

    public string? ReplyName { get; private set; }

    public string? Token { get; private set; }

    /// <summary>Why it cannot be run.</summary>
    public RpcException? Fault { get; private set; }

    public static JsonRequest Parse(ReadOnlyMemory<byte> json, Origin origin)
    {
        var request = new JsonRequest();
        try
        {
            json = json.Span.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;
            using JsonDocument document = JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = MaxDepth });
            request.Fault = request.Read(document.RootElement, origin) is { } problem
                ? new RpcException(InvalidRequest, $"Invalid Request: {problem}")
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            request.Id ??= "null";
            request.Fault = new RpcException(ParseError, $"Parse Error: {error.Message}");
        }

        return request;
    }

    public void ThrowIfInvalid()
    {
        if (Fault is not null)
        {
            throw Fault;
        }
    }

    private static string? StringOf(JsonElement root, string name) =>
        root.TryGetProperty(name, out JsonElement member) && member.ValueKind == JsonValueKind.String
            ? member.GetString()
            : null;

    /// <returns>What is wrong with it.</returns>
    private string? Read(JsonElement root, Origin origin)
    {
        if (root.ValueKind != JsonValueKind.Object)
        {
            return "it must be one object";
        }

        bool hasId = root.TryGetProperty("id", out JsonElement id);
        Id = hasId && id.ValueKind is not (JsonValueKind.Array or JsonValueKind.Object) ? id.GetRawText() : null;
        ReplyName = StringOf(root, "reply_name");
        Token = StringOf(root, "token");
        Method = StringOf(root, "method") ?? "";
        Arguments = !root.TryGetProperty("params", out JsonElement given) ? [] : RpcValue.From(given, origin) switch
        {
            RpcArray list => [.. list],
            RpcStruct named => [.. named.Select(member => member.Value)],
            RpcNone => [],
            var single => [single],
        };
        if (StringOf(root, "jsonrpc") != "2.0")
        {
            return "\"jsonrpc\" must be \"2.0\"";
        }

        return Method == "" ? "it has no \"method\"" : null;
    }
}
