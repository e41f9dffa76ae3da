using System.Globalization;

namespace Tandem.Modules.Json;

internal enum JsonLayout
{
    /// <summary><c>{"a":[1,2]}</c></summary>
    Compact,

    /// <summary><c>{"a": [1, 2]}</c></summary>
    Spaced,

    /// <summary><c>{ "a": [ 1, 2 ] }</c>, with <c>\/</c> for a slash and each fraction as it was read.</summary>
    Padded,
}

/// <summary>Spells a node as JSON.</summary>
internal static class JsonWriter
{
    public static Text Write(JsonNode node, JsonLayout layout, Arena arena)
    {
        TextBuilder json = arena.NewText();
        Write(json, node, layout);
        return json.Finish();
    }

    private static void Write(TextBuilder json, JsonNode node, JsonLayout layout)
    {
        switch (node.Kind)
        {
            case JsonKind.Array or JsonKind.Object:
                WriteInner(json, node, layout);
                break;
            case JsonKind.String:
                JsonStrings.Write(json, node.Text, layout);
                break;
            case JsonKind.Integer:
                WriteInteger(json, node.Text.Span);
                break;
            case JsonKind.Real when layout == JsonLayout.Padded:
                json.Append(node.Text);
                break;
            case JsonKind.Real:
                json.Append(RealNumbers.Shortest(node.Real));
                break;
            default:
                json.Append(node.Kind == JsonKind.Null ? "null"u8 : node.Kind == JsonKind.True ? "true"u8 : "false"u8);
                break;
        }
    }

    private static void WriteInner(TextBuilder json, JsonNode node, JsonLayout layout)
    {
        ReadOnlySpan<byte> padding = layout == JsonLayout.Padded ? " "u8 : default;
        ReadOnlySpan<byte> gap = layout == JsonLayout.Compact ? default : " "u8;
        json.Append(node.Items is null ? '{' : '[');
        for (int i = 0; i < (node.Items?.Count ?? node.Members!.Count); i++)
        {
            json.Append(i == 0 ? default : ","u8).Append(i == 0 ? padding : gap);
            if (node.Members is { } members)
            {
                JsonStrings.Write(json, members.GetAt(i).Key, layout);
                json.Append(':').Append(gap);
            }

            Write(json, node.Items?[i] ?? node.Members!.GetAt(i).Value, layout);
        }

        json.Append(padding).Append(node.Items is null ? '}' : ']');
    }

    // A loose document may hold any number of digits; as in Kamailio, they stop at what 64 bits hold.
    private static void WriteInteger(TextBuilder json, ReadOnlySpan<byte> digits)
    {
        if (Value.TryParseDecimal(digits, out long number) || digits[0] == '-')
        {
            json.AppendNumber(number == 0 && digits.ContainsAnyInRange((byte)'1', (byte)'9') ? long.MinValue : number);
            return;
        }

        ulong large = ulong.TryParse(digits, CultureInfo.InvariantCulture, out ulong fitting) ? fitting : ulong.MaxValue;
        json.Append(large.ToString(CultureInfo.InvariantCulture));
    }
}
