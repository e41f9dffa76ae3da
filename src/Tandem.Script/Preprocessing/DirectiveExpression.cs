using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;

namespace Tandem.Script.Preprocessing;

/// <summary>Evaluates the expression of an <c>#!ifexp</c> or a <c>#!defexp</c>, a small language of its own.</summary>
internal sealed class DirectiveExpression
{
    private const int PowerPrecedence = 12;

    // An operator comes before any that is a prefix of it.
    private static readonly (string Symbol, int Precedence)[] Operators =
    [
        ("**", PowerPrecedence), ("<<", 9), (">>", 9), ("<=", 8), (">=", 8), ("==", 7), ("!=", 7), ("&&", 3),
        ("||", 2), ("*", 11), ("/", 11), ("%", 11), ("+", 10), ("-", 10), ("<", 8), (">", 8), ("&", 6), ("^", 5),
        ("|", 4), (",", 0),
    ];

    private readonly Dictionary<string, DirectiveValue> _assigned = [];
    private readonly DefineTable _defines;
    private readonly byte[] _text;
    private int _position;
    private int _depth;

    // False in an operand that && or || passes over, where dividing by zero is no fault.
    private bool _isReached = true;

    private DirectiveExpression(byte[] text, DefineTable defines)
    {
        _text = text;
        _defines = defines;
    }

    private ReadOnlySpan<byte> Rest => _text.AsSpan(_position);

    public static bool TryEvaluate(
        byte[] text,
        DefineTable defines,
        [NotNullWhen(true)] out DirectiveValue? value,
        [NotNullWhen(false)] out string? fault)
    {
        var expression = new DirectiveExpression(text, defines);
        try
        {
            value = expression.Evaluate(0);
            if (expression.Rest is not ([] or [(byte)'#', ..]))
            {
                throw expression.Expected("an operator");
            }

            fault = null;
            return true;
        }
        catch (FormatException exception)
        {
            value = null;
            fault = exception.Message;
            return false;
        }
    }

    private DirectiveValue Evaluate(int lowest)
    {
        if (++_depth > ConfigLimits.ExpressionDepth)
        {
            throw new FormatException($"it is nested more than {ConfigLimits.ExpressionDepth} deep");
        }

        DirectiveValue left = ReadOperand();
        while (NextOperator() is (string symbol, int precedence) && precedence >= lowest)
        {
            _position += symbol.Length;
            bool wasReached = _isReached;
            _isReached &= !(symbol == "&&" && !left.IsTrue) && !(symbol == "||" && left.IsTrue);
            DirectiveValue right = Evaluate(precedence == PowerPrecedence ? precedence : precedence + 1);
            _isReached = wasReached;
            left = Apply(symbol, left, right);
        }

        _depth--;
        return left;
    }

    private (string Symbol, int Precedence)? NextOperator()
    {
        foreach ((string Symbol, int Precedence) entry in Operators)
        {
            if (IsNext(entry.Symbol))
            {
                return entry;
            }
        }

        return null;
    }

    private DirectiveValue Apply(string symbol, DirectiveValue left, DirectiveValue right) => symbol switch
    {
        "+" when left.IsString && left.Text.Length + right.Text.Length > ConfigLimits.StringBytes =>
            throw new FormatException($"its value is longer than {ConfigLimits.StringBytes} bytes"),
        "+" when left.IsString => new(left.Text + right.Text),
        "/" or "%" when right.Number == 0 && _isReached => throw new FormatException("it divides by zero"),
        "+" => new(left.Number + right.Number),
        "-" => new(left.Number - right.Number),
        "*" => new(left.Number * right.Number),
        "/" => new(left.Number / right.Number),
        "%" => new(left.Number % right.Number),
        "**" => new(Math.Pow(left.Number, right.Number)),
        "<<" => new(left.Integer << (int)right.Integer),
        ">>" => new(left.Integer >> (int)right.Integer),
        "&" => new(left.Integer & right.Integer),
        "|" => new(left.Integer | right.Integer),
        "^" => new(left.Integer ^ right.Integer),
        "==" => new(left.CompareWith(right) == 0),
        "!=" => new(left.CompareWith(right) != 0),
        "<" => new(left.CompareWith(right) < 0),
        "<=" => new(left.CompareWith(right) <= 0),
        ">" => new(left.CompareWith(right) > 0),
        ">=" => new(left.CompareWith(right) >= 0),
        "&&" => new(left.IsTrue && right.IsTrue),
        "||" => new(left.IsTrue || right.IsTrue),
        _ => right,
    };

    private DirectiveValue ReadOperand()
    {
        if (Accept("("))
        {
            DirectiveValue inner = Evaluate(0);
            return Accept(")") ? inner : throw Expected("`)`");
        }

        if (Accept("!"))
        {
            return new(!Evaluate(PowerPrecedence + 1).IsTrue);
        }

        if (Accept("-"))
        {
            return new(-Evaluate(PowerPrecedence + 1).Number);
        }

        if (Accept("^"))
        {
            return new(~Evaluate(PowerPrecedence + 1).Integer);
        }

        return Rest switch
        {
            [(byte)'"' or (byte)'\'', ..] => ReadString(),
            [>= (byte)'0' and <= (byte)'9', ..] => ReadNumber(),
            _ => ReadName(),
        };
    }

    // Escapes stay as written: the value of a #!defexp is read again where it is used.
    private DirectiveValue ReadString()
    {
        int length = StringLiteral.Measure(Rest);
        return length > 0 ? new(Take(length)[1..^1]) : throw new FormatException("a string is not closed");
    }

    private DirectiveValue ReadNumber()
    {
        string digits = Take(Rest.Length - Rest.TrimStart("0123456789."u8).Length);
        return double.TryParse(digits, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double number)
            ? new(number)
            : throw new FormatException($"`{digits}` is not a number");
    }

    private DirectiveValue ReadName()
    {
        string name = Take(SourceText.MeasureWord(Rest));
        if (name.Length == 0)
        {
            throw Expected("a value");
        }

        if (!IsNext("==") && Accept("="))
        {
            DirectiveValue value = Evaluate(1);
            return _isReached ? _assigned[name] = value : value;
        }

        if (_assigned.TryGetValue(name, out DirectiveValue? assigned))
        {
            return assigned;
        }

        bool isDefined = _defines.Values.TryGetValue(name, out byte[]? text);
        return text is null ? new(isDefined) : new(Encoding.Latin1.GetString(DefineTable.Unquote(text)));
    }

    private string Take(int length)
    {
        string text = Encoding.Latin1.GetString(Rest[..length]);
        _position += length;
        return text;
    }

    private bool IsNext(string symbol)
    {
        _position = _text.Length - Rest.TrimStart(" \t"u8).Length;
        return Rest.Length >= symbol.Length && Ascii.Equals(Rest[..symbol.Length], symbol);
    }

    private bool Accept(string symbol)
    {
        bool isNext = IsNext(symbol);
        _position += isNext ? symbol.Length : 0;
        return isNext;
    }

    private FormatException Expected(string what) =>
        new($"expected {what} " + (Rest.IsEmpty ? "at its end" : $"before `{Encoding.UTF8.GetString(Rest)}`"));
}
