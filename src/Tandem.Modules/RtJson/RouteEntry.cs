using Tandem.Modules.Json;

namespace Tandem.Modules.RtJson;

/// <summary>A part of a routing document. Keys match in any case, and a value of the wrong type counts as absent.</summary>
internal readonly struct RouteEntry(JsonNode? node)
{
    public IReadOnlyList<JsonNode> Items => node?.Items ?? [];

    /// <summary>Empty unless it is a string.</summary>
    public Text Text => node is { Kind: JsonKind.String } ? node.Text : default;

    /// <summary>0 unless it is a number.</summary>
    public long Number => long.CreateSaturating(node?.Real ?? 0);

    public RouteEntry this[ReadOnlySpan<byte> key]
    {
        get
        {
            foreach ((Text name, JsonNode member) in node?.Members ?? [])
            {
                if (AsciiText.EqualsIgnoreCase(name.Span, key))
                {
                    return new RouteEntry(member);
                }
            }

            return default;
        }
    }
}
