using System.Globalization;

namespace Tandem.Modules.Pv;

/// <summary>Between numbers, text and null.</summary>
[Module("pv")]
internal static class ValueTransformations
{
    /// <summary>The decimal number that the text spells.</summary>
    [Transformation("s.int", "s.intv")]
    [SafeInSql]
    public static Value ToNumber(Value value)
    {
        if (!value.IsText)
        {
            return value.IsNull ? Value.Failed : value.Number;
        }

        ReadOnlySpan<byte> digits = value.Text.Span;
        return long.TryParse(digits, NumberStyles.AllowLeadingSign, null, out long number) || digits.IsEmpty
            ? number
            : Value.Failed;
    }

    /// <summary>The first digit of a number; 0 for anything else.</summary>
    [Transformation("num.fdigit")]
    [SafeInSql]
    public static Value FirstDigit(Value value)
    {
        long number = value.IsNumber ? value.Number : 0;
        while (number is <= -10 or >= 10)
        {
            number /= 10;
        }

        return Math.Abs(number);
    }

    /// <summary>The last digit of a number; 0 for anything else.</summary>
    [Transformation("num.ldigit")]
    [SafeInSql]
    public static Value LastDigit(Value value) => value.IsNumber ? Math.Abs(value.Number % 10) : 0;

    /// <summary>0 for null.</summary>
    [Transformation("val.n0")]
    public static Value NullToZero(Value value) => value.IsNull ? 0 : value;

    /// <summary>Empty text for null.</summary>
    [Transformation("val.ne")]
    public static Value NullToEmpty(Value value) => value.IsNull ? Text.Empty : value;

    /// <summary>Text escaped for a JSON string, without the quotes. Null is empty.</summary>
    [Transformation("val.json")]
    public static Value Json(Run run, Value value) => value.IsNumber ? value : EscapeJson(run, value.Text, ""u8);

    /// <summary>A JSON number or string. Null is the empty string.</summary>
    [Transformation("val.jsonqe")]
    public static Value QuotedJson(Run run, Value value) =>
        value.IsNumber ? value : EscapeJson(run, value.Text, "\""u8);

    private static Text EscapeJson(Run run, Text text, ReadOnlySpan<byte> quote)
    {
        TextBuilder json = run.Arena.NewText();
        json.Origin = text.Origin;
        json.Append(quote);
        foreach (byte each in text.Span)
        {
            if ("\"\\\b\f\n\r\t"u8.IndexOf(each) is >= 0 and int known)
            {
                json.Append('\\').Append("\"\\bfnrt"[known]);
            }
            else if (each < ' ')
            {
                json.Append("\\u00"u8).AppendHex(each);
            }
            else
            {
                json.Append([each]);
            }
        }

        return json.Append(quote).Finish();
    }
}
