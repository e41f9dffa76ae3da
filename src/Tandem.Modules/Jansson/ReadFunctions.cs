using Tandem.Modules.Json;
using Tandem.Script.Variables;

namespace Tandem.Modules.Jansson;

[Module("jansson", About = "Reads and builds JSON documents, by paths such as `routes[0].uri`.")]
internal static class ReadFunctions
{
    /// <summary>
    /// Stores the value at a path. True and false become 1 and 0, and an object or array compact JSON. False, with
    /// the variable unchanged, if there is none.
    /// </summary>
    [Function("jansson_get")]
    public static bool Get(Run run, Text path, [Stored] Text json, WritableVariable target) =>
        Store(run, Find(run, json, path), target);

    /// <summary>As <c>jansson_get()</c>, for the document in a variable.</summary>
    [Function("jansson_pv_get")]
    public static bool GetFromVariable(Run run, Text path, [Stored] Variable json, WritableVariable target) =>
        Get(run, path, json.Evaluate(run).Text, target);

    /// <summary>
    /// As <c>jansson_get()</c>, for one key that may hold dots. The order of Kamailio 5.7 and before, a document and
    /// then a path, works too.
    /// </summary>
    [Function("jansson_get_field")]
    public static bool GetField(Run run, [Stored] Text key, [Stored] Text json, WritableVariable target)
    {
        if (OpensDocument(key) && !OpensObject(json))
        {
            return Get(run, path: json, json: key, target);
        }

        JsonNode? root = JsonParser.Parse(run, json, JsonSyntax.Strict);
        return Store(run, key.IsEmpty ? root : root?.Member(key), target);
    }

    /// <summary>Stores the length of the array at a path. False if there is no array.</summary>
    [Function("jansson_array_size")]
    public static bool GetLength(Run run, Text path, Text json, WritableVariable target) =>
        Find(run, json, path)?.Items is { } items && target.Set(run, items.Count);

    /// <summary>What a variable holds for a node.</summary>
    internal static Value ValueOf(JsonNode node, Arena arena) => node.Kind switch
    {
        JsonKind.Null => Value.Null,
        JsonKind.False => 0,
        JsonKind.True => 1,
        JsonKind.Integer => node.Integer,
        JsonKind.Real => arena.Copy(RealNumbers.Shown(node.Real)),
        JsonKind.String => node.Text,
        _ => JsonWriter.Write(node, JsonLayout.Compact, arena),
    };

    private static bool OpensDocument(Text text) => text.Trim().Span is [(byte)'{' or (byte)'[', ..];

    private static bool OpensObject(Text text) => text.Trim().Span is [(byte)'{', ..];

    private static JsonNode? Find(Run run, Text json, Text path)
    {
        JsonNode? root = JsonParser.Parse(run, json, JsonSyntax.Strict);
        JsonNode? node = JsonPath.Find(root, path);
        if (root is not null && node is null)
        {
            run.Note($"the document has nothing at `{path}`");
        }

        return node;
    }

    private static bool Store(Run run, JsonNode? node, WritableVariable target)
    {
        // The manual promises text for an integer beyond 32 bits.
        bool isLong = node?.Integer is < int.MinValue or > int.MaxValue;
        return node is not null && target.Set(run, isLong ? run.Arena.Spell(node.Integer) : ValueOf(node, run.Arena));
    }
}
