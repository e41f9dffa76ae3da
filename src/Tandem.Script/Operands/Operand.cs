using Tandem.Script.Modules;
using Tandem.Script.Runtime;
using Tandem.Script.Values;

namespace Tandem.Script.Operands;

/// <summary>A bound expression that calls no function, and so never waits. Workers share it.</summary>
internal abstract class Operand
{
    public abstract Value Evaluate(Machine machine);

    /// <summary>Evaluates it while a config is loaded, when much that a variable may ask for is not there.</summary>
    public Parsed<Value> EvaluateAtLoad(Machine machine)
    {
        try
        {
            return Evaluate(machine);
        }
        catch (Exception fault) when (fault is not ConfigException)
        {
            return new Refusal("a variable in it has no value while the config is read");
        }
    }

    public virtual bool Test(Machine machine) => Evaluate(machine).IsTrue;

    /// <summary>What <c>defined</c> gives. Some selects are defined although their value is null.</summary>
    public virtual bool IsDefined(Machine machine) => !Evaluate(machine).IsNull;

    /// <summary>The value as text; null gives empty text.</summary>
    public Text EvaluateText(Machine machine) => Evaluate(machine).ToText(machine.Arena);
}

/// <summary>An operand whose value is 1 or 0.</summary>
internal abstract class Condition : Operand
{
    public sealed override Value Evaluate(Machine machine) => Test(machine) ? 1 : 0;

    public abstract override bool Test(Machine machine);
}

internal sealed class Constant(Value value) : Operand
{
    public Value Value => value;

    public override Value Evaluate(Machine machine) => value;
}

/// <summary>A value computed by a delegate: the short way to write a select or a keyword.</summary>
internal sealed class Computed(Func<Machine, Value> read) : Operand
{
    public override Value Evaluate(Machine machine) => read(machine);
}

/// <summary>A select as it is assigned: one that finds nothing stores empty text, as in Kamailio.</summary>
internal sealed class EmptyIfNull(Operand select) : Operand
{
    public override Value Evaluate(Machine machine) =>
        select.Evaluate(machine) is { IsNull: false } value ? value : Text.Empty;
}

/// <summary>A value that an earlier instruction of the same expression saved.</summary>
internal sealed class Temporary(int index) : Operand
{
    public override Value Evaluate(Machine machine) => machine.Temporary(index);
}

/// <summary>The outcome of the call just made: its return code, or else 1 for success and 0 for failure.</summary>
internal sealed class CallResult(bool asCode) : Operand
{
    public override Value Evaluate(Machine machine) => asCode ? machine.LastCode : Math.Clamp(machine.LastCode, 0, 1);

    public override bool Test(Machine machine) => machine.LastCode > 0;
}
