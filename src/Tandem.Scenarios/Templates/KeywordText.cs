using System.Globalization;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Templates;

/// <summary>What stands between a keyword's brackets: a name, then an offset or parameters.</summary>
internal sealed class KeywordText
{
    private readonly Token _text;
    private readonly Func<Token, Template> _parse;

    public KeywordText(Token text, Func<Token, Template> parse)
    {
        _text = text;
        _parse = parse;
        Name = text.Text.Split(' ')[0];
        int sign = Name.AsSpan().LastIndexOfAny('+', '-');
        if (sign > 0 && int.TryParse(Name.AsSpan(sign), CultureInfo.InvariantCulture, out int offset))
        {
            Name = Name[..sign];
            Offset = offset;
        }

        if (text.Text.AsSpan(text.Text.Split(' ')[0].Length).TrimStart() is ['+' or '-', ..])
        {
            throw Wrong("cannot have a space before its offset");
        }
    }

    public string Whole => _text.Text;

    public int Position => _text.Position;

    public string Name { get; }

    public int Offset { get; }

    /// <summary>The value of <c>name=value</c>, <c>name="a value"</c> or <c>name=0x76616c7565</c>.</summary>
    public string? Parameter(string name)
    {
        string text = Whole;
        for (int at = text.IndexOf(' '); at >= 0 && text.IndexOf('=', at) is >= 0 and int equals;)
        {
            bool isQuoted = text.AsSpan(equals + 1) is ['"', ..];
            int start = equals + (isQuoted ? 2 : 1);
            int end = EndOfValue(text, start, isQuoted ? '"' : ' ');
            if (text.AsSpan(at..equals).Trim(" ,\"").SequenceEqual(name))
            {
                return isQuoted ? text[start..end].Replace("\\\"", "\"") : FromHex(text[start..end]);
            }

            at = end;
        }

        return null;
    }

    /// <summary>The same, with any keywords in it.</summary>
    public Template? Template(string name) => Parameter(name) is { } value ? _parse(new Token(value, Position)) : null;

    public ScenarioException Wrong(string message, string? help = null) =>
        new($"[{ByteText.Decode(Whole)}] {message}", help) { Position = Position };

    private static int EndOfValue(string text, int at, char end)
    {
        while (at < text.Length && text[at] != end)
        {
            bool isEscape = text.AsSpan(at) is ['\\', '"', ..];
            at = text[at] == '[' ? Math.Max(at, TemplateParser.FindClose(text, at)) + 1 : at + (isEscape ? 2 : 1);
        }

        return at;
    }

    // Each byte stays an escape, so that none is taken for a bracket.
    private static string FromHex(string value) =>
        value is ['0', 'x', _, _, ..] && value.Length % 2 == 0 && value.Skip(2).All(char.IsAsciiHexDigit)
            ? string.Concat(value.Skip(2).Chunk(2).Select(pair => $@"\x{pair[0]}{pair[1]}"))
            : value;
}
