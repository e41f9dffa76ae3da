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
            json = EscapeControls(json);
            using JsonDocument document = JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = MaxDepth });
            request.Fault = request.Read(document.RootElement, origin) is { } problem
                ? new RpcException(InvalidRequest, $"Invalid Request: {problem}")
                : null;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            request.Id ??= "null";
            request.ReplyName ??= GuessReplyName(json.Span);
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

    // kamctl ping writes the line ends of its headers into a string as they are.
    private static ReadOnlyMemory<byte> EscapeControls(ReadOnlyMemory<byte> json)
    {
        if (!json.Span.ContainsAnyInRange((byte)1, (byte)31))
        {
            return json;
        }

        var escaped = new List<byte>(json.Length);
        (bool isInString, bool isEscaped) = (false, false);
        foreach (byte letter in json.Span)
        {
            if (isInString && !isEscaped && letter is > 0 and < (byte)' ')
            {
                escaped.AddRange(Encoding.ASCII.GetBytes($"\\u{letter:x4}"));
                continue;
            }

            escaped.Add(letter);
            isInString ^= letter == '"' && !isEscaped;
            isEscaped = letter == '\\' && !isEscaped;
        }

        return escaped.ToArray();
    }

    // kamctl does not escape its arguments, and would wait for ever for the answer to a request that they spoil.
    private static string? GuessReplyName(ReadOnlySpan<byte> json)
    {
        ReadOnlySpan<byte> key = "\"reply_name\":"u8;
        int at = json.LastIndexOf(key);
        ReadOnlySpan<byte> rest = at < 0 ? [] : json[(at + key.Length)..].TrimStart((byte)' ');
        return rest is [(byte)'"', .. var name] && name.IndexOf((byte)'"') is > 0 and int length
            ? Encoding.UTF8.GetString(name[..length])
            : null;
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
