using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Tandem.Modules.RtpEngine;

/// <summary>Spells a relay's answer as JSON.</summary>
internal static class BencodeJson
{
    public static Text Convert(Bencoded value, bool isIndented)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var options = new JsonWriterOptions
        {
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            Indented = isIndented,
            IndentCharacter = '\t',
            IndentSize = 1,
            NewLine = "\n",
        };
        using (var json = new Utf8JsonWriter(buffer, options))
        {
            Write(value, json);
        }

        return new Text(buffer.WrittenSpan.ToArray(), Origin.Message);
    }

    // A string goes through UTF-16, so that bytes which are not UTF-8 still give valid JSON.
    private static void Write(Bencoded value, Utf8JsonWriter json)
    {
        switch (value.Kind)
        {
            case BencodedKind.Dictionary:
                json.WriteStartObject();
                foreach ((Text key, Bencoded member) in value.Members)
                {
                    json.WritePropertyName(key.ToString());
                    Write(member, json);
                }

                json.WriteEndObject();
                break;
            case BencodedKind.List:
                json.WriteStartArray();
                foreach (Bencoded item in value.Items)
                {
                    Write(item, json);
                }

                json.WriteEndArray();
                break;
            case BencodedKind.String:
                json.WriteStringValue(value.Text.ToString());
                break;
            case BencodedKind.Number when value.Number is { } number:
                json.WriteNumberValue(number);
                break;
            default:
                json.WriteNullValue();
                break;
        }
    }
}
