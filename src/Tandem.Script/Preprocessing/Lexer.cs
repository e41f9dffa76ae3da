using System.Net;
using System.Text;
using Tandem.Patterns;
using Tandem.Script.Diagnostics;

namespace Tandem.Script.Preprocessing;

/// <summary>Cuts text into tokens. It knows nothing of defines or includes.</summary>
internal sealed class Lexer(DiagnosticBag diagnostics)
{
    private const int MaxIPv6Length = 45;

    private static readonly string[] Pairs = ["==", "!=", "=~", "!~", "<=", ">=", "<<", ">>", "&&", "||"];

    // Outlasts one text: a define's first token has the gap of the define's name.
    private Gap _gap = Gap.Line;

    /// <summary>The next token, or null at the end of the text.</summary>
    public Token? Next(SourceText source)
    {
        while (!source.Rest.IsEmpty)
        {
            if (DirectiveNames.Match(source) is { } name)
            {
                int length = DirectiveNames.PrefixLength + name.Length;
                return Take(source, TokenKind.Directive, length) with { Text = name };
            }

            if (!SkipSpaceOrComment(source))
            {
                return ReadToken(source);
            }
        }

        return null;
    }

    /// <summary>The next directive of a skipped region, where Kamailio minds neither quotes nor comments.</summary>
    public Token? NextSkipped(SourceText source)
    {
        while (source.Rest.IndexOfAny((byte)'#', (byte)'!') is int next and >= 0)
        {
            source.Advance(next);
            if (DirectiveNames.Match(source) is not null)
            {
                return Next(source);
            }

            if (DirectiveNames.WordAfterPrefix(source.Rest) is "else" or "endif")
            {
                WarnOfIgnoredDirective(source);
            }

            source.Advance(1);
        }

        return null;
    }

    /// <summary>An event's name, such as <c>tm:local-request</c>, as one word; null if none is next.</summary>
    public Token? NextEventName(SourceText source)
    {
        source.SkipBlanks();
        int length = 0;
        while (SourceText.IsWordByte(source.Peek(length)) || ":-./|"u8.Contains(source.Peek(length)))
        {
            length++;
        }

        return length > 0 ? Take(source, TokenKind.Word, length) : null;
    }

    /// <summary>Keeps a gap for the next token, in place of a token that was replaced.</summary>
    public void KeepGap(Gap gap) => _gap = gap > _gap ? gap : _gap;

    private bool SkipSpaceOrComment(SourceText source)
    {
        ReadOnlySpan<byte> rest = source.Rest;
        if (rest[0] == '\n' || SourceText.IsBlank(rest[0]) || rest.StartsWith("\\\n"u8) || rest.StartsWith("\\\r"u8))
        {
            KeepGap(rest[0] == '\n' ? Gap.Line : Gap.Space);
            source.Advance(1);
        }
        else if (rest.StartsWith("\u00A0"u8))
        {
            // Examples that are pasted from a web page come with no-break spaces.
            KeepGap(Gap.Space);
            source.Advance(2);
        }
        else if (rest[0] > 127 && !IsCurlyQuote(rest))
        {
            PassOverStray(source);
        }
        else if (rest[0] == '#' || rest.StartsWith("//"u8))
        {
            WarnOfIgnoredDirective(source);
            source.SkipLine();
        }
        else if (rest.StartsWith("/*"u8))
        {
            SkipBlockComment(source);
        }
        else
        {
            return false;
        }

        return true;
    }

    private void SkipBlockComment(SourceText source)
    {
        ReadOnlySpan<byte> rest = source.Rest;
        int depth = 0;
        int length = 0;
        do
        {
            int change = rest[length..].StartsWith("/*"u8) ? 1 : rest[length..].StartsWith("*/"u8) ? -1 : 0;
            depth += change;
            length += change == 0 ? 1 : 2;
        }
        while (depth > 0 && length < rest.Length);

        if (depth > 0)
        {
            diagnostics.Warning(
                SyntaxCodes.UnclosedComment, "this comment runs to the end of the file", source.Span(2),
                "opened here", "close it with `*/`; comments nest, so each `/*` inside needs one too");
        }

        KeepGap(rest[..length].Contains((byte)'\n') ? Gap.Line : Gap.Space);
        source.Advance(length);
    }

