using System.Globalization;
using System.Text;

namespace Tandem.Cli.Control;

/// <summary>Makes a server's text, much of which phones chose, safe to show on a terminal.</summary>
internal static class Printable
{
    /// <summary>On one line, with each character that a terminal would obey spelt out.</summary>
    public static string Line(string text)
    {
        var shown = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            _ = letter switch
            {
                '\n' => shown.Append("\\n"),
                '\r' => shown.Append("\\r"),
                '\t' => shown.Append("\\t"),
                _ when char.IsControl(letter) => shown.Append(CultureInfo.InvariantCulture, $"\\x{(int)letter:x2}"),
                (>= '\u202a' and <= '\u202e') or (>= '\u2066' and <= '\u2069') =>
                    shown.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}"),
                _ => shown.Append(letter),
            };
        }

        return shown.ToString();
    }

    /// <summary>The same, but line ends and tabs stay.</summary>
    public static string Lines(string text) => string.Join(
        '\n', text.ReplaceLineEndings("\n").Split('\n').Select(line => string.Join('\t', line.Split('\t').Select(Line))));
}
