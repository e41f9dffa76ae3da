using Tandem.Script.Modules;
using Tandem.Script.Values;

namespace Tandem.Script.Binding;

/// <summary>A custom parameter's value. It is boxed, so that a worker never reads half of a change.</summary>
internal sealed class CustomValue(Value initial)
{
    private object _boxed = initial;

    public Value Get() => (Value)Volatile.Read(ref _boxed);

    public void Set(Value value)
    {
        if (!Get().IsNumber)
        {
            Volatile.Write(ref _boxed, (Value)value.ToText(new Arena(blockSize: 0)).Keep());
        }
        else if (value.TryGetNumber(out long number))
        {
            Volatile.Write(ref _boxed, (Value)number);
        }
        else
        {
            throw new ConfigException($"the parameter takes a number, not `{value}`");
        }
    }
}