    private void WarnOfIgnoredDirective(SourceText source)
    {
        string word = DirectiveNames.WordAfterPrefix(source.Rest);
        string? help = word switch
        {
            "" => null,
            "else" or "endif" => $"`#!{word}` must be the last thing on its line",
            "ifdef" or "ifndef" => $"write `#!{word} NAME`",
            "undef" => "a define cannot be removed; `#!redefine` changes its value",
            "elif" or "elseif" or "elifdef" => "put another `#!ifdef` inside `#!else`",
            "include" or "import" => $"did you mean `#!{word}_file`?",
            { Length: > 3 } when Suggestion.Nearest(word, DirectiveNames.All) is { } near =>
                $"did you mean `#!{near}`?",
            _ => null,
        };
        if (help is not null)
        {
            diagnostics.Warning(
                SyntaxCodes.IgnoredDirective, $"this `#!{word}` is a comment, not a directive",
                source.Span(DirectiveNames.PrefixLength + word.Length), "has no effect", help);
        }
    }

    private Token ReadToken(SourceText source)
    {
        ReadOnlySpan<byte> rest = source.Rest;
        char first = (char)rest[0];
        if (first is '"' or '\'')
        {
            return ReadString(source);
        }

        if (first == '$')
        {
            return ReadVariable(source);
        }

        if (MeasureIPv6(source) is int address and > 0)
        {
            return Take(source, TokenKind.IPv6Address, address);
        }

        if (SourceText.MeasureWord(rest) is int word and > 0)
        {
            return Take(source, char.IsAsciiDigit(first) ? TokenKind.Digits : TokenKind.Word, word);
        }

        foreach (string pair in Pairs)
        {
            if (first == pair[0] && source.Peek(1) == pair[1])
            {
                return Take(source, TokenKind.Symbol, 2);
            }
        }

        return "(){}[],;:.=<>!~+-*/%&|^@"u8.Contains(rest[0]) ? Take(source, TokenKind.Symbol, 1) : ReadStray(source);
    }

    private static bool IsCurlyQuote(ReadOnlySpan<byte> text) => text is [0xE2, 0x80, 0x98 or 0x99 or 0x9C or 0x9D, ..];

    // Kamailio passes over such text, so configs that run have it.
    private void PassOverStray(SourceText source)
    {
        int length = 1;
        while (source.Peek(length) > 127 && !IsCurlyQuote(source.Rest[length..]))
        {
            length++;
        }

        diagnostics.Warning(
            SyntaxCodes.UnexpectedCharacter,
            $"`{Encoding.UTF8.GetString(source.Rest[..length])}` is passed over",
            source.Span(length),
            help: "text that is not ASCII belongs in a string or a comment; some of it is invisible");
        KeepGap(Gap.Space);
        source.Advance(length);
    }

    private Token ReadStray(SourceText source)
    {
        int length = 1;
        while (source.Peek() > 127 && source.Peek(length) > 127)
        {
            length++;
        }

        Token stray = Take(source, TokenKind.Invalid, length);
        string? help = stray.Text[0] switch
        {
            '“' or '”' or '‘' or '’' or '`' => "strings take straight quotes: \" or '",
            _ => null,
        };
        diagnostics.Error(
            SyntaxCodes.UnexpectedCharacter, $"unexpected character `{stray.Text}`", stray.Span,
            "not part of the language", help);
        return stray;
    }

