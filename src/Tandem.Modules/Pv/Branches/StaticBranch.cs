using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>A branch that the script puts together before it uses it. It lasts as long as the message.</summary>
[Module("pv")]
internal static class StaticBranch
{
    private const Routes BeforeRelay = Routes.Request | Routes.Branch | Routes.Failure;

    /// <summary>An attribute of the static branch.</summary>
    [Variable("sbranch", Key = "attribute", IsWritable = true)]
    public static Parsed<Variable> Attribute(VariableSite site)
    {
        if (!BranchField.Named(site.Key).TryGet(out BranchField? field, out Refusal? refusal))
        {
            return refusal;
        }

        return new ComputedVariable(
            machine => field.Read(((Run)machine).State<Draft>().Branch),
            field.Write is null ? null : (machine, value) => Write((Run)machine, field, value));
    }

    /// <summary>Empties the static branch.</summary>
    [Function("sbranch_reset", BeforeRelay)]
    public static void Reset(Run run) => run.State<Draft>().Reset();

    /// <summary>Adds a copy of the static branch to the further branches.</summary>
    [Function("sbranch_append", BeforeRelay)]
    public static bool Append(Run run) => TryRead(run, out Target branch) && run.AppendBranch(branch);

    /// <summary>Gives the Request-URI and what belongs to it the attributes of the static branch.</summary>
    [Function("sbranch_set_ruri", BeforeRelay)]
    public static bool SetRequestUri(Run run)
    {
        if (!TryRead(run, out Target branch) || !run.SetUri(branch.Uri))
        {
            return false;
        }

        branch.Flags |= run.Target.Flags;
        branch.Socket ??= run.Target.Socket;
        run.Target = branch;
        return true;
    }

    private static bool TryRead(Run run, out Target branch)
    {
        branch = run.State<Draft>().Branch;
        if (branch.Uri.IsEmpty)
        {
            run.Error("the static branch has no URI: set $sbranch(uri) first");
        }

        return !branch.Uri.IsEmpty;
    }

    private static bool Write(Run run, BranchField field, Value value)
    {
        Draft draft = run.State<Draft>();
        Target? changed = field.Write!(run, draft.Branch, value);
        draft.Branch = changed ?? draft.Branch;
        return changed is not null;
    }

    private sealed class Draft : RunState
    {
        public Target Branch { get; set; } = new();

        public override void Reset() => Branch = new Target();
    }
}
