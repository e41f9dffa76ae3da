using Tandem.Script.Runtime;
using Tandem.Script.Values;

namespace Tandem.Script.Operands;

/// <summary>A select, whose value a trace shows.</summary>
internal sealed class ShownSelect(Operand select, string name) : Operand
{
    public override Value Evaluate(Machine machine) => machine.Show(name, select.Evaluate(machine));

    public override bool IsDefined(Machine machine) => select.IsDefined(machine);

    public override bool Test(Machine machine)
    {
        machine.ShowAside(name, select);
        return select.Test(machine);
    }
}

/// <summary>A comparison with a keyword, whose value a trace shows.</summary>
internal sealed class ShownComparison(Operand comparison, Operand keyword, string name) : Condition
{
    public override bool Test(Machine machine)
    {
        machine.ShowAside(name, keyword);
        return comparison.Test(machine);
    }
}

/// <summary>An argument that is a password.</summary>
internal sealed class Concealed(Operand argument) : Operand
{
    public override Value Evaluate(Machine machine)
    {
        Value value = argument.Evaluate(machine);
        machine.Conceal(value);
        return value;
    }
}
