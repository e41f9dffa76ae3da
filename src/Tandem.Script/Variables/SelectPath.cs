using System.Text;
using Tandem.Script.Modules;
using Tandem.Script.Preprocessing;
using Tandem.Script.Values;

namespace Tandem.Script.Variables;

/// <summary>One step of a select: a name after a dot or in quotes, or a number in square brackets.</summary>
internal readonly record struct SelectStep(string? Name, int Number)
{
    public bool Is(string name) => string.Equals(Name, name, StringComparison.OrdinalIgnoreCase);
}

/// <summary>Splits <c>via[1].params["x"]</c> into its steps.</summary>
internal static class SelectPath
{
    public static Parsed<SelectStep[]> Parse(Text text)
    {
        var steps = new List<SelectStep>();
        Text rest = text.Trim();
        rest = rest.Span is [(byte)'@', ..] ? rest[1..] : rest;
        while (!rest.IsEmpty)
        {
            int length;
            if (rest.Span[0] == '[')
            {
                length = MeasureBracket(rest.Span);
                if (length == 0)
                {
                    return new Refusal($"the select `{text}` lacks a closing `]`");
                }

                steps.Add(ParseBracket(rest[1..(length - 1)].Trim()));
            }
            else
            {
                rest = steps.Count > 0 && rest.Span[0] == '.' ? rest[1..] : rest;
                length = rest.Span.IndexOfAny(".["u8) is >= 0 and int end ? end : rest.Length;
                if (length == 0)
                {
                    return new Refusal($"the select `{text}` lacks a name after a dot");
                }

                steps.Add(new SelectStep(rest[..length].ToString(), 0));
            }

            rest = rest[length..];
        }

        return steps is [{ Name: not null }, ..] ? steps.ToArray() : new Refusal($"`{text}` is not a select");
    }

    // A quoted name may hold a bracket. 0 if the step is not closed.
    private static int MeasureBracket(ReadOnlySpan<byte> text)
    {
        int quoted = text is [_, (byte)'"' or (byte)'\'', ..] ? StringLiteral.Measure(text[1..]) : 0;
        int closing = text[quoted..].IndexOf((byte)']');
        return closing < 0 ? 0 : quoted + closing + 1;
    }

    private static SelectStep ParseBracket(Text content)
    {
        if (Value.TryParseNumber(content.Span, out long number))
        {
            return new SelectStep(null, (int)Math.Clamp(number, -int.MaxValue, int.MaxValue));
        }

        ReadOnlySpan<byte> name = content.Span;
        bool isQuoted = name is [(byte)'"' or (byte)'\'', ..] && StringLiteral.Measure(name) == name.Length;
        return new SelectStep(Encoding.UTF8.GetString(isQuoted ? StringLiteral.Decode(name) : name), 0);
    }
}
