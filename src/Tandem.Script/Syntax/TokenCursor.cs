using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>The parser's place among the tokens, and its reports of what is wrong there.</summary>
/// <param name="isCutShort">True when a fault already reported hid the end of the config.</param>
internal sealed class TokenCursor(IReadOnlyList<Token> tokens, bool isCutShort, DiagnosticBag diagnostics)
{
    private readonly Token _end = new(TokenKind.End, "", tokens.Count > 0 ? After(tokens[^1].Span) : default, Gap.Line);
    private bool _isCutShort = isCutShort;

    public DiagnosticBag Diagnostics => diagnostics;

    public int Position { get; private set; }

    public Token Current => Peek(0);

    public Token Previous => Peek(-1);

    public bool IsAtEnd => Current.Kind == TokenKind.End;

    /// <summary>The column of the first token on the line of the last one taken.</summary>
    public int Indent { get; private set; }

    /// <summary>From the start of one span to the end of another, if that is later on the same line.</summary>
    public static SourceSpan Join(SourceSpan first, SourceSpan last)
    {
        bool follows = ReferenceEquals(first.File, last.File) && first.Line == last.Line && first.Column <= last.Column;
        return follows ? first with { Length = last.Column + last.Length - first.Column } : first;
    }

    public Token Peek(int ahead) => (uint)(Position + ahead) < tokens.Count ? tokens[Position + ahead] : _end;

    public bool Is(string text) => Current.Is(text);

    public Token Take()
    {
        Token token = Current;
        Indent = token.Gap == Gap.Line ? token.Span.Column : Indent;
        Position = Math.Min(Position + 1, tokens.Count);
        return token;
    }

    public bool Accept(string text)
    {
        bool isNext = Is(text);
        if (isNext)
        {
            Take();
        }

        return isNext;
    }

    public Token Expect(string text, string? help = null) => Is(text) ? Take() : throw Expected($"`{text}`", help);

    public Token Expect(TokenKind kind, string what, string? help = null) =>
        Current.Kind == kind ? Take() : throw Expected(what, help);

    /// <summary>Takes the partner of a bracket, or reports the bracket as left open.</summary>
    public void ExpectClosing(Token opening, string closing)
    {
        if (Accept(closing))
        {
            return;
        }

        if (Current.Gap != Gap.Line && Current.Text is not (";" or "{" or "}"))
        {
            throw Expected($"`{closing}`");
        }

        throw Fail(
            SyntaxCodes.UnclosedBracket, $"this `{opening.Text}` is not closed", opening.Span, "opened here",
            $"add `{closing}` before {Describe(Current)}");
    }

    /// <summary>The span from a token to the last one taken.</summary>
    public SourceSpan SpanFrom(Token first) => Join(first.Span, Previous.Span);

    /// <summary>The place just after the last token taken.</summary>
    public int DigestFrom(int start) => Enumerable.Range(start, Position - start)
        .Aggregate(0, (digest, index) => HashCode.Combine(digest, tokens[index].Kind, tokens[index].Value));

    public SourceSpan SpanAfterPrevious() => After(Previous.Span);

    public SyntaxException Expected(string what, string? help = null)
    {
        if (Current.Define is { } define)
        {
            help = $"this comes from the text of the define `{define}`" + (help is null ? "" : "\n" + help);
        }
        else if (Previous.Define is { } earlier)
        {
            help = $"this follows the text of the define `{earlier}`" + (help is null ? "" : "\n" + help);
        }

        return Fail(
            SyntaxCodes.UnexpectedToken, $"expected {what}, found {Describe(Current)}", Current.Span,
            $"expected {what}", help);
    }

    public SyntaxException Fail(string code, string message, SourceSpan span, string label, string? help = null)
    {
        Report(code, message, span, label, help);
        return new SyntaxException();
    }

    /// <summary>Reports a fault, unless it follows from one that the preprocessor reported.</summary>
    public void Report(string code, string message, SourceSpan span, string label, string? help = null)
    {
        if (Current.Kind == TokenKind.Invalid || (IsAtEnd && _isCutShort))
        {
            return;
        }

        diagnostics.Error(code, message, span, label, help);
        if (diagnostics.IsFull)
        {
            Abandon();
        }
    }

    /// <summary>Reports a limit that was passed, and gives up on the rest.</summary>
    public SyntaxException FailLimit(string message, string help)
    {
        diagnostics.Error(SyntaxCodes.NestingLimit, message, Current.Span, "over the limit", help);
        Abandon();
        return new SyntaxException();
    }

    private void Abandon()
    {
        Position = tokens.Count;
        _isCutShort = true;
    }

    private static SourceSpan After(SourceSpan span) => span with { Column = span.Column + span.Length, Length = 1 };

    private static string Describe(Token token) => token.Kind switch
    {
        TokenKind.End => "the end of the file",
        TokenKind.String => "a string",
        _ => $"`{token.Value}`",
    };
}
