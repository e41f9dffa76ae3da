using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Values;

namespace Tandem.Script.Modules;

/// <summary>Gives one argument of a bound call, as the type that the function takes.</summary>
internal abstract class Argument<T>
{
    /// <summary>
    /// False, with the reason logged, if the value does not convert. The function is then not called.
    /// </summary>
    public abstract bool TryRead(Machine machine, out T value);
}

internal sealed class ConstantArgument<T>(T constant) : Argument<T>
{
    public override bool TryRead(Machine machine, out T value)
    {
        value = constant;
        return true;
    }
}

internal sealed class ValueArgument(Operand operand) : Argument<Value>
{
    public override bool TryRead(Machine machine, out Value value)
    {
        value = operand.Evaluate(machine);
        return true;
    }
}

internal sealed class TextArgument(Operand operand) : Argument<Text>
{
    public override bool TryRead(Machine machine, out Text value)
    {
        value = operand.EvaluateText(machine);
        return true;
    }
}

internal sealed class ConvertedArgument<T>(Operand operand, string name, Func<Value, Arena, Parsed<T>> convert)
    : Argument<T>
{
    public override bool TryRead(Machine machine, out T value)
    {
        if (convert(operand.Evaluate(machine), machine.Arena).TryGet(out value!, out Refusal? refusal))
        {
            return true;
        }

        machine.Error($"{name}: {refusal.Message}");
        return false;
    }
}

/// <summary>The arguments that a <c>params</c> array takes.</summary>
internal sealed class RestArgument<T>(Argument<T>[] arguments) : Argument<T[]>
{
    public override bool TryRead(Machine machine, out T[] value)
    {
        value = arguments.Length == 0 ? [] : new T[arguments.Length];
        for (int i = 0; i < arguments.Length; i++)
        {
            if (!arguments[i].TryRead(machine, out value[i]))
            {
                return false;
            }
        }

        return true;
    }
}
