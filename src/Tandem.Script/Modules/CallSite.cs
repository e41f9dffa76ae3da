using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Values;
using Tandem.Script.Variables;

namespace Tandem.Script.Modules;

/// <summary>An argument as it was written. Variables are expanded only in strings that were quoted.</summary>
/// <param name="Spelling">How it was spelt, if it is one variable without quotes.</param>
internal sealed record WrittenArgument(Operand Operand, bool IsQuoted = true, Text? Spelling = null);

/// <summary>What is replaced in an argument that the script wrote in quotes.</summary>
[Flags]
internal enum Expansions
{
    None = 0,
    Variables = 1,
    PercentFormats = 2,
    SerNames = 4,
}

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

    public Argument<Value> Value(int index, Expansions expansions) => new ValueArgument(Expand(index, expansions));

    public Argument<Text> Text(int index, Expansions expansions) => ExpandAsText(index, expansions) switch
    {
        Constant constant => new ConstantArgument<Text>(constant.Value.ToText(new Arena(blockSize: 0))),
        Operand operand => new TextArgument(operand),
    };

    public Argument<string> String(int index, Expansions expansions) =>
        Convert<string>(index, Expand(index, expansions), static (value, arena) => value.ToText(arena).ToString());

    public Argument<long> Long(int index, Expansions expansions) =>
        Convert(index, Expand(index, expansions), static (value, _) => ToNumber(value));

    public Argument<int> Int(int index, Expansions expansions) =>
        Convert(index, Expand(index, expansions), static (value, _) => ToInt(value));

    public Argument<T> Parse<T>(int index, Expansions expansions)
        where T : IArgument<T>
    {
        Operand operand = arguments[index].Spelling is { } name && typeof(T).IsAssignableTo(typeof(INamingArgument<T>))
            ? new Constant(name)
            : ExpandAsText(index, expansions);
        return Convert(index, operand, (value, arena) => T.Parse(value.ToText(arena), scope));
    }

    /// <summary>For a type that is known only once the server runs, as those of a plug-in are.</summary>
    public Argument<T> Convert<T>(int index, Expansions expansions, Func<Value, Arena, Parsed<T>> convert) =>
        Convert(index, Expand(index, expansions), convert);

    /// <summary>The variable itself, written bare or in quotes.</summary>
    public Argument<Variable> Variable(int index, Expansions expansions) => _operands[index] is Variable variable
        ? new ConstantArgument<Variable>(variable)
        : Parse<Variable>(index, Expansions.None);

    public Argument<WritableVariable> WritableVariable(int index, Expansions expansions)
    {
        if (_operands[index] is not Variable variable)
        {
            return Parse<WritableVariable>(index, Expansions.None);
        }

        if (!variable.CanSet)
        {
            Refusals.Add((index, new Refusal("this variable is read-only")));
        }

        return new ConstantArgument<WritableVariable>(new WritableVariable(variable));
    }

    public Argument<Format> Format(int index, Expansions expansions)
    {
        Operand operand = Expand(index, expansions);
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

    // As in Kamailio, a null variable in quotes prints as <null> even alone, and so is no empty prefix or pattern.
    private Operand ExpandAsText(int index, Expansions expansions) => Expand(index, expansions) switch
    {
        Variable variable when arguments[index].Operand is Constant => new Format([variable]),
        Operand operand => operand,
    };

    private Operand Expand(int index, Expansions expansions)
    {
        if (expansions != Expansions.None && arguments[index].IsQuoted)
        {
            _operands[index] = Expand(index, arguments[index].Operand, expansions, isTerm: false);
        }

        if (!SecretNames.Covers(signature.NameOf(index)))
        {
            return _operands[index];
        }

        if (_operands[index] is not Constant password)
        {
            return new Concealed(_operands[index]);
        }

        scope.AddSecret(password.Value.ToString());
        return password;
    }

    private Operand Expand(int index, Operand operand, Expansions expansions, bool isTerm)
    {
        if (operand is Sum sum)
        {
            return new Sum([.. sum.Terms.Select(term => Expand(index, term, expansions, isTerm: true))]);
        }

        if (!isTerm && expansions.HasFlag(Expansions.SerNames) && BindSerName(operand) is { } named)
        {
            return named;
        }

        if (operand is not Constant constant || ParseFormat(constant.Value.Text, expansions) is not { } parsed)
        {
            return operand;
        }

        if (parsed.TryGet(out Format? format, out Refusal? refusal))
        {
            // A quoted term of a sum stays text, so that it still joins.
            return isTerm ? format : format.Simplify();
        }

        Refusals.Add((index, refusal));
        return new Format([]);
    }

    /// <summary>Null unless it is the name of a select, or of an attribute that is no variable.</summary>
    private Operand? BindSerName(Operand operand)
    {
        Text text = operand is Constant constant ? constant.Value.Text : default;
        if (text.Span is [(byte)'@', _, ..])
        {
            return scope.Names.BindSelect(text, scope).TryGet(out Operand? select, out _) ? select : null;
        }

        bool isBare = text.Span is [(byte)'$', .. var name] && !name.ContainsAny("$( "u8);
        if (!isBare || Variables.Format.Parse(text, scope).Refusal is null)
        {
            return null;
        }

        // Of several values, Kamailio takes the newest here.
        return scope.Settings.BindAttribute?.Invoke(new Text([.. text.Span, .. "[-1]"u8]));
    }

    /// <summary>Null if the text holds nothing to expand.</summary>
    private Parsed<Format>? ParseFormat(Text text, Expansions expansions)
    {
        bool withVariables = expansions.HasFlag(Expansions.Variables);
        bool withPercent = expansions.HasFlag(Expansions.PercentFormats) && text.Span.Contains((byte)'%');
        if (withPercent && scope.Settings.ParsePercentFormat is { } parse)
        {
            return parse(text, withVariables);
        }

        if (withVariables && text.Span.Contains((byte)'$'))
        {
            return Variables.Format.Parse(text, scope);
        }

        return null;
    }
}
