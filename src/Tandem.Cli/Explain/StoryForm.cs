using System.Text.Json;
using Tandem.Proxy.Rpc;

namespace Tandem.Cli.Explain;

/// <summary>How a story is printed, whichever server tells it.</summary>
internal sealed record StoryForm(bool IsFull, bool IsJson)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public static string Spell(JsonElement story) => JsonSerializer.Serialize(story, Indented);

    public static string Spell(RpcValue story) => Spell(JsonElement.Parse(JsonAnswer.Value(story)));
}
