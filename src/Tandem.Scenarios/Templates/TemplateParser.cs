using System.Text;
using Tandem.Scenarios.Xml;

namespace Tandem.Scenarios.Templates;

/// <summary>Splits raw text into literal bytes and keywords. Each line end becomes CRLF.</summary>
internal sealed class TemplateParser(KeywordBinder binder)
{
    private const int MaxNesting = 8;

    /// <summary>A message's lines lose their indentation, and its headers get their empty line.</summary>
    public Template ParseMessage(Token data)
    {
        string text = data.Text.TrimStart(' ', '\t', '\n');
        int position = data.Position + data.Text.Length - text.Length;
        string[] lines = text.Split('\n');
        int count = Array.FindLastIndex(lines, line => !IsBlank(line)) + 1;
        if (count == 0)
        {
            throw new ScenarioException("this message is empty") { Position = data.Position };
        }

        var parts = new PartList();
        for (int index = 0; index < count; index++)
        {
            string line = lines[index].TrimStart(' ', '\t');
            Parse(new Token(line.TrimEnd(' ', '\t'), position + lines[index].Length - line.Length), parts, depth: 0);
            position += lines[index].Length + 1;
            parts.Literal.Append(index < count - 1 ? "\r\n" : "");
        }

        // A body ends as its last line does, which may be right at the ]]>.
        bool hasBody = lines.Take(count).Any(IsBlank);
        parts.Literal.Append(!hasBody ? "\r\n\r\n" : count < lines.Length ? "\r\n" : "");
        return parts.ToTemplate();
    }

    public Template Parse(Token text, int depth = 0)
    {
        if (depth > MaxNesting)
        {
            throw new ScenarioException($"keywords are nested over {MaxNesting} deep") { Position = text.Position };
        }

        var parts = new PartList();
        Parse(text, parts, depth);
        return parts.ToTemplate();
    }

    /// <summary>The bracket that closes the one at <paramref name="open"/>, or -1.</summary>
    public static int FindClose(string text, int open)
    {
        int depth = 0;
        bool isQuoted = false;
        for (int at = open; at < text.Length; at++)
        {
            isQuoted ^= text[at] == '"';
            depth += isQuoted ? 0 : text[at] == '[' ? 1 : text[at] == ']' ? -1 : 0;
            if (depth == 0)
            {
                return at;
            }
        }

        // A lone quote, as in a password, opens nothing.
        return text.IndexOf(']', open);
    }

    private static bool IsBlank(string line) => line.AsSpan().Trim(" \t").IsEmpty;

    private void Parse(Token source, PartList parts, int depth)
    {
        string text = source.Text;
        for (int at = 0; at < text.Length; at++)
        {
            if (text.AsSpan(at) is ['\\', 'x', var high, ..] && char.IsAsciiHexDigit(high))
            {
                int digits = at + 3 < text.Length && char.IsAsciiHexDigit(text[at + 3]) ? 2 : 1;
                parts.Literal.Append((char)Convert.ToByte(text.Substring(at + 2, digits), 16));
                at += digits + 1;
            }
            else if (text[at] == '[')
            {
                int close = FindClose(text, at);
                if (close < 0)
                {
                    throw new ScenarioException(
                        "this [ is never closed", @"write \x5b for a bracket that is no keyword")
                    {
                        Position = source.Position + at,
                    };
                }

                var keyword = new Token(text[(at + 1)..close], source.Position + at);
                parts.Add(binder.Bind(new KeywordText(keyword, nested => Parse(nested, depth + 1))));
                at = close;
            }
            else
            {
                bool isBareLineFeed = text[at] == '\n' && (at == 0 || text[at - 1] != '\r');
                parts.Literal.Append(isBareLineFeed ? "\r" : "").Append(text[at]);
            }
        }
    }

    private sealed class PartList
    {
        private readonly List<TemplatePart> _parts = [];

        public StringBuilder Literal { get; } = new();

        public void Add(Keyword? keyword)
        {
            _parts.Add(new TemplatePart(ByteText.BytesOf(Literal.ToString()), keyword));
            Literal.Clear();
        }

        public Template ToTemplate()
        {
            Add(null);
            return new Template([.. _parts]);
        }
    }
}
