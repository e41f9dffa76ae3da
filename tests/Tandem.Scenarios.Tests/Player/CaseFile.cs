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
    private static readonly string[] SetUpKinds =
        ["file", "audio", "pcap", "certificate", "listen", "repeats", "unprivileged"];

    public static CaseFile Parse(string text)
    {
        ILookup<bool, Block> blocks = Regex.Split(text, "^=== ", RegexOptions.Multiline)
            .Skip(1)
            .Select(chunk => chunk.Split('\n', 2))
            .Select(parts => BlockOf(heading: parts[0], text: parts.ElementAtOrDefault(1) ?? ""))
            .ToLookup(block => SetUpKinds.Contains(block.Kind));
        return new CaseFile([.. blocks[true]], [.. blocks[false]]);
    }

    private static Block BlockOf(string heading, string text)
    {
        string[] words = heading.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        return new Block(words[0], words[1..], text.TrimEnd('\n'));
    }
}
