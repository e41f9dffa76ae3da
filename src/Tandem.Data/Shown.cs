using System.Text;

namespace Tandem.Data;

/// <summary>Puts what a file holds into a message.</summary>
internal static class Shown
{
    private const int MaxLength = 40;

    /// <summary>Short, on one line, and with nothing that a terminal would obey.</summary>
    public static string Text(string text)
    {
        var shown = new StringBuilder();
        foreach (Rune letter in text.EnumerateRunes().Take(MaxLength))
        {
            shown.Append(Rune.IsControl(letter) ? $"\\x{letter.Value:x2}" : letter.ToString());
        }

        return text.EnumerateRunes().Skip(MaxLength).Any() ? $"{shown}..." : shown.ToString();
    }
}
