using Tandem.Script.Binding;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Values;

namespace Tandem.Script.Variables;

/// <summary>A string with variables in it. As an argument it is evaluated only when the function asks.</summary>
internal sealed class Format(Operand[] parts) : Operand, IArgument<Format>
{
    public IReadOnlyList<Operand> Parts => parts;

    public static Parsed<Format> Parse(Text text, Scope scope)
    {
        var parts = new List<Operand>();
        int literal = 0;
        int at = 0;
        while (text.Span[at..].IndexOf((byte)'$') is >= 0 and int distance)
        {
            at += distance;
            bool isEscape = text.Span[(at + 1)..] is [(byte)'$', ..];
            if (!isEscape && !VariableParser.StartsVariable(text.Span[at..]))
            {
                at++;
                continue;
            }

            AddLiteral(parts, text[literal..(isEscape ? at + 1 : at)]);
            int length = 2;
            if (!isEscape)
            {
                if (!VariableParser.Parse(text[at..], scope, out length).TryGet(out Variable? found, out Refusal? why))
                {
                    return why;
                }

                parts.Add(found);
            }

            literal = at += length;
        }

        AddLiteral(parts, text[literal..]);
        return new Format([.. parts]);
    }

    /// <summary>A constant if there are no variables, and the variable itself if there is nothing else.</summary>
    public Operand Simplify()
    {
        if (parts.Length == 1)
        {
            return parts[0];
        }

        if (!parts.All(part => part is Constant))
        {
            return this;
        }

        return new Constant(new Text([.. parts.SelectMany(part => ((Constant)part).Value.Text.Span.ToArray())]));
    }

    public override Value Evaluate(Machine machine)
    {
        TextBuilder text = machine.Arena.NewText();
        foreach (Operand part in parts)
        {
            Value value = part.Evaluate(machine);
            if (value.IsNull && !value.IsFailed)
            {
                text.Append("<null>"u8);
            }

            text.AppendValue(value);
        }

        return text.Finish();
    }

    private static void AddLiteral(List<Operand> parts, Text literal)
    {
        if (!literal.IsEmpty)
        {
            parts.Add(new Constant(literal.Keep()));
        }
    }
}
