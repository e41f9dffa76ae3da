using System.Text;
using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>Parses expressions by precedence climbing.</summary>
internal sealed class ExpressionParser(TokenCursor cursor)
{
    private int _depth;
    private int _operators;
    private bool _isInCaseLabel;

    // Kamailio's order is not quite C's: ^ is above &, and the shifts differ and are below the comparisons.
    private enum Precedence
    {
        Or,
        And,
        BitOr,
        BitAnd,
        BitXor,
        ShiftLeft,
        ShiftRight,
        Equality,
        Order,
        Sum,
        Product,
        Prefix,
    }

    public Expression Parse()
    {
        Reset(isInCaseLabel: false);
        return ParseBinary(Precedence.Or);
    }

    public Expression ParseCaseLabel()
    {
        Reset(isInCaseLabel: true);
        return ParseBinary(Precedence.Or);
    }

    /// <summary>One call, assignment or value, with no operator after it.</summary>
    public Expression ParseAction()
    {
        Reset(isInCaseLabel: false);
        return ParsePrimary();
    }

    private static (BinaryOperator Operator, Precedence Precedence)? FindOperator(Token token) => token.Text switch
    {
        "||" or "or" => (BinaryOperator.Or, Precedence.Or),
        "&&" or "and" => (BinaryOperator.And, Precedence.And),
        "|" => (BinaryOperator.BitOr, Precedence.BitOr),
        "^" => (BinaryOperator.BitXor, Precedence.BitXor),
        "&" => (BinaryOperator.BitAnd, Precedence.BitAnd),
        "==" => (BinaryOperator.Equal, Precedence.Equality),
        "!=" => (BinaryOperator.NotEqual, Precedence.Equality),
        "=~" => (BinaryOperator.Match, Precedence.Equality),
        "eq" => (BinaryOperator.StringEqual, Precedence.Equality),
        "ne" => (BinaryOperator.StringNotEqual, Precedence.Equality),
        "ieq" => (BinaryOperator.IntEqual, Precedence.Equality),
        "ine" => (BinaryOperator.IntNotEqual, Precedence.Equality),
        "<" => (BinaryOperator.Less, Precedence.Order),
        "<=" => (BinaryOperator.LessOrEqual, Precedence.Order),
        ">" => (BinaryOperator.Greater, Precedence.Order),
        ">=" => (BinaryOperator.GreaterOrEqual, Precedence.Order),
        "<<" => (BinaryOperator.ShiftLeft, Precedence.ShiftLeft),
        ">>" => (BinaryOperator.ShiftRight, Precedence.ShiftRight),
        "+" => (BinaryOperator.Add, Precedence.Sum),
        "-" => (BinaryOperator.Subtract, Precedence.Sum),
        "*" => (BinaryOperator.Multiply, Precedence.Product),
        "/" => (BinaryOperator.Divide, Precedence.Product),
        "mod" => (BinaryOperator.Modulo, Precedence.Product),
        _ => null,
    };

    private void Reset(bool isInCaseLabel)
    {
        _depth = 0;
        _operators = 0;
        _isInCaseLabel = isInCaseLabel;
    }

    private Expression ParseBinary(Precedence lowest)
    {
        if (++_depth > ConfigLimits.ExpressionDepth)
        {
            throw cursor.FailLimit(
                $"this expression is nested more than {ConfigLimits.ExpressionDepth} deep", "keep a part in a `$var`");
        }

        Expression left = ParseUnary();
        while (FindOperator(cursor.Current) is var (binary, precedence) && precedence >= lowest)
        {
            left = ParseRightSide(left, binary, precedence);
        }

        RefuseForeignOperator();
        _depth--;
        return left;
    }

    private BinaryExpression ParseRightSide(Expression left, BinaryOperator binary, Precedence precedence)
    {
        if (++_operators > ConfigLimits.Operators)
        {
            throw cursor.FailLimit(
                $"this expression has more than {ConfigLimits.Operators} operators", "keep a part in a `$var`");
        }

        SourceSpan span = cursor.Take().Span;
        return new BinaryExpression(binary, left, ParseBinary(precedence + 1), span);
    }

    private void RefuseForeignOperator()
    {
        Token token = cursor.Current;
        if (token.Is("="))
        {
            throw cursor.Fail(
                SyntaxCodes.AssignmentForComparison, "only a variable can be assigned", token.Span, "this assigns",
                "write `==` to compare");
        }

        string? help = token.Text switch
        {
            "%" => "write `mod` for the remainder",
            "!~" => "write `!(text =~ pattern)`",
            "AND" or "OR" => $"write `{token.Text.ToLowerInvariant()}`",
            _ => null,
        };
        if (help is not null)
        {
            throw cursor.Fail(
                SyntaxCodes.UnknownOperator, $"there is no operator `{token.Text}`", token.Span,
                "not an operator", help);
        }
    }

