using Tandem.Patterns;
using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;
using Tandem.Script.Values;

namespace Tandem.Script.Operands;

internal sealed class Not(Operand operand) : Condition
{
    public override bool Test(Machine machine) => !operand.Test(machine);
}

internal sealed class IsDefined(Operand operand) : Condition
{
    public override bool Test(Machine machine) => operand.IsDefined(machine);
}

/// <summary>A condition computed by a delegate: the short way to write a keyword's comparison.</summary>
internal sealed class ComputedCondition(Func<Machine, bool> test) : Condition
{
    public override bool Test(Machine machine) => test(machine);
}

/// <summary>
/// <c>==</c> converts its right side to the type of its left, or if that is null the other way round.
/// </summary>
internal sealed class Equality(Operand left, Operand right) : Condition
{
    public override bool Test(Machine machine)
    {
        Value first = left.Evaluate(machine);
        Value second = right.Evaluate(machine);
        bool asNumbers = first.IsNull ? second.IsNumber : first.IsNumber;
        return asNumbers ? first.Number == second.Number : first.Text == second.ToText(machine.Arena);
    }
}

internal sealed class TextEquality(Operand left, Operand right) : Condition
{
    public override bool Test(Machine machine) => left.EvaluateText(machine) == right.EvaluateText(machine);
}

internal sealed class NumberComparison(BinaryOperator operation, Operand left, Operand right) : Condition
{
    public override bool Test(Machine machine)
    {
        long first = left.Evaluate(machine).Number;
        long second = right.Evaluate(machine).Number;
        return operation switch
        {
            BinaryOperator.Less => first < second,
            BinaryOperator.LessOrEqual => first <= second,
            BinaryOperator.Greater => first > second,
            BinaryOperator.GreaterOrEqual => first >= second,
            _ => first == second,
        };
    }
}

/// <summary><c>=~</c>.</summary>
internal sealed class PatternMatch(Operand subject, Argument<CaselessPattern> pattern) : Condition
{
    public override bool Test(Machine machine)
    {
        Text text = subject.EvaluateText(machine);
        if (pattern.TryRead(machine, out CaselessPattern found))
        {
            return found.Pattern.IsMatch(text.Span);
        }

        machine.IsFaulted = true;
        return false;
    }
}

/// <summary>An extended POSIX pattern that ignores case, as <c>=~</c> takes it.</summary>
internal readonly record struct CaselessPattern(Pattern Pattern) : IArgument<CaselessPattern>
{
    public static Parsed<CaselessPattern> Parse(Text text, Binding.Scope scope) => Compile(text);

    public static Parsed<CaselessPattern> Compile(Text text) =>
        Pattern.TryCompile(text.Span, PatternOptions.IgnoreCase, out Pattern? pattern, out string? error)
            ? new CaselessPattern(pattern)
            : new Refusal($"`{text}` is not a valid pattern: {error}");
}
