using Tandem.Script.Binding;
using Tandem.Script.Modules;
using Tandem.Script.Operands;
using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Script.Tests;

/// <summary>Just enough of a core for a script to show what it does.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class SampleCore(Scope scope)
{
    [Parameter("children", Min = 1, Max = 64)]
    public int Children { get; set; }

    [Parameter("label")]
    public string Label { get; set; }

    [Function("say")]
    public static void Say(Recorder machine, Value value) =>
        machine.Said.Add(value.IsNull ? "<null>" : value.ToString());

    /// <summary>Says a value with its type: text is in quotes.</summary>
    [Function("show")]
    public static void Show(Recorder machine, Value value) =>
        machine.Said.Add(value.IsText ? $"'{value}'" : value.IsNull ? "null" : value.ToString());

    [Function("code")]
    public static int Code(Recorder machine, int code)
    {
        machine.Said.Add($"code{code}");
        return code;
    }

    [Function("wait")]
    public static ValueTask<int> Wait(Recorder machine)
    {
        machine.Pending = new TaskCompletionSource<int>();
        return new ValueTask<int>(machine.Pending.Task);
    }

    [Variable("null")]
    public static Value Null() => Value.Null;

    [Variable("var")]
    public static Parsed<Variable> Local(VariableSite site) => site.Scope.LocalNames.TryGetSlot(site.Key, out int slot)
        ? new ComputedVariable(
            machine => machine.Locals.Read(slot, machine.Arena), (machine, value) => Write(machine, slot, value))
        : new Refusal("there are too many variables");

    [Transformation("s.len")]
    public static Value Length(Text text) => text.Length;

    [Transformation("s.cut")]
    public static Value Cut(Text text, int length) => text[..Math.Clamp(length, 0, text.Length)];

    [Select("path")]
    public static Parsed<Operand> Path(SelectSite site) =>
        new Constant(Text.From(string.Join('/', site.Steps.Select(step => step.Name ?? $"#{step.Number}"))));

    [Parameter("max_while_loops")]
    public void SetMaxWhileLoops(int turns) => scope.Settings.MaxWhileLoops = turns;

    private static bool Write(Machine machine, int slot, Value value)
    {
        machine.Locals.Write(slot, value);
        return true;
    }
}

[Module("sample")]
[NoEffect("hash_size")]
[Refused(MemberKind.Parameter, "there is no database", "db_mode", Unless = "0")]
[Refused(MemberKind.Function, "use pick()", "old_pick")]
internal sealed class SampleModule : Module
{
    [Parameter("limit", Min = -5, Max = 1000)]
    public int Limit { get; set; }

    [Function("pick", Routes.Request)]
    public static bool Pick(int set, int algorithm, int limit = 0) => set + algorithm > limit;

    [Variable("rc")]
    public static Value ReturnCode(Recorder machine) => machine.ReturnCode;

    [Variable("limit")]
    public Value ReadLimit() => Limit;

    public override void Validate()
    {
        if (Limit == 999)
        {
            throw new ConfigException("a limit of 999 needs a database", "lower it");
        }
    }
}