    private Expression ParseUnary()
    {
        Token first = cursor.Current;
        UnaryOperator? prefix = first.Text switch
        {
            "!" or "not" => UnaryOperator.Not,
            "-" => UnaryOperator.Negate,
            "~" => UnaryOperator.Complement,
            "defined" => UnaryOperator.Defined,
            "(" when cursor.Peek(1).Is("int") && cursor.Peek(2).Is(")") => UnaryOperator.ToInt,
            "(" when cursor.Peek(1).Is("str") && cursor.Peek(2).Is(")") => UnaryOperator.ToString,
            _ => null,
        };
        if (prefix is not { } unary)
        {
            return ParsePrimary();
        }

        if (cursor.Take().Is("("))
        {
            cursor.Take();
            cursor.Take();
        }

        SourceSpan span = cursor.SpanFrom(first);
        Expression operand = ParseBinary(Precedence.Prefix);
        if (unary == UnaryOperator.Negate && operand is NumberExpression number)
        {
            return new NumberExpression(-number.Value, cursor.SpanFrom(first));
        }

        // A keyword's comparison is one unit: !uri == myself is !(uri == myself).
        if (unary == UnaryOperator.Not && operand is BareExpression
            && FindOperator(cursor.Current)
                is (var binary, var precedence and (Precedence.Equality or Precedence.Order)))
        {
            operand = ParseRightSide(operand, binary, precedence);
        }

        return new UnaryExpression(unary, operand, span);
    }

    private Expression ParsePrimary()
    {
        Token token = cursor.Current;
        Token next = cursor.Peek(1);
        bool startsAddress = (next.Is(":") && !_isInCaseLabel) || (next.Is(".") && next.Gap == Gap.None);
        switch (token.Kind)
        {
            case TokenKind.Variable:
                return ParseVariable();
            case TokenKind.String when !startsAddress || next.Is("."):
                return new StringExpression(cursor.Take().Bytes, token.Span);
            case TokenKind.Digits when !startsAddress:
                return new NumberExpression(NumberLiteral.Parse(cursor), token.Span);
            case TokenKind.Word when Keywords.StartsStatement(token.Text) || Keywords.IsOperator(token.Text):
                throw cursor.Expected("a value", "quote the word if it is a name");
            case TokenKind.Word when next.Is("("):
                return ParseCall();
            case TokenKind.Word when !startsAddress && Keywords.Boolean(token.Text) is { } truth:
                return new NumberExpression(truth, cursor.Take().Span);
            case TokenKind.Word or TokenKind.Digits or TokenKind.String or TokenKind.IPv6Address:
            case TokenKind.Symbol when token.Is("["):
                return ParseBare();
            case TokenKind.Symbol when token.Is("@"):
                return ParseSelect();
            case TokenKind.Symbol when token.Is("("):
                cursor.Take();
                Expression inner = ParseBinary(Precedence.Or);
                cursor.ExpectClosing(token, ")");
                return inner;
            default:
                throw cursor.Expected("a value");
        }
    }

    private BareExpression ParseBare()
    {
        Token first = cursor.Current;
        string text = AddressParser.ParseOperand(cursor, allowColon: !_isInCaseLabel);
        if (text.Split('.') is [var whole, var fraction] && (whole + fraction).All(char.IsAsciiDigit))
        {
            throw cursor.Fail(
                SyntaxCodes.BadNumber, $"`{text}` is not a whole number", cursor.SpanFrom(first), "has a fraction",
                "quote it if it is text");
        }

        return new BareExpression(text, cursor.SpanFrom(first));
    }

    private Expression ParseVariable()
    {
        Token token = cursor.Take();
        var variable = new VariableExpression(token.Bytes, token.Span);
        if (!cursor.Is("="))
        {
            return variable;
        }

        SourceSpan span = TokenCursor.Join(token.Span, cursor.Take().Span);
        return new AssignmentExpression(variable, ParseBinary(Precedence.Or), span);
    }

    private CallExpression ParseCall()
    {
        Token name = cursor.Take();
        Token opening = cursor.Take();
        var arguments = new List<Expression>();
        if (!cursor.Is(")") && !cursor.Is(";"))
        {
            do
            {
                arguments.Add(ParseBinary(Precedence.Or));
            }
            while (cursor.Accept(","));
        }

        if (cursor.Current is { Kind: TokenKind.String or TokenKind.Digits or TokenKind.Variable, Gap: not Gap.Line })
        {
            throw cursor.Expected("`,` or `)`", "separate arguments with `,`, and join values with `+`");
        }

        cursor.ExpectClosing(opening, ")");
        return new CallExpression(name.Text, arguments, name.Span);
    }

    private SelectExpression ParseSelect()
    {
        Token first = cursor.Take();
        var text = new List<byte>();
        while (true)
        {
            text.AddRange(Encoding.ASCII.GetBytes(cursor.Expect(TokenKind.Word, "the name of a select").Text));
            while (cursor.Is("["))
            {
                AppendSelectIndex(text);
            }

            if (!cursor.Accept("."))
            {
                return new SelectExpression([.. text], cursor.SpanFrom(first));
            }

            text.Add((byte)'.');
        }
    }

    private void AppendSelectIndex(List<byte> text)
    {
        Token opening = cursor.Take();
        text.Add((byte)'[');
        if (cursor.Current.Kind == TokenKind.String)
        {
            text.AddRange(DefineTable.Quote(cursor.Take().Bytes));
        }
        else if (cursor.Accept("*"))
        {
            text.Add((byte)'*');
        }
        else
        {
            string sign = cursor.Accept("-") ? "-" : "";
            text.AddRange(Encoding.ASCII.GetBytes($"{sign}{NumberLiteral.Parse(cursor)}"));
        }

        cursor.ExpectClosing(opening, "]");
        text.Add((byte)']');
    }
}
