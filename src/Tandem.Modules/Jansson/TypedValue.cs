using System.Globalization;
using System.Numerics;
using Tandem.Modules.Json;

namespace Tandem.Modules.Jansson;

/// <summary>Makes one value of a type from text, whatever the text holds.</summary>
internal static class TypedValue
{
    // Far more than a number needs, and little enough to parse at once.
    private const int MaxDigits = 1000;

    /// <summary>Null, with the reason logged, if the type is unknown or the text is not of it.</summary>
    public static JsonNode? Parse(Run run, Text type, Text text)
    {
        Parsed<JsonNode> parsed = type.ToString() switch
        {
            "str" or "string" => AsString(text),
            "int" or "integer" => AsInteger(text, run.Arena),
            "real" => AsReal(text, run.Arena),
            "obj" or "object" => AsDocument(text, JsonKind.Object, run.Arena),
            "array" => AsDocument(text, JsonKind.Array, run.Arena),
            "true" => new JsonNode(JsonKind.True),
            "false" => new JsonNode(JsonKind.False),
            "null" => new JsonNode(JsonKind.Null),
            _ => new Refusal($"`{type}` is none of string, integer, real, object, array, true, false and null"),
        };
        if (!parsed.TryGet(out JsonNode? node, out Refusal? refusal))
        {
            run.Error(refusal.Message);
        }

        return node;
    }

    private static Parsed<JsonNode> AsString(Text text) => JsonStrings.IsStrict(text.Span)
        ? new JsonNode(JsonKind.String, text)
        : new Refusal("the value holds NUL, or is not UTF-8");

    // As in Kamailio, no text is 0, and too large a number is the largest (flow jansson/set-types).
    private static Parsed<JsonNode> AsInteger(Text text, Arena arena)
    {
        const NumberStyles Style = NumberStyles.AllowLeadingWhite | NumberStyles.AllowLeadingSign;
        BigInteger number = 0;
        bool isRead = text.Length <= MaxDigits
            && BigInteger.TryParse(text.ToString(), Style, CultureInfo.InvariantCulture, out number);
        return isRead || text.IsEmpty
            ? new JsonNode(JsonKind.Integer, arena.Spell(long.CreateSaturating(number)))
            : new Refusal($"`{text}` is not an integer");
    }

    private static Parsed<JsonNode> AsReal(Text text, Arena arena)
    {
        const NumberStyles Style = NumberStyles.Float & ~NumberStyles.AllowTrailingWhite;
        if (!double.TryParse(text.Span, Style, CultureInfo.InvariantCulture, out double number))
        {
            number = Value.TryParseNumber(text.Span, out long hexadecimal) || text.IsEmpty ? hexadecimal : double.NaN;
        }

        return double.IsFinite(number)
            ? new JsonNode(JsonKind.Real, arena.Copy(number.ToString(CultureInfo.InvariantCulture)))
            : new Refusal($"`{text}` is not a finite number");
    }

    private static Parsed<JsonNode> AsDocument(Text text, JsonKind kind, Arena arena)
    {
        if (!JsonParser.TryParse(text, JsonSyntax.Strict, arena, out JsonNode? node, out string? fault))
        {
            return new Refusal(fault);
        }

        string wanted = kind == JsonKind.Array ? "an array" : "an object";
        return node.Kind == kind ? node : new Refusal($"the value is not {wanted}");
    }
}
