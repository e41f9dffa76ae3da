using System.Text.RegularExpressions;

namespace Tandem.Scenarios.Tests;

/// <summary>A line that begins with <c>===</c>, and the text under it.</summary>
internal sealed record Block(string Kind, string[] Words, string Text)
{
    public string? Option(string name) => Array.IndexOf(Words, name) is >= 0 and int at ? Words[at + 1] : null;

    public override string ToString() => $"=== {Kind} {string.Join(' ', Words)}";
}

/// <summary>A <c>.case</c> file: what is set up, and then the steps with all that the program must do.</summary>
internal sealed record CaseFile(Block[] SetUp, Block[] Steps)
{
    private static readonly string[] SetUpKinds = ["file", "audio", "pcap", "certificate", "listen", "repeats", "unprivileged"];

    public static CaseFile Parse(string text)
    {
        ILookup<bool, Block> blocks = Regex.Split(text, "^=== ", RegexOptions.Multiline)
            .Skip(1)
            .Select(chunk => chunk.Split('\n', 2))
            .Select(parts => (Words: parts[0].Split(' ', StringSplitOptions.RemoveEmptyEntries), Text: parts.ElementAtOrDefault(1)))
            .Select(block => new Block(block.Words[0], block.Words[1..], (block.Text ?? "").TrimEnd('\n')))
            .ToLookup(block => SetUpKinds.Contains(block.Kind));
        return new CaseFile([.. blocks[true]], [.. blocks[false]]);
    }
}
