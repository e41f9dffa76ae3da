using System.Globalization;

namespace Tandem.Modules.Json;

internal enum JsonKind
{
    Null,
    False,
    True,
    Integer,
    Real,
    String,
    Array,
    Object,
}

/// <summary>One value of a document. Its texts keep their origins, and end with the run.</summary>
/// <param name="text">A string's content, or a number as it was spelled.</param>
internal sealed class JsonNode(JsonKind kind, Text text = default)
{
    /// <summary>How deep arrays and objects may lie in each other.</summary>
    public const int MaxDepth = 128;

    /// <summary>The most values in a document.</summary>
    public const int MaxValues = 100_000;

    public JsonKind Kind => kind;

    public Text Text => text;

    /// <summary>Null unless it is an array.</summary>
    public List<JsonNode>? Items { get; } = kind == JsonKind.Array ? [] : null;

    /// <summary>Null unless it is an object.</summary>
    public OrderedDictionary<Text, JsonNode>? Members { get; } = kind == JsonKind.Object ? [] : null;

    /// <summary>0 unless it is an integer of 64 bits.</summary>
    public long Integer => kind == JsonKind.Integer && Value.TryParseDecimal(text.Span, out long number) ? number : 0;

    /// <summary>0 unless it is a number.</summary>
    public double Real => kind is JsonKind.Integer or JsonKind.Real
        && double.TryParse(text.Span, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : 0;

    /// <summary>The levels of arrays and objects, counting its own.</summary>
    public int Depth => (Items ?? (IEnumerable<JsonNode>?)Members?.Values) is { } inner
        ? 1 + inner.Select(node => node.Depth).DefaultIfEmpty().Max()
        : 0;

    public JsonNode? Member(Text key) => Members?.GetValueOrDefault(key);

    public JsonNode? Item(long index) => index >= 0 && index < Items?.Count ? Items[(int)index] : null;
}
