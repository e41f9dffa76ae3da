using Tandem.Script.Variables;

namespace Tandem.Modules.Json;

[Module("json", About = "Reads a field of a JSON document, which may be loosely written. jansson can do more.")]
internal static class JsonModule
{
    /// <summary>Stores a field as JSON, so a string with its quotes. False if it is missing or null.</summary>
    [Function("json_get_field")]
    public static bool GetField(Run run, [Stored] Text json, Text field, WritableVariable target) =>
        Find(run, json, field) is { } node && target.Set(run, JsonWriter.Write(node, JsonLayout.Padded, run.Arena));

    /// <summary>The same, but a string is stored as its content.</summary>
    [Function("json_get_string")]
    public static bool GetString(Run run, [Stored] Text json, Text field, WritableVariable target) =>
        Find(run, json, field) is { } node && target.Set(run, Content(node, run.Arena));

    /// <summary>
    /// The value at a path such as <c>a.b[2].c</c>, as text; empty if there is none. <c>%</c> stands for a dot in a
    /// key.
    /// </summary>
    [Transformation("json.parse")]
    public static Value Parse(Run run, Text json, Text path)
    {
        JsonNode? node = JsonParser.Parse(run, json, JsonSyntax.Loose);
        foreach (Range step in path.Span.Split((byte)'.'))
        {
            node = node is null || path[step].IsEmpty ? node : Follow(node, path[step].Span);
        }

        return node is null or { Kind: JsonKind.Null } ? Text.Empty : Content(node, run.Arena);
    }

    private static JsonNode? Find(Run run, Text json, Text field) =>
        JsonParser.Parse(run, json, JsonSyntax.Loose)?.Member(field) is { Kind: not JsonKind.Null } node ? node : null;

    private static Text Content(JsonNode node, Arena arena) =>
        node.Kind == JsonKind.String ? node.Text : JsonWriter.Write(node, JsonLayout.Padded, arena);

    // As in Kamailio, a step has one index at most, which only an array heeds (flow json/parse-paths).
    private static JsonNode? Follow(JsonNode node, ReadOnlySpan<byte> step)
    {
        int open = AsciiText.SkipTo(step, 0, (byte)'[');
        byte[] key = step[..open].ToArray();
        key.AsSpan().Replace((byte)'%', (byte)'.');
        JsonNode? member = key is [] ? null : node.Member(new Text(key));
        if (open == step.Length || member?.Items is null)
        {
            return member;
        }

        ReadOnlySpan<byte> rest = step[(open + 1)..];
        if (rest.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end && rest[0] != '-')
        {
            rest = end == 0 ? "0"u8 : rest[..end];
        }

        return Value.TryParseDecimal(rest, out long index) ? member.Item(index) : null;
    }
}
