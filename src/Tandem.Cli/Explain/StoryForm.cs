using System.Text.Json;

namespace Tandem.Cli.Explain;

/// <summary>How a story is printed, whichever server tells it.</summary>
internal sealed record StoryForm(bool IsFull, bool IsJson)
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    public static string Spell(JsonElement story) => JsonSerializer.Serialize(story, Indented);
}
