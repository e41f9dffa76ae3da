using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Syntax;
using Tandem.Script.Values;

namespace Tandem.Script.Binding;

/// <summary>Picks the operand for an operator, and computes at load what is constant.</summary>
internal static class Operators
{
    public static Operand Bind(UnaryOperator operation, Operand operand)
    {
        if (operation is UnaryOperator.Not or UnaryOperator.Defined)
        {
            return operation == UnaryOperator.Not ? new Not(operand) : new IsDefined(operand);
        }

        Func<Value, Arena, Value> apply = operation switch
        {
            UnaryOperator.Negate => static (value, _) => -value.Number,
            UnaryOperator.Complement => static (value, _) => ~value.Number,
            UnaryOperator.ToInt => static (value, _) => value.Number,
            _ => static (value, arena) => value.ToText(arena),
        };
        return operand is Constant constant
            ? new Constant(apply(constant.Value, new Arena(blockSize: 0)))
            : new Unary(operand, apply);
    }

    public static Operand Sum(Operand[] terms)
    {
        if (!terms.All(term => term is Constant))
        {
            return new Sum(terms);
        }

        Value[] values = [.. terms.Select(term => ((Constant)term).Value)];
        if (values[0].IsNumber)
        {
            return new Constant(values.Aggregate(0L, (total, value) => total + value.Number));
        }

        var arena = new Arena(blockSize: 0);
        return new Constant(new Text([.. values.SelectMany(value => value.ToText(arena).Span.ToArray())]));
    }

    public static Parsed<Operand> Bind(BinaryOperator operation, Operand left, Operand right, Scope scope) =>
        operation switch
        {
            BinaryOperator.Equal => new Equality(left, right),
            BinaryOperator.StringEqual => new TextEquality(left, right),
            BinaryOperator.StringNotEqual => new Not(new TextEquality(left, right)),
            BinaryOperator.IntNotEqual => new Not(new NumberComparison(BinaryOperator.IntEqual, left, right)),
            BinaryOperator.IntEqual or (>= BinaryOperator.Less and <= BinaryOperator.GreaterOrEqual) =>
                new NumberComparison(operation, left, right),
            BinaryOperator.Match => BindMatch(left, right, scope),
            _ => BindArithmetic(operation, left, right),
        };

    private static Parsed<Operand> BindMatch(Operand subject, Operand pattern, Scope scope)
    {
        var site = new CallSite(new Signature(["=~"], 1), [new WrittenArgument(pattern)], scope);
        var match = new PatternMatch(subject, site.Parse<CaselessPattern>(0, Expansions.None));
        return site.Refusals is [var first, ..] ? first.Refusal : match;
    }

    private static Operand BindArithmetic(BinaryOperator operation, Operand left, Operand right) =>
        left is Constant first && right is Constant second
            && Arithmetic.Apply(operation, first.Value.Number, second.Value.Number) is { } result
            ? new Constant(result)
            : new Arithmetic(operation, left, right);
}