    private Token ReadString(SourceText source)
    {
        ReadOnlySpan<byte> rest = source.Rest;
        int length = StringLiteral.Measure(rest);

        // A string may span lines, so a missing quote shows only as a "closing" one that has text right after it.
        bool runsOn = rest[..length].Contains((byte)'\n')
            && !" \t\r\n,);+:=!&|#\"'"u8.Contains(source.Peek(length))
            && !rest[length..].StartsWith("//"u8)
            && !rest[length..].StartsWith("/*"u8);
        if (length == 0 || runsOn)
        {
            diagnostics.Error(
                SyntaxCodes.UnclosedString, "this string is not closed", source.Span(1),
                "opened here", $"add the closing `{(char)rest[0]}`");
            return Take(source, TokenKind.Invalid, source.RestOfLine.Length);
        }

        return TakeBytes(source, TokenKind.String, length, StringLiteral.Decode(rest[..length]));
    }

    // A variable runs to its matching parenthesis, whatever quotes lie between.
    private Token ReadVariable(SourceText source)
    {
        ReadOnlySpan<byte> rest = source.Rest;
        int opening = 1 + SourceText.MeasureWord(rest[1..]);
        while (opening > 1 && source.Peek(opening) == '.' && SourceText.IsWordByte(source.Peek(opening + 1)))
        {
            // An AVP with its track and class: $fu.name
            opening += 1 + SourceText.MeasureWord(rest[(opening + 1)..]);
        }

        if (source.Peek(opening) != '(')
        {
            int name = opening == 1 && source.Peek(1) == '?' ? 2 : opening + MeasureIndex(rest[opening..]);
            return name > 1 ? TakeBytes(source, TokenKind.Variable, name, rest[..name].ToArray()) : ReadStray(source);
        }

        int depth = 0;
        for (int i = opening; i < rest.Length; i++)
        {
            depth += rest[i] == '(' ? 1 : rest[i] == ')' ? -1 : 0;
            if (depth == 0)
            {
                return TakeBytes(source, TokenKind.Variable, i + 1, WithoutCarriageReturns(rest[..(i + 1)]));
            }
        }

        diagnostics.Error(
            SyntaxCodes.UnclosedBracket, "this variable's `(` is not closed", source.Span(opening + 1),
            "opened here", "add the closing `)`");
        return Take(source, TokenKind.Invalid, source.RestOfLine.Length);
    }

    // The index of an attribute: $name[1], $name[-1] or $name[].
    private static int MeasureIndex(ReadOnlySpan<byte> text)
    {
        int end = text.StartsWith("[-"u8) ? 2 : 1;
        while (end < text.Length && char.IsAsciiDigit((char)text[end]))
        {
            end++;
        }

        return text is [(byte)'[', ..] && text[end..] is [(byte)']', ..] ? end + 1 : 0;
    }

    private static byte[] WithoutCarriageReturns(ReadOnlySpan<byte> text) =>
        Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(text).Replace("\r\n", "\n", StringComparison.Ordinal));

    private static int MeasureIPv6(SourceText source)
    {
        int length = 0;
        while (length <= MaxIPv6Length && (char)source.Peek(length) is var next
            && (char.IsAsciiHexDigit(next) || next is ':' or '.'))
        {
            length++;
        }

        ReadOnlySpan<byte> text = source.Rest[..length];
        bool isAddress = text.Count((byte)':') >= 2
            && !SourceText.IsWordByte(source.Peek(length))
            && IPAddress.TryParse(text, out _);
        return isAddress ? length : 0;
    }

    private Token Take(SourceText source, TokenKind kind, int length)
    {
        string text = kind is TokenKind.String or TokenKind.Variable
            ? ""
            : Encoding.UTF8.GetString(source.Rest[..length]);
        var token = new Token(kind, text, source.Span(length), _gap);
        source.Advance(length);
        _gap = Gap.None;
        return token;
    }

    private Token TakeBytes(SourceText source, TokenKind kind, int length, byte[] bytes) =>
        Take(source, kind, length) with { Bytes = bytes };
}
