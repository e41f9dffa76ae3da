using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Script.Values;

namespace Tandem.Script.Operands;

/// <summary>A chain of <c>+</c>. Its first term decides: a number adds, and text or null joins.</summary>
internal sealed class Sum(Operand[] terms) : Operand
{
    public Operand[] Terms => terms;

    public override Value Evaluate(Machine machine)
    {
        Value first = terms[0].Evaluate(machine);
        if (first.IsNumber)
        {
            long total = first.Number;
            foreach (Operand term in terms.AsSpan(1))
            {
                total += term.Evaluate(machine).Number;
            }

            return total;
        }

        TextBuilder text = machine.Arena.NewText().Append(first.Text);
        foreach (Operand term in terms.AsSpan(1))
        {
            text.AppendValue(term.Evaluate(machine));
        }

        return text.Finish();
    }
}

/// <summary>The operators that always take numbers.</summary>
internal sealed class Arithmetic(BinaryOperator operation, Operand left, Operand right) : Operand
{
    /// <summary>Null for a division by zero.</summary>
    public static long? Apply(BinaryOperator operation, long left, long right) => operation switch
    {
        BinaryOperator.Add => left + right,
        BinaryOperator.Subtract => left - right,
        BinaryOperator.Multiply => left * right,
        BinaryOperator.Divide or BinaryOperator.Modulo when right == 0 => null,

        // The processor traps on the least number divided by -1.
        BinaryOperator.Divide => right == -1 ? -left : left / right,
        BinaryOperator.Modulo => right == -1 ? 0 : left % right,
        BinaryOperator.BitAnd => left & right,
        BinaryOperator.BitOr => left | right,
        BinaryOperator.BitXor => left ^ right,
        BinaryOperator.ShiftLeft => left << (int)right,
        BinaryOperator.ShiftRight => left >> (int)right,
        _ => throw new ArgumentOutOfRangeException(nameof(operation)),
    };

    public override Value Evaluate(Machine machine)
    {
        if (Apply(operation, left.Evaluate(machine).Number, right.Evaluate(machine).Number) is { } result)
        {
            return result;
        }

        machine.Error("division by zero");
        machine.IsFaulted = true;
        return Value.Null;
    }
}

/// <summary>The operators and built-in functions of one operand, but for <c>!</c>.</summary>
internal sealed class Unary(Operand operand, Func<Value, Arena, Value> apply) : Operand
{
    public override Value Evaluate(Machine machine) => apply(operand.Evaluate(machine), machine.Arena);
}

/// <summary><c>selval(condition, a, b)</c>.</summary>
internal sealed class Choice(Operand condition, Operand whenTrue, Operand whenFalse) : Operand
{
    public override Value Evaluate(Machine machine) =>
        (condition.Test(machine) ? whenTrue : whenFalse).Evaluate(machine);
}
