using Tandem.Modules.TextOps;
using Tandem.Patterns;
using Tandem.Script.Binding;
using Tandem.Script.Operands;

namespace Tandem.Modules.AvpOps;

/// <summary>Compares values.</summary>
[Module("avpops")]
internal static class CheckFunctions
{
    /// <summary>
    /// Tests a variable against <c>operator/value/flags</c>. The operators are <c>eq</c>, <c>ne</c>, <c>lt</c>,
    /// <c>le</c>, <c>gt</c>, <c>ge</c>, <c>re</c> for a pattern, <c>fm</c> for a shell pattern, <c>and</c>, <c>or</c>
    /// and <c>xor</c>. The value is <c>i:number</c>, text or a variable; a number never matches a text. Flag <c>g</c>
    /// tries every value of an AVP, and <c>i</c> ignores case.
    /// </summary>
    [Function("avp_check")]
    public static bool Check(Run run, [Literal] ValueSource name, [Literal] Comparison comparison)
    {
        foreach (Value left in name.Values(run, comparison.Operation.Flags.HasFlag(Letters.All)))
        {
            // As in Kamailio, every value on the right is tried, whatever the flags (check-sides.flow).
            foreach (Value right in comparison.Operation.Operand.Values(run, isAll: true))
            {
                if (comparison.Holds(run, left, right))
                {
                    return true;
                }
            }
        }

        return false;
    }
}

/// <summary>The second argument of <c>avp_check</c>.</summary>
/// <param name="Pattern">That of <c>re</c>, if it is written out.</param>
internal sealed record Comparison(Operation Operation, Pattern? Pattern) : IArgument<Comparison>
{
    private static readonly string[] Operators = ["eq", "ne", "lt", "le", "gt", "ge", "re", "fm", "and", "or", "xor"];

    private bool IgnoresCase => Operation.Flags.HasFlag(Letters.IgnoreCase);

    public static Parsed<Comparison> Parse(Text text, Scope scope)
    {
        if (!Operation.Parse(text, scope, "gi").TryGet(out Operation? operation, out Refusal? refusal))
        {
            return refusal;
        }

        if (!Operators.Contains(operation.Operator))
        {
            return new Refusal($"`{operation.Operator}` is not a test", $"use {string.Join(", ", Operators)}");
        }

        if (operation is not { Operator: "re", Operand.Operand: Constant { Value.IsText: true } written })
        {
            return new Comparison(operation, null);
        }

        return LinePattern.Parse(written.Value.Text, scope).TryGet(out LinePattern pattern, out refusal)
            ? new Comparison(operation, pattern.Pattern)
            : refusal;
    }

    /// <summary>Null counts as empty text.</summary>
    public bool Holds(Run run, Value left, Value right) =>
        left.IsNumber == right.IsNumber
        && (left.IsNumber ? HoldsForNumbers(left.Number, right.Number) : HoldsForTexts(run, left.Text, right.Text));

    private static int CompareIgnoringCase(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        for (int i = 0; i < Math.Min(left.Length, right.Length); i++)
        {
            if (AsciiText.ToLower(left[i]) - AsciiText.ToLower(right[i]) is not 0 and var difference)
            {
                return difference;
            }
        }

        return left.Length - right.Length;
    }

    private bool HoldsForNumbers(long left, long right) => Operation.Operator switch
    {
        "and" => (left & right) != 0,
        "or" => (left | right) != 0,
        "xor" => (left ^ right) != 0,
        _ => Admits(left.CompareTo(right)),
    };

    // As in Kamailio, patterns and the order of texts ignore case whatever the flags (check-case.flow).
    private bool HoldsForTexts(Run run, Text left, Text right) => Operation.Operator switch
    {
        "eq" or "ne" when !IgnoresCase => Admits(left.Span.SequenceCompareTo(right.Span)),
        "re" => (Pattern ?? Compile(run, right))?.IsMatch(left.Span) ?? false,
        "fm" => Glob.IsMatch(right.Span, left.Span, IgnoresCase),
        _ => Admits(CompareIgnoringCase(left.Span, right.Span)),
    };

    /// <summary>False if the operator is about no order.</summary>
    private bool Admits(int order) => Operation.Operator switch
    {
        "eq" => order == 0,
        "ne" => order != 0,
        "lt" => order < 0,
        "le" => order <= 0,
        "gt" => order > 0,
        "ge" => order >= 0,
        _ => false,
    };

    private static Pattern? Compile(Run run, Text text)
    {
        if (!LinePattern.Parse(text, run.Scope).TryGet(out LinePattern pattern, out Refusal? refusal))
        {
            run.Error(refusal.Message);
        }

        return pattern.Pattern;
    }
}
