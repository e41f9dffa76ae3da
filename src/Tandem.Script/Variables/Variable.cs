using Tandem.Script.Binding;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Values;

namespace Tandem.Script.Variables;

/// <summary>One use of a pseudo-variable, bound with its name and index. Workers share it.</summary>
internal abstract class Variable : Operand, IArgument<Variable>
{
    public virtual bool CanSet => false;

    /// <summary>As the script wrote it. A trace shows the values of those that have one.</summary>
    public string? Spelling { get; set; }

    public static Parsed<Variable> Parse(Text text, Scope scope) => VariableParser.ParseWhole(text.Trim(), scope);

    /// <summary>False if the value was not taken. Its text ends with the run, so copy what is stored.</summary>
    public virtual bool Set(Machine machine, Value value) => false;

    public sealed override Value Evaluate(Machine machine) => machine.Show(Spelling, Get(machine));

    protected abstract Value Get(Machine machine);
}

/// <summary>An argument or parameter that names a variable to write.</summary>
internal readonly record struct WritableVariable(Variable Variable) : IArgument<WritableVariable>
{
    public static Parsed<WritableVariable> Parse(Text text, Scope scope)
    {
        if (!Variable.Parse(text, scope).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return refusal;
        }

        return variable.CanSet ? new WritableVariable(variable) : new Refusal($"`{text}` is read-only");
    }

    public bool Set(Machine machine, Value value) => Variable.Set(machine, value);
}

/// <summary>A variable made of delegates.</summary>
internal sealed class ComputedVariable(Func<Machine, Value> get, Func<Machine, Value, bool>? set = null) : Variable
{
    public override bool CanSet => set is not null;

    protected override Value Get(Machine machine) => get(machine);

    public override bool Set(Machine machine, Value value) => set is not null && set(machine, value);
}

/// <summary>
/// A bound transformation such as <c>{s.len}</c>. It gives <see cref="Value.Failed"/> when it cannot.
/// </summary>
internal delegate Value Transform(Machine machine, Value input);

internal sealed class TransformedVariable(Variable source, Transform[] transforms) : Variable
{
    protected override Value Get(Machine machine)
    {
        Value value = source.Evaluate(machine);
        foreach (Transform transform in transforms)
        {
            if (value.IsFailed)
            {
                break;
            }

            value = transform(machine, value);
        }

        return value;
    }
}
