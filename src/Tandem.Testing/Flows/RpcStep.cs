using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Tandem.Testing.Flows;

/// <summary>The request of an <c>rpc</c> step, and the one spelling of its answer that flows compare.</summary>
internal static class RpcStep
{
    public static byte[] Request(Block action)
    {
        var call = new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = action.Arguments[0] };
        try
        {
            call["params"] = JsonNode.Parse(Wire.Bytes(action.Text == "" ? "[]" : action.Text));
        }
        catch (JsonException error)
        {
            throw new FlowException(action.Line + 1, $"the parameters are not JSON: {error.Message}");
        }

        return Encoding.UTF8.GetBytes(call.ToJsonString());
    }

    public static string Result(Block action, byte[] answer)
    {
        using JsonDocument document = JsonDocument.Parse(answer);
        if (document.RootElement.TryGetProperty("error", out JsonElement error))
        {
            return $"error {error.GetProperty("code")}";
        }

        HashSet<string> hidden = [.. action.Arguments.Where(word => word.StartsWith('-')).Select(word => word[1..])];
        return hidden.Contains("ok") ? "ok" : Spell(document.RootElement.GetProperty("result"), hidden);
    }

    private static string Spell(JsonElement value, HashSet<string> hidden) => value.ValueKind switch
    {
        JsonValueKind.Object => SpellObject(value, hidden),
        JsonValueKind.Array => SpellList(value.EnumerateArray(), hidden),
        JsonValueKind.String => Quote(value.GetString()!),
        _ => value.GetRawText(),
    };

    // The values of a repeated key become a list.
    private static string SpellObject(JsonElement value, HashSet<string> hidden)
    {
        IEnumerable<string> members = value.EnumerateObject()
            .Where(member => !hidden.Contains(member.Name))
            .GroupBy(member => member.Name, member => member.Value)
            .OrderBy(same => same.Key, StringComparer.Ordinal)
            .Select(same => $"{Quote(same.Key)}: {(same.Count() > 1 ? SpellList(same, hidden) : Spell(same.First(), hidden))}");
        return $"{{{string.Join(", ", members)}}}";
    }

    // Sorted, since their order is a hash table's.
    private static string SpellList(IEnumerable<JsonElement> items, HashSet<string> hidden) =>
        $"[{string.Join(", ", items.Select(item => Spell(item, hidden)).Order(StringComparer.Ordinal))}]";

    private static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    private static string Escape(char letter) => letter switch
    {
        '"' or '\\' => $"\\{letter}",
        '\n' => "\\n",
        '\r' => "\\r",
        '\t' => "\\t",
        '\b' => "\\b",
        '\f' => "\\f",
        < ' ' or > '~' => "\\u" + ((int)letter).ToString("x4", CultureInfo.InvariantCulture),
        _ => letter.ToString(),
    };
}
