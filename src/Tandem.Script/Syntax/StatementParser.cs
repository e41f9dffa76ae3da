using Tandem.Patterns;
using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>Parses the body of one routing block. A fault costs only the statement that it is in.</summary>
internal sealed class StatementParser(TokenCursor cursor)
{
    private readonly ExpressionParser _expressions = new(cursor);
    private int _depth;

    // The first `{` whose `}` is indented less than it is: the likely culprit if a brace proves to be missing.
    private Token? _misaligned;

    // Set once a missing brace is explained, so that the blocks around it stay quiet.
    private bool _isImbalanceExplained;

    private bool IsAtBlockEnd => cursor.Is("}") || cursor.IsAtEnd || ItemParser.IsAtHeading(cursor);

    private bool IsAtLabel => cursor.Is("case") || cursor.Is("default");

    public List<Statement> ParseBlock()
    {
        Token opening = cursor.Expect("{");
        int indent = cursor.Indent;
        if (cursor.Is("}"))
        {
            cursor.Report(
                SyntaxCodes.EmptyBlock, "this block is empty", TokenCursor.Join(opening.Span, cursor.Current.Span),
                "needs a statement", "remove the block, or put a lone `;` in it");
        }

        var body = new List<Statement>();
        while (!IsAtBlockEnd)
        {
            ParseInto(body);
        }

        CloseBlock(opening, indent);
        return body;
    }

    private void CloseBlock(Token opening, int indent)
    {
        if (cursor.Is("}"))
        {
            Token closing = cursor.Take();
            if (closing.Gap == Gap.Line && closing.Span.Column < indent)
            {
                _misaligned ??= opening;
            }
        }
        else if (!_isImbalanceExplained)
        {
            _isImbalanceExplained = true;
            string end = cursor.IsAtEnd ? "the file ends" : $"`{cursor.Current.Text}` starts at {cursor.Current.Span}";
            cursor.Report(
                SyntaxCodes.UnclosedBracket, "this `{` is not closed", (_misaligned ?? opening).Span, "opened here",
                $"a `}}` is still missing when {end}");
        }
    }

    private void ParseInto(List<Statement> body)
    {
        if (_depth >= ConfigLimits.StatementDepth)
        {
            throw cursor.FailLimit(
                $"statements are nested more than {ConfigLimits.StatementDepth} deep",
                "move some to a route, or use `switch` in place of a chain of `else if`");
        }

        int start = cursor.Position;
        _depth++;
        if (!cursor.Accept(";") && !TryParseStatement(body))
        {
            SkipStatement(start);
        }

        _depth--;
    }

    private bool TryParseStatement(List<Statement> body)
    {
        try
        {
            body.Add(ParseStatement());
            return true;
        }
        catch (SyntaxException)
        {
            return false;
        }
    }

    private Statement ParseStatement()
    {
        Token first = cursor.Current;
        switch (first.Text)
        {
            case "if":
                return ParseIf();
            case "while":
                cursor.Take();
                return new WhileStatement(ParseCondition(), ParseBody(), first.Span);
            case "switch":
                return ParseSwitch();
            case "break":
                cursor.Take();
                ExpectSemicolon();
                return new BreakStatement(first.Span);
            case "return":
                return ParseLeave(LeaveKind.Return);
            case "exit":
                return ParseLeave(LeaveKind.Exit);
            case "drop":
                return ParseLeave(LeaveKind.Drop);
            case "else":
                throw cursor.Expected("a statement", "this `else` follows no `if`; look for a `;` or `}` too many");
            case "case" or "default":
                throw cursor.Expected("a statement", "a label belongs directly inside a `switch`");
            default:
                return ParseAction();
        }
    }

    private ExpressionStatement ParseAction()
    {
        Token first = cursor.Current;
        Expression action;
        if (first.Kind == TokenKind.Word && cursor.Peek(1).Is(";"))
        {
            // Core functions such as force_rport need no parentheses.
            action = new CallExpression(cursor.Take().Text, [], first.Span);
        }
        else if (first.Kind == TokenKind.Variable || (first.Kind == TokenKind.Word && cursor.Peek(1).Is("(")))
        {
            action = _expressions.ParseAction();
        }
        else
        {
            throw cursor.Expected("a statement", first.Kind == TokenKind.Word ? HelpForWord(first.Text) : null);
        }

        if (action is VariableExpression)
        {
            throw cursor.Expected("`=`", "a variable starts a statement only to be assigned: `$var(n) = $var(n) + 1;`");
        }

        if (action is CallExpression && cursor.Is("{") && SuggestKeyword(first.Text) is { } keyword)
        {
            throw cursor.Fail(
                SyntaxCodes.UnexpectedToken, $"`{first.Text}` is not a keyword", first.Span, "takes no block", keyword);
        }

        ExpectSemicolon();
        return new ExpressionStatement(action);
    }

    private static string HelpForWord(string word) =>
        SuggestKeyword(word) ?? $"a call needs parentheses, `{word}(...)`, and a variable a `$`";

