using Tandem.Script.Binding;
using Tandem.Script.Operands;

namespace Tandem.Modules.AvpOps;

/// <summary>Reckons with AVPs that hold numbers.</summary>
[Module("avpops")]
internal static class ArithmeticFunctions
{
    /// <summary>
    /// Applies <c>operator/value/flags</c> to every number of <c>source</c> or <c>source/destination</c>, newest first,
    /// and puts each result on top. The operators are <c>add</c>, <c>sub</c>, <c>mul</c>, <c>div</c>, <c>mod</c>,
    /// <c>and</c>, <c>or</c>, <c>xor</c>, and <c>not</c>, which inverts the value. Flag <c>d</c> deletes the numbers
    /// that were taken; <c>g</c> changes nothing. An index, as in <c>$(avp(name)[0])</c>, takes just one.
    /// </summary>
    [Function("avp_op")]
    public static bool Apply(Run run, [Literal] AvpPair name, [Literal] Arithmetic operation)
    {
        bool isApplied = false;
        foreach (AvpEntry entry in name.Source.Select(run, isAll: true))
        {
            if (!entry.Value.IsNumber)
            {
                continue;
            }

            if (!ApplyTo(run, entry, name, operation))
            {
                return false;
            }

            // As in Kamailio, only the flags after the value count.
            if (operation.Flags.HasFlag(Letters.Delete))
            {
                run.Avps.Remove(entry);
            }

            isApplied = true;
        }

        return isApplied;
    }

    // As in Kamailio, an operand's numbers are applied one after another, and each step is stored (op-all-values.flow).
    private static bool ApplyTo(Run run, AvpEntry source, AvpPair name, Arithmetic operation)
    {
        long? result = null;
        foreach (Value operand in operation.Operand.Values(run, isAll: true))
        {
            if (!operand.IsNumber)
            {
                continue;
            }

            result = operation.Reckon(run, result ?? source.Value.Number, operand.Number);
            if (!name.Store(run, source, result.Value))
            {
                return false;
            }
        }

        if (result is null)
        {
            run.Error("the operator's value is not a number");
        }

        return result is not null;
    }
}

/// <summary>The second argument of <c>avp_op</c>.</summary>
internal sealed record Arithmetic(Func<Run, long, long, long> Reckon, ValueSource Operand, Letters Flags)
    : IArgument<Arithmetic>
{
    public static Parsed<Arithmetic> Parse(Text text, Scope scope)
    {
        if (!Operation.Parse(text, scope, "gd").TryGet(out Operation? operation, out Refusal? refusal))
        {
            return refusal;
        }

        if (operation.Operand.Operand is Constant { Value.IsText: true } written)
        {
            return new Refusal($"`{written.Value}` is not a number or a variable", "write a number as `i:1`");
        }

        return Find(operation.Operator) is { } reckon
            ? new Arithmetic(reckon, operation.Operand, operation.Flags)
            : new Refusal(
                $"`{operation.Operator}` is not an operator", "use add, sub, mul, div, mod, and, or, xor or not");
    }

    // Dividing the least number by -1 would throw, so -1 is told apart.
    private static Func<Run, long, long, long>? Find(string name) => name switch
    {
        "add" => static (_, left, right) => left + right,
        "sub" => static (_, left, right) => left - right,
        "mul" => static (_, left, right) => left * right,
        "div" => static (run, left, right) => right switch { 0 => ByZero(run), -1 => -left, _ => left / right },
        "mod" => static (run, left, right) => right switch { 0 => ByZero(run), -1 => 0, _ => left % right },
        "and" => static (_, left, right) => left & right,
        "or" => static (_, left, right) => left | right,
        "xor" => static (_, left, right) => left ^ right,
        "not" => static (_, _, right) => ~right,
        _ => null,
    };

    // Kamailio too goes on with 0 (op-edges.flow).
    private static long ByZero(Run run)
    {
        run.Error("a division by zero gives 0");
        return 0;
    }
}
