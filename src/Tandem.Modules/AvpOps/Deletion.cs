using Tandem.Modules.Pv;
using Tandem.Script.Binding;

namespace Tandem.Modules.AvpOps;

/// <summary>The argument of <c>avp_delete</c>: one AVP, or all of a kind.</summary>
/// <param name="Apply">Deletes them, and tells whether there were any.</param>
internal sealed record Deletion(Func<Run, bool> Apply) : INamingArgument<Deletion>
{
    public static Parsed<Deletion> Parse(Text text, Scope scope)
    {
        if (AvpKind.Parse(Fields.First(text, out Text? flags)) is not { } kind)
        {
            return AvpArgument.WithFlags(
                text, scope, "g", (avp, given) => new Deletion(run => Delete(run, avp, given)));
        }

        return Fields.ParseFlags(flags, "g").Refusal is { } refusal
            ? refusal
            : new Deletion(run => run.AttributesIfAny?.Avps.RemoveAll(entry => kind.Covers(entry.Name)) > 0);
    }

    private static bool Delete(Run run, AvpVariable avp, Letters flags)
    {
        bool isDeleted = false;
        foreach (AvpEntry entry in avp.Select(run, flags.HasFlag(Letters.All)))
        {
            run.Avps.Remove(entry);
            isDeleted = true;
        }

        return isDeleted;
    }
}
