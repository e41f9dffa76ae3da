using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The variables that belong to a worker, and keep their values from one message to the next.</summary>
[Module("pv")]
internal sealed class ScriptVariables(RoutingProgram program)
{
    /// <summary>Starts the name of each <c>$var</c> in <see cref="LocalNames"/>.</summary>
    internal const string Prefix = "var:";

    /// <summary>The first value of a <c>$var</c>, as <c>name=i:number</c> or <c>name=s:text</c>.</summary>
    [Parameter("varset")]
    public void Preset(InitialValue initial) => program.InitialLocals.Write(
        SlotOf(Prefix + initial.Name, program.Scope.LocalNames).OrThrow(), initial.Value);

    /// <summary>A variable that holds 0 until it is set, and after null is assigned.</summary>
    [Variable("var", "vz", Key = "name", IsWritable = true)]
    public static Parsed<Variable> Zero(VariableSite site) => Bind(site, Prefix, 0);

    /// <summary>A variable that can hold null, as it does at first.</summary>
    [Variable("vn", Key = "name", IsWritable = true)]
    public static Parsed<Variable> Nullable(VariableSite site) => Bind(site, "vn:", Value.Null);

    internal static Parsed<int> SlotOf(string name, LocalNames names) => names.TryGetSlot(name, out int slot)
        ? slot
        : new Refusal($"there cannot be more than {LocalNames.Limit} script variables");

    private static Parsed<Variable> Bind(VariableSite site, string prefix, Value unset)
    {
        if (site.Key is "")
        {
            return new Refusal($"`${site.Name}` lacks a name", $"write it as `${site.Name}(name)`");
        }

        return SlotOf(prefix + site.Key, site.Scope.LocalNames).TryGet(out int slot, out Refusal? refusal)
            ? new LocalVariable(slot, unset)
            : refusal;
    }

    private sealed class LocalVariable(int slot, Value unset) : Variable
    {
        public override bool CanSet => true;

        protected override Value Get(Machine machine) =>
            machine.Locals.Read(slot, machine.Arena) is { IsNull: false } value ? value : unset;

        public override bool Set(Machine machine, Value value)
        {
            machine.Locals.Write(slot, value);
            return true;
        }
    }
}
