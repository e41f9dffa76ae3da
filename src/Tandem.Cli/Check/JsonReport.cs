using System.Text.Encodings.Web;
using System.Text.Json;
using Tandem.Script.Diagnostics;
using Tandem.Script.Migration;

namespace Tandem.Cli.Check;

/// <summary>Writes the findings in the shape that docs/check.md promises. Members are added, and never changed.</summary>
internal static class JsonReport
{
    private static readonly JsonWriterOptions Layout = new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static void Write(IReadOnlyList<CheckedConfig> configs, Stream output)
    {
        using (var json = new Utf8JsonWriter(output, Layout))
        {
            json.WriteStartObject();
            json.WriteNumber("errors", configs.Sum(config => config.Count(Severity.Error)));
            json.WriteNumber("warnings", configs.Sum(config => config.Count(Severity.Warning)));
            WriteArray(json, "diagnostics", configs, config => config.Diagnostics, WriteDiagnostic);
            WriteArray(json, "missing", configs, config => config.Migration?.Lacks ?? [], WriteLack);
            json.WriteEndObject();
        }

        output.Write("\n"u8);
    }

    private static void WriteArray<T>(
        Utf8JsonWriter json,
        string name,
        IEnumerable<CheckedConfig> configs,
        Func<CheckedConfig, IEnumerable<T>> items,
        Action<Utf8JsonWriter, T> writeMembers)
    {
        json.WriteStartArray(name);
        foreach (CheckedConfig config in configs)
        {
            foreach (T item in items(config))
            {
                json.WriteStartObject();
                writeMembers(json, item);
                json.WriteString("config", config.Path);
                json.WriteEndObject();
            }
        }

        json.WriteEndArray();
    }

    private static void WriteDiagnostic(Utf8JsonWriter json, Diagnostic diagnostic)
    {
        json.WriteString("code", diagnostic.Code);
        json.WriteString("severity", diagnostic.SeverityName);
        json.WriteString("message", diagnostic.Message);
        json.WriteString("label", diagnostic.Label);
        json.WriteString("help", diagnostic.Help);
        WritePlace(json, diagnostic.Span);
    }

    private static void WriteLack(Utf8JsonWriter json, Lack lack)
    {
        json.WriteString("module", lack.Module);
        json.WriteString("kind", lack.Kind);
        json.WriteString("name", lack.Name);
        json.WriteString("reason", lack.Reason);
        WritePlace(json, lack.Span);
    }

    private static void WritePlace(Utf8JsonWriter json, SourceSpan? place)
    {
        if (place is not { File: not null } span)
        {
            Array.ForEach(["file", "line", "column", "end"], json.WriteNull);
            return;
        }

        // A string may go on over several lines; the mark ends with the first.
        int endOfLine = Math.Max(span.File.Line(span.Line).Length + 1, span.Column);
        json.WriteString("file", span.File.Path);
        json.WriteNumber("line", span.Line);
        json.WriteNumber("column", span.Column);
        json.WriteStartObject("end");
        json.WriteNumber("line", span.Line);
        json.WriteNumber("column", Math.Min(span.Column + span.Length, endOfLine));
        json.WriteEndObject();
    }
}
