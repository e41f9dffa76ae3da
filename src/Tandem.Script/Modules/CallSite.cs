using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Modules;

/// <summary>An argument as it was written. Variables are expanded only in strings that were quoted.</summary>
internal sealed record WrittenArgument(Operand Operand, bool IsQuoted = true);

/// <summary>
/// One call in a script, whose arguments generated code converts to the types that the function takes. Only text
/// that the script wrote is ever expanded: a <c>$</c> in a variable's value stays a <c>$</c>.
/// </summary>
internal sealed class CallSite(Signature signature, IReadOnlyList<WrittenArgument> arguments, Scope scope)
{
    private readonly Operand[] _operands = [.. arguments.Select(argument => argument.Operand)];

    public List<(int Index, Refusal Refusal)> Refusals { get; } = [];

    /// <summary>The arguments as the function gets them, once bound.</summary>
    public IReadOnlyList<Operand> Operands => _operands;

    public int Count => _operands.Length;

    public Argument<Value> Value(int index, bool isLiteral) => new ValueArgument(Expand(index, isLiteral));

    public Argument<Text> Text(int index, bool isLiteral) => Expand(index, isLiteral) switch
    {
        Constant constant => new ConstantArgument<Text>(constant.Value.ToText(new Arena(blockSize: 0))),
        Operand operand => new TextArgument(operand),
    };

    public Argument<string> String(int index, bool isLiteral) =>
        Convert<string>(index, Expand(index, isLiteral), static (value, arena) => value.ToText(arena).ToString());

    public Argument<long> Long(int index, bool isLiteral) =>
        Convert(index, Expand(index, isLiteral), static (value, _) => ToNumber(value));

    public Argument<int> Int(int index, bool isLiteral) =>
        Convert(index, Expand(index, isLiteral), static (value, _) => ToInt(value));

    public Argument<T> Parse<T>(int index, bool isLiteral)
        where T : IArgument<T> =>
        Convert(index, Expand(index, isLiteral), (value, arena) => T.Parse(value.ToText(arena), scope));

    /// <summary>The variable itself, written bare or in quotes.</summary>
    public Argument<Variable> Variable(int index, bool isLiteral) => _operands[index] is Variable variable
        ? new ConstantArgument<Variable>(variable)
        : Parse<Variable>(index, isLiteral: true);

    public Argument<WritableVariable> WritableVariable(int index, bool isLiteral)
    {
        if (_operands[index] is not Variable variable)
        {
            return Parse<WritableVariable>(index, isLiteral: true);
        }

        if (!variable.CanSet)
        {
            Refusals.Add((index, new Refusal("this variable is read-only")));
        }

        return new ConstantArgument<WritableVariable>(new WritableVariable(variable));
    }

    public Argument<Format> Format(int index, bool isLiteral)
    {
        Operand operand = Expand(index, isLiteral);
        return new ConstantArgument<Format>(operand as Format ?? new Format([operand]));
    }

    public Argument<T[]> Rest<T>(int first, Func<int, Argument<T>> bind) =>
        new RestArgument<T>([.. Enumerable.Range(first, Math.Max(0, Count - first)).Select(bind)]);

    private static Parsed<long> ToNumber(Value value)
    {
        Value trimmed = value.IsText ? value.Text.Trim() : value;
        return trimmed.TryGetNumber(out long number) ? number : new Refusal($"`{value}` is not a number");
    }

    private static Parsed<int> ToInt(Value value)
    {
        if (!ToNumber(value).TryGet(out long number, out Refusal? refusal))
        {
            return refusal;
        }

        // A mask may be written with its top bit set.
        return number is >= int.MinValue and <= uint.MaxValue ? (int)number : new Refusal($"{number} is too large");
    }

    private Argument<T> Convert<T>(int index, Operand operand, Func<Value, Arena, Parsed<T>> convert)
    {
        if (operand is not Constant constant)
        {
            return new ConvertedArgument<T>(operand, signature.NameOf(index), convert);
        }

        if (!convert(constant.Value, new Arena(blockSize: 0)).TryGet(out T? value, out Refusal? refusal))
        {
            Refusals.Add((index, refusal));
        }

        return new ConstantArgument<T>(value!);
    }

    private Operand Expand(int index, bool isLiteral)
    {
        if (!isLiteral && arguments[index].IsQuoted)
        {
            _operands[index] = Expand(index, arguments[index].Operand, isTerm: false);
        }

        return _operands[index];
    }

    private Operand Expand(int index, Operand operand, bool isTerm)
    {
        if (operand is Sum sum)
        {
            return new Sum([.. sum.Terms.Select(term => Expand(index, term, isTerm: true))]);
        }

        if (operand is not Constant constant || !constant.Value.Text.Span.Contains((byte)'$'))
        {
            return operand;
        }

        if (Variables.Format.Parse(constant.Value.Text, scope).TryGet(out Format? format, out Refusal? refusal))
        {
            // A quoted term of a sum stays text, so that it still joins.
            return isTerm ? format : format.Simplify();
        }

        Refusals.Add((index, refusal));
        return new Format([]);
    }
}
