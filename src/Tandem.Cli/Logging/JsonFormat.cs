using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Cli.Logging;

/// <summary>One JSON object an entry, with the members of Kamailio's <c>json</c> log engine.</summary>
internal sealed class JsonFormat : LogFormat
{
    private const string Letters = "aAcjMNpU";

    // Kamailio's own name stays in the keys, because log pipelines match them.
    private const string KeyPrefix = "kamailio.";

    private static readonly JsonWriterOptions Options = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly string _letters;
    private readonly TimeProvider _clock;
    private readonly string _keyPrefix;
    private readonly string _host = Environment.MachineName;

    /// <exception cref="CommandException">A letter is not an option.</exception>
    public JsonFormat(string letters, TimeProvider clock)
    {
        if (letters.Except(Letters).ToArray() is [var wrong, ..])
        {
            throw new CommandException($"the json log engine has no option `{wrong}`", $"it has {Letters}");
        }

        _letters = letters;
        _clock = clock;
        _keyPrefix = letters.Contains('a') ? KeyPrefix : "";
    }

    private bool PrefixesMessageKey => !_letters.Contains('A');

    private bool HasCallId => _letters.Contains('c');

    private bool NestsObjects => _letters.Contains('j');

    private bool StripsLineEnd => _letters.Contains('M');

    private bool EndsLine => !_letters.Contains('N');

    private bool HasMembersInPrefix => _letters.Contains('p');

    private bool IsCee => _letters.Contains('U');

    public override void Write(in LogEntry entry, MessageWriter line)
    {
        using (var json = new Utf8JsonWriter(line, Options))
        {
            json.WriteStartObject();
            if (IsCee)
            {
                WriteCee(entry, json);
            }
            else
            {
                WriteMembers(entry, json);
            }

            json.WriteEndObject();
        }

        line.Write(EndsLine ? "\n"u8 : ""u8);
    }

    // Bytes that are not UTF-8 become replacement characters, so that the line stays JSON.
    private static string Decode(ReadOnlySpan<byte> text) => Encoding.UTF8.GetString(text);

    private static JsonElement? ParseObject(string text)
    {
        try
        {
            return text.AsSpan().Trim() is ['{', .., '}'] ? JsonElement.Parse(text) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static void WriteCeeFields(in LogEntry entry, Utf8JsonWriter json)
    {
        if (entry.Place is { } place)
        {
            json.WriteStartObject("file");
            json.WriteString("name", place.Span.File.Path);
            json.WriteNumber("line", place.Span.Line);
            json.WriteEndObject();
            json.WriteString("route", place.Route.ToString());
        }

        if (!entry.CallId.IsEmpty)
        {
            json.WriteString("callid", Decode(entry.CallId));
        }
    }

    private void WriteMembers(in LogEntry entry, Utf8JsonWriter json)
    {
        json.WriteNumber(_keyPrefix + "idx", entry.Worker);
        json.WriteNumber(_keyPrefix + "pid", Environment.ProcessId);
        json.WriteString(_keyPrefix + "level", LogLine.NameOf(entry.Level));
        json.WriteString(_keyPrefix + "module", entry.Module);
        string prefix = Decode(entry.Prefix);
        JsonElement? members = HasMembersInPrefix ? ParseObject($"{{{prefix.TrimStart(' ', ',')}}}") : null;
        WriteFields(entry, members, json);
        WritePrefix(prefix, members, json);
        string message = Decode(entry.Text) + (StripsLineEnd ? "" : "\n");
        WriteText(PrefixesMessageKey ? _keyPrefix + "message" : "message", message, json);
    }

    // A member that log_prefix gives is not written twice.
    private void WriteFields(in LogEntry entry, JsonElement? inPrefix, Utf8JsonWriter json)
    {
        bool IsFree(string key) => inPrefix?.TryGetProperty(_keyPrefix + key, out _) != true;

        if (HasFields && entry.Place is { } place)
        {
            if (IsFree("file"))
            {
                json.WriteString(_keyPrefix + "file", place.Span.File.Path);
            }

            if (IsFree("line"))
            {
                json.WriteNumber(_keyPrefix + "line", place.Span.Line);
            }

            if (IsFree("route"))
            {
                json.WriteString(_keyPrefix + "route", place.Route.ToString());
            }
        }

        if (HasCallId || (HasFields && !entry.CallId.IsEmpty && IsFree("callid")))
        {
            json.WriteString(_keyPrefix + "callid", Decode(entry.CallId));
        }
    }

    private void WritePrefix(string prefix, JsonElement? parsed, Utf8JsonWriter json)
    {
        if (parsed is { } members)
        {
            foreach (JsonProperty member in members.EnumerateObject())
            {
                member.WriteTo(json);
            }
        }
        else
        {
            WriteText(_keyPrefix + "logprefix", prefix, json);
        }
    }

    private void WriteText(string key, string text, Utf8JsonWriter json)
    {
        json.WritePropertyName(key);
        if (!NestsObjects)
        {
            json.WriteStringValue(text);
        }
        else if (ParseObject(text) is { } nested)
        {
            nested.WriteTo(json);
        }
        else
        {
            json.WriteStartObject();
            json.WriteString("text", text);
            json.WriteEndObject();
        }
    }

    private void WriteCee(in LogEntry entry, Utf8JsonWriter json)
    {
        json.WriteString("time", _clock.GetUtcNow().UtcDateTime);
        json.WriteStartObject("proc");
        json.WriteString("id", $"{Environment.ProcessId}");
        json.WriteNumber("tid", entry.Worker);
        json.WriteEndObject();
        json.WriteString("pri", LogLine.NameOf(entry.Level));
        json.WriteString("subsys", entry.Module);
        if (HasFields)
        {
            WriteCeeFields(entry, json);
        }

        json.WriteString("msg", Decode(entry.Text));
        json.WriteString("pname", "tandem");
        json.WriteString("appname", "tandem");
        json.WriteString("hostname", _host);
    }
}
