using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>Numbers as Kamailio writes them: <c>17</c>, <c>0x11</c>, <c>021</c> and <c>10001b</c>.</summary>
internal static class NumberLiteral
{
    public static long Parse(TokenCursor cursor)
    {
        Token token = cursor.Expect(TokenKind.Digits, "a number");
        (string digits, int radix) = token.Text switch
        {
            ['0', 'x', _, ..] => (token.Text[2..], 16),
            [.., 'b'] => (token.Text[..^1], 2),
            ['0', ..] => (token.Text, 8),
            _ => (token.Text, 10),
        };

        long value = 0;
        foreach (char character in digits)
        {
            int digit = "0123456789abcdef".IndexOf(char.ToLowerInvariant(character));
            if (digit < 0 || digit >= radix)
            {
                string help = radix == 8 && digits.All(char.IsAsciiDigit)
                    ? "a leading 0 makes a number octal; remove it, or quote the digits"
                    : "quote it if it is text";
                throw cursor.Fail(
                    SyntaxCodes.BadNumber, $"`{token.Text}` is not a number", token.Span, $"has a `{character}`", help);
            }

            if (value > (long.MaxValue - digit) / radix)
            {
                throw cursor.Fail(
                    SyntaxCodes.BadNumber, $"`{token.Text}` is too large", token.Span, "needs more than 64 bits",
                    "quote it if it is text");
            }

            value = (value * radix) + digit;
        }

        return value;
    }

    /// <summary>A flag's bit or a group's number.</summary>
    public static int ParseSmall(TokenCursor cursor)
    {
        long value = Parse(cursor);
        return value <= int.MaxValue
            ? (int)value
            : throw cursor.Fail(SyntaxCodes.BadNumber, $"`{value}` is too large", cursor.Previous.Span, "too large");
    }
}
