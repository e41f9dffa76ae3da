using System.Text;

namespace Tandem.Script.Preprocessing;

/// <summary>Tells a directive from a comment or a double negation.</summary>
internal static class DirectiveNames
{
    /// <summary>The length of <c>#!</c> and of <c>!!</c>.</summary>
    public const int PrefixLength = 2;

    public static IReadOnlyList<string> All { get; } =
    [
        "define", "def", "trydef", "trydefine", "redefine", "redef", "defexp", "defexps",
        "defenv", "defenvs", "trydefenv", "trydefenvs", "subst", "substdef", "substdefs",
        "ifdef", "ifndef", "ifexp", "else", "endif", "include_file", "import_file",
        "KAMAILIO", "OPENSER", "MAXCOMPAT", "ALL", "SER",
    ];

    /// <summary>Whether a directive only says which text is read.</summary>
    public static bool ChoosesText(string name) =>
        name is "ifdef" or "ifndef" or "ifexp" or "else" or "endif" or "include_file" or "import_file";

    /// <summary>The word after a directive's prefix; empty when the text does not start with both.</summary>
    public static string WordAfterPrefix(ReadOnlySpan<byte> text)
    {
        if (!text.StartsWith("#!"u8) && !text.StartsWith("!!"u8))
        {
            return "";
        }

        return Encoding.ASCII.GetString(text.Slice(PrefixLength, SourceText.MeasureWord(text[PrefixLength..])));
    }

    /// <summary>The directive that is next in the text, or null.</summary>
    public static string? Match(SourceText source)
    {
        string name = WordAfterPrefix(source.Rest);
        if (name.Length == 0 || !All.Contains(name))
        {
            return null;
        }

        int end = PrefixLength + name.Length;
        int next = end;
        while (SourceText.IsBlank(source.Peek(next)))
        {
            next++;
        }

        char after = (char)source.Peek(next);
        bool fits = name switch
        {
            "else" or "endif" => after == '\n',
            "ifdef" or "ifndef" => next > end && after != '\n',
            "ifexp" => next > end || after is '\n' or '(',
            _ => next > end || after is '\n' or '"' or '\'',
        };
        return fits ? name : null;
    }
}
