using System.Globalization;
using System.Text;

namespace Tandem.Proxy.Tracing;

/// <summary>Makes a caller's text safe for a terminal.</summary>
internal static class Printable
{
    /// <summary>One line, with each character that could move the cursor or reorder text spelt as an escape.</summary>
    public static string Line(string text)
    {
        var line = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            line.Append(letter switch
            {
                '\r' => @"\r",
                '\n' => @"\n",
                '\t' => @"\t",
                _ when IsUnseen(letter) => letter <= 0xff ? $@"\x{(int)letter:x2}" : $@"\u{(int)letter:x4}",
                _ => letter.ToString(),
            });
        }

        return line.ToString();
    }

    /// <summary>The same, but line ends and tabs stay.</summary>
    public static string Lines(string text) => string.Join('\n', text.ReplaceLineEndings("\n").Split('\n').Select(Cells));

    private static string Cells(string line) => string.Join('\t', line.Split('\t').Select(Line));

    private static bool IsUnseen(char letter) => char.GetUnicodeCategory(letter)
        is UnicodeCategory.Control
        or UnicodeCategory.Format
        or UnicodeCategory.LineSeparator
        or UnicodeCategory.ParagraphSeparator;
}
