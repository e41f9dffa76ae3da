using Tandem.Modules.Json;
using Tandem.Script.Variables;

namespace Tandem.Modules.Jansson;

/// <summary>Changes the document in a variable. After a failure the variable is as it was.</summary>
[Module("jansson")]
internal static class EditFunctions
{
    /// <summary>
    /// Puts a value at a path, and makes the objects on the way. The type is <c>string</c>, <c>integer</c>,
    /// <c>real</c>, <c>object</c>, <c>array</c>, <c>true</c>, <c>false</c> or <c>null</c>, or <c>str</c>, <c>int</c> or
    /// <c>obj</c>. A variable that holds no text starts as <c>{}</c>.
    /// </summary>
    [Function("jansson_set")]
    public static bool Set(Run run, Text type, [Stored] Text path, [Stored] Text value, WritableVariable json) =>
        Edit(run, TypedValue.Parse(run, type, value), path, json, appends: false);

    /// <summary>As <c>jansson_set()</c>, but adds to the array at the path, or merges into the object there.</summary>
    [Function("jansson_append")]
    public static bool Append(Run run, Text type, Text path, [Stored] Text value, WritableVariable json) =>
        Edit(run, TypedValue.Parse(run, type, value), path, json, appends: true);

    private static bool Edit(Run run, JsonNode? value, Text path, WritableVariable json, bool appends)
    {
        Value held = json.Variable.Evaluate(run);
        JsonNode? root = held.IsText ? JsonParser.Parse(run, held.Text, JsonSyntax.Strict) : new(JsonKind.Object);
        if (value is null || root is null)
        {
            return false;
        }

        string? fault = path.IsEmpty && appends ? Add(root, value) : Put(root, new JsonPath(path), value, appends);
        fault ??= root.Depth > JsonNode.MaxDepth ? TooDeep : null;
        if (fault is not null)
        {
            run.Error($"cannot put a value at `{path}`: {fault}");
            return false;
        }

        return json.Set(run, JsonWriter.Write(root, JsonLayout.Compact, run.Arena));
    }

    private static string TooDeep => $"the document would be nested more than {JsonNode.MaxDepth} deep";

    /// <summary>Gives the fault, or null.</summary>
    private static string? Put(JsonNode outer, JsonPath path, JsonNode value, bool appends)
    {
        for (int depth = 0; depth < JsonNode.MaxDepth; depth++)
        {
            if (path.Take() is not { } step || !IsUsable(step, path.IsAtEnd))
            {
                return "the path is miswritten";
            }

            JsonNode? inner = step.In(outer);
            if (inner is null && (step.Index is not null || outer.Members is null || appends))
            {
                return "the document has no such place";
            }

            if (!path.IsAtEnd)
            {
                outer = inner ?? (outer.Members![step.Key] = new JsonNode(JsonKind.Object));
            }
            else
            {
                // As in Kamailio, appending at an index replaces the item (flow jansson/append).
                return appends && step.Index is null ? Add(inner!, value) : Replace(outer, step, value);
            }
        }

        return TooDeep;
    }

    private static bool IsUsable(JsonPath.Step step, bool isLast) =>
        step.Index is not null
        || (!step.Key.IsEmpty && JsonStrings.IsStrict(step.Key.Span) && !(isLast && step.IsBeforeDot));

    private static string? Replace(JsonNode outer, JsonPath.Step step, JsonNode value)
    {
        if (step.Index is { } index)
        {
            outer.Items![(int)index] = value;
        }
        else
        {
            outer.Members![step.Key] = value;
        }

        return null;
    }

    private static string? Add(JsonNode outer, JsonNode value)
    {
        if (outer.Items is { } items)
        {
            items.Add(value);
            return null;
        }

        if (outer.Members is not { } members || value.Members is not { } added)
        {
            return "only an array takes any value, and only an object takes an object";
        }

        foreach ((Text key, JsonNode member) in added)
        {
            members[key] = member;
        }

        return null;
    }
}