    private static string? SuggestKeyword(string word)
    {
        string? keyword = word is "elseif" or "elif" or "elsif"
            ? "else if"
            : Suggestion.Nearest(word, ["if", "else", "while", "switch", "case", "default", "return", "exit", "drop"]);
        return keyword is null ? null : $"did you mean `{keyword}`?";
    }

    private IfStatement ParseIf()
    {
        Token keyword = cursor.Take();
        Expression condition = ParseCondition();
        List<Statement> then = ParseBody();
        return new IfStatement(condition, then, cursor.Accept("else") ? ParseBody() : [], keyword.Span);
    }

    private Expression ParseCondition()
    {
        Expression condition = _expressions.Parse();
        if (condition is AssignmentExpression { Value: StringExpression or NumberExpression })
        {
            cursor.Diagnostics.Warning(
                SyntaxCodes.AssignmentForComparison, "this condition assigns, and is always true", condition.Span,
                "this assigns", "write `==` to compare");
        }

        return condition;
    }

    private List<Statement> ParseBody()
    {
        if (cursor.Is("{"))
        {
            return ParseBlock();
        }

        if (IsAtBlockEnd)
        {
            throw cursor.Expected("a statement");
        }

        var body = new List<Statement>();
        ParseInto(body);
        return body;
    }

    private SwitchStatement ParseSwitch()
    {
        Token keyword = cursor.Take();
        Expression subject = _expressions.Parse();
        Token opening = cursor.Expect("{");
        int indent = cursor.Indent;
        var cases = new List<SwitchCase>();
        while (!IsAtBlockEnd)
        {
            var body = new List<Statement>();
            int start = cursor.Position;
            if (TryParseLabel(body) is not { } label)
            {
                SkipStatement(start);
            }
            else if (label.Label is null && cases.Exists(earlier => earlier.Label is null))
            {
                cursor.Report(
                    SyntaxCodes.RepeatedDefault, "this switch already has a `default`", label.Span, "the second one");
            }
            else
            {
                cases.Add(label);
            }

            while (!IsAtBlockEnd && !IsAtLabel)
            {
                ParseInto(body);
            }
        }

        CloseBlock(opening, indent);
        return new SwitchStatement(subject, cases, keyword.Span);
    }

    private SwitchCase? TryParseLabel(List<Statement> body)
    {
        try
        {
            Token keyword = IsAtLabel ? cursor.Take() : throw cursor.Expected("`case` or `default`");
            bool isPattern = keyword.Is("case") && cursor.Accept("/");
            Expression? label = keyword.Is("case") ? _expressions.ParseCaseLabel() : null;
            SourceSpan span = cursor.SpanFrom(keyword);
            cursor.Expect(":", "a label ends with `:`");
            return new SwitchCase(label, isPattern, body, span);
        }
        catch (SyntaxException)
        {
            return null;
        }
    }

    private LeaveStatement ParseLeave(LeaveKind kind)
    {
        Token keyword = cursor.Take();
        Expression? value = null;
        if (cursor.Is("(") && cursor.Peek(1).Is(")"))
        {
            cursor.Take();
            cursor.Take();
        }
        else if (!cursor.Is(";") && !IsAtBlockEnd && !Keywords.StartsStatement(cursor.Current.Text))
        {
            value = _expressions.Parse();
        }

        ExpectSemicolon();
        return new LeaveStatement(kind, value, keyword.Span);
    }

    private void ExpectSemicolon()
    {
        if (cursor.Accept(";"))
        {
            return;
        }

        if (cursor.Current.Gap != Gap.Line && !cursor.Is("}") && !Keywords.StartsStatement(cursor.Current.Text))
        {
            throw cursor.Expected("`;`");
        }

        cursor.Report(
            SyntaxCodes.MissingSemicolon, "this statement does not end with `;`", cursor.SpanAfterPrevious(),
            "add `;` here");
    }

    // Passes over what is left of a faulty statement, but still checks the blocks that belong to it.
    private void SkipStatement(int start)
    {
        bool isSwitch = cursor.Peek(start - cursor.Position).Is("switch");
        while (!IsAtBlockEnd && !(cursor.Position > start && IsAtFreshStatement()))
        {
            if (cursor.Is("{"))
            {
                SkipBlock(isSwitch || cursor.Peek(1).Text is "case" or "default");
                break;
            }

            Token skipped = cursor.Take();
            _isImbalanceExplained |= skipped.Kind == TokenKind.Invalid;
            if (skipped.Is(";"))
            {
                break;
            }
        }

        if (cursor.Accept("else") && !IsAtBlockEnd)
        {
            ParseBody();
        }
    }

    private bool IsAtFreshStatement() =>
        cursor.Current.Gap == Gap.Line
        && (Keywords.StartsStatement(cursor.Current.Text)
            || (cursor.Previous.Kind == TokenKind.Invalid && !cursor.Is("{")));

    private void SkipBlock(bool holdsLabels)
    {
        if (!holdsLabels)
        {
            ParseBlock();
            return;
        }

        int open = 0;
        do
        {
            open += cursor.Is("{") ? 1 : cursor.Is("}") ? -1 : 0;
            cursor.Take();
        }
        while (open > 0 && !cursor.IsAtEnd && !ItemParser.IsAtHeading(cursor));
    }
}
