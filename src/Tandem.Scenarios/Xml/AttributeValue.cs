using System.Globalization;
using System.Text;

namespace Tandem.Scenarios.Xml;

/// <summary>A quoted value, with XML's entities and SIPp's backslashes. A bare ampersand is itself.</summary>
internal static class AttributeValue
{
    private const int LongestEntity = 10;

    /// <param name="at">On the opening quote, and then past the closing one.</param>
    public static string Read(string text, ref int at)
    {
        int start = at;
        char quote = text[at++];
        var value = new StringBuilder();
        while (at < text.Length && text[at] != quote)
        {
            if (text[at] == '\\' && at + 1 < text.Length && Unescape(text[at + 1]) is { } escaped)
            {
                value.Append(escaped);
                at += 2;
            }
            else if (text[at] == '&' && DecodeEntity(text.AsSpan(at + 1), out int length) is { } decoded)
            {
                value.Append(decoded);
                at += length + 2;
            }
            else
            {
                value.Append(text[at++]);
            }
        }

        return at++ < text.Length
            ? value.ToString()
            : throw new ScenarioException("this quote is never closed") { Position = start };
    }

    private static char? Unescape(char letter) => letter switch
    {
        '"' or '\\' => letter,
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        _ => null,
    };

    private static string? DecodeEntity(ReadOnlySpan<char> rest, out int length)
    {
        length = rest[..Math.Min(rest.Length, LongestEntity)].IndexOf(';');
        return rest[..Math.Max(length, 0)] switch
        {
            "lt" => "<",
            "gt" => ">",
            "amp" => "&",
            "quot" => "\"",
            "apos" => "'",
            ['#', 'x', .. var digits] => Character(digits, NumberStyles.AllowHexSpecifier),
            ['#', .. var digits] => Character(digits, NumberStyles.None),
            _ => null,
        };
    }

    private static string? Character(ReadOnlySpan<char> digits, NumberStyles style) =>
        int.TryParse(digits, style, null, out int code) && Rune.IsValid(code)
            ? ByteText.Raw(new Rune(code).ToString())
            : null;
}
