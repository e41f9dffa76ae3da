using Tandem.Modules.Json;
using Tandem.Script.Variables;

namespace Tandem.Modules.Jansson;

/// <summary>Carries an object to and from the fields of an XAVP.</summary>
[Module("jansson")]
internal static class XavpCoding
{
    /// <summary>Pushes an XAVP for an object, or one for each item of an array. What is nested stays JSON.</summary>
    [Function("jansson_xdecode")]
    public static bool Decode(Run run, Text json, string xavp)
    {
        if (JsonParser.Parse(run, json, JsonSyntax.Strict) is not { } root)
        {
            return false;
        }

        foreach (JsonNode item in root.Items ?? [root])
        {
            XavpList fields = run.Attributes.Xavps.PushFields(xavp);
            foreach ((Text key, JsonNode member) in item.Members ?? [])
            {
                if (!key.IsEmpty)
                {
                    fields.Push(key.ToString(), ReadFunctions.ValueOf(member, run.Arena));
                }
            }
        }

        return true;
    }

    /// <summary>Stores the fields of the newest XAVP of a name as an object, newest first.</summary>
    [Function("jansson_xencode")]
    public static int Encode(Run run, string xavp, WritableVariable target)
    {
        if (run.AttributesIfAny?.Xavps.Find(xavp)?.Fields is not { } fields)
        {
            return run.Fail($"there is no XAVP `{xavp}` with fields");
        }

        var root = new JsonNode(JsonKind.Object);
        foreach (Xavp field in fields.Items.Where(item => item.Fields is null))
        {
            if (!JsonStrings.IsStrict(field.Value.Text.Span))
            {
                return run.Fail($"the field `{field.Name}` holds NUL, or is not UTF-8");
            }

            // A name does not remember who chose it, and jansson_xdecode() takes names from outside.
            root.Members![run.Arena.Copy(field.Name, Origin.Message)] = NodeOf(field.Value, run.Arena);
        }

        return target.Set(run, JsonWriter.Write(root, JsonLayout.Spaced, run.Arena)) ? 1 : -1;
    }

    private static JsonNode NodeOf(Value value, Arena arena) =>
        new(value.IsText ? JsonKind.String : value.IsNumber ? JsonKind.Integer : JsonKind.Null, value.ToText(arena));
}
