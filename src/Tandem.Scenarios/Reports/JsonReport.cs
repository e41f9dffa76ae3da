using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Tandem.Scenarios.Reports;

internal static class JsonReport
{
    public static void Write(RunResult result, Stream stream)
    {
        var report = new JsonObject
        {
            ["scenario"] = result.Scenario,
            ["exit_code"] = (int)result.Exit,
            ["error"] = result.Error,
            ["started"] = result.StartedAt,
            ["seconds"] = Math.Round(result.Duration.TotalSeconds, 3),
            ["calls"] = new JsonObject
            {
                ["created"] = result.Created,
                ["successful"] = result.Successful,
                ["failed"] = result.Failed,
                ["unfinished"] = result.Unfinished,
            },
            ["counters"] = ObjectOf(
                result.Counters.DistinctBy(each => each.Name).Select(each => (each.Name, (JsonNode?)each.Count))),
            ["response_time_ms"] = ObjectOf(result.ResponseTimes.Select(timer => (timer.Name, (JsonNode?)Of(timer)))),
            ["call_length_ms"] = result.CallLength is { } length ? Of(length) : null,
            ["failed_calls"] = new JsonArray([.. result.FailedCalls.Select(Of)]),
        };
        var options = new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
        using (var writer = new Utf8JsonWriter(stream, options))
        {
            report.WriteTo(writer);
        }

        stream.WriteByte((byte)'\n');
    }

    private static JsonObject ObjectOf(IEnumerable<(string Name, JsonNode? Value)> members) =>
        new(members.Select(member => KeyValuePair.Create(member.Name, member.Value)));

    private static JsonObject Of(Latency latency) =>
        ObjectOf(
        [
            ("count", latency.Count),
            .. latency.Figures.Select(figure => (figure.Name, (JsonNode?)figure.Milliseconds)),
        ]);

    private static JsonObject Of(FailedCall call) => new()
    {
        ["call"] = call.Number,
        ["call_id"] = call.CallId,
        ["cause"] = call.Cause,
        ["reason"] = call.Reason,
        ["place"] = call.Place,
        ["expected"] = call.Expected,
        ["came"] = call.Came,
        ["ladder"] = new JsonArray([.. call.Ladder.Select(line => (JsonNode?)line.Trim())]),
    };
}
