using System.Text;

namespace Tandem.Patterns.Tests;

/// <summary>Lets tests write bytes as strings, one character a byte.</summary>
internal static class Examples
{
    public static byte[] Bytes(string text) => Encoding.Latin1.GetBytes(text);

    public static string Text(ReadOnlySpan<byte> bytes) => Encoding.Latin1.GetString(bytes);

    public static Pattern Compile(string text, PatternOptions options = PatternOptions.None)
    {
        Assert.True(Pattern.TryCompile(Bytes(text), options, out Pattern? pattern, out string? error), error);
        return pattern;
    }

    /// <summary>The first captures of a match, or null if there is none.</summary>
    public static Capture[]? Captures(Pattern pattern, string input, int count)
    {
        var captures = new Capture[count];
        return pattern.Match(Bytes(input), 0, captures) ? captures : null;
    }
}
