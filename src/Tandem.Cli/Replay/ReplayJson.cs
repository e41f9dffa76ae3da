using System.Text.Json;
using System.Text.Json.Nodes;
using Tandem.Testing.Replay;

namespace Tandem.Cli.Replay;

/// <summary>The report of a replay, for programs.</summary>
internal static class ReplayJson
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    public static string Write(ReplayResult result) => new JsonObject
    {
        ["packets"] = result.Packets,
        ["seconds"] = result.Duration.TotalSeconds,
        ["sockets"] = Texts(result.Sockets),
        ["played"] = result.Played,
        ["same"] = result.Same,
        ["same_media_commands"] = result.SameCommands,
        ["differences"] = new JsonArray([.. result.Differences.Select(Describe)]),
        ["unproven"] = new JsonArray([.. result.Unproven.Select(Describe)]),
        ["skipped"] = Counts(result.Skipped.Select(each => (NameOf(each.Key), each.Value))),
        ["followed_choices"] = result.FollowedChoices,
        ["guessed_names"] = Texts(result.GuessedNames),
        ["unknown_names"] = Texts(result.UnknownNames),
        ["held_writes"] = result.HeldWrites,
        ["held_requests"] = result.HeldRequests,
        ["unseen_writes"] = result.DroppedWrites,
        ["errors"] = Texts(result.Errors),
        ["capture_fault"] = result.Fault?.Message,
    }.ToJsonString(Indented);

    private static string NameOf(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    private static JsonArray Texts(IEnumerable<string> texts) => new([.. texts.Select(text => JsonValue.Create(text))]);

    private static JsonObject Counts(IEnumerable<(string Name, long Count)> counts) =>
        new(counts.Select(each => KeyValuePair.Create(each.Name, (JsonNode?)each.Count)));

    private static JsonObject Describe(DifferenceGroup group) => new()
    {
        ["kind"] = NameOf(group.Kind),
        ["summary"] = group.Summary,
        ["count"] = group.Count,
        ["packets"] = new JsonArray([.. group.Packets.Select(packet => JsonValue.Create(packet))]),
        ["call_id"] = group.CallId,
        ["diff"] = Texts(group.Lines),
        ["script"] = new JsonArray([.. group.Script.Select(Describe)]),
        ["conditions"] = new JsonArray([.. group.Conditions.Select(Describe)]),
        ["consequences"] = Counts(group.Consequences.Select(each => (each.Key, each.Value))),
        ["doubt"] = group.Doubt == Doubt.None ? null : NameOf(group.Doubt),
    };

    private static JsonObject Describe(ScriptLine line) =>
        new() { ["file"] = line.Path, ["line"] = line.Line, ["text"] = line.Text, ["part"] = line.Part };
}
