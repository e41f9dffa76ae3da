using Tandem.Modules.Pv;
using Tandem.Script.Binding;

namespace Tandem.Modules.AvpOps;

/// <summary>The argument of <c>avp_delete</c>: one AVP, or all of a kind.</summary>
/// <param name="Apply">Deletes them, and tells whether there were any.</param>
internal sealed record Deletion(Func<Run, bool> Apply) : INamingArgument<Deletion>
{
    public static Parsed<Deletion> Parse(Text text, Scope scope)
    {
        if (ParseKind(Fields.First(text, out Text? flags).Trim().ToString()) is not { } isOfKind)
        {
            return AvpArgument.WithFlags(
                text, scope, "g", (avp, given) => new Deletion(run => Delete(run, avp, given)));
        }

        // As in Kamailio, the other tracks and classes are left alone.
        bool IsWanted(AvpEntry entry) =>
            entry.Name is { Track: AvpTrack.From, Class: AvpClass.Uri } && isOfKind(entry.Name);
        return Fields.ParseFlags(flags, "g").Refusal is { } refusal
            ? refusal
            : new Deletion(run => run.AttributesIfAny?.Avps.RemoveAll(IsWanted) > 0);
    }

    /// <summary>Reads nothing, <c>*</c>, or a type with any script flags and colon. Null for anything else.</summary>
    private static Predicate<AvpName>? ParseKind(string kind)
    {
        kind = kind is "" or "*" ? "a" : kind.TrimEnd(':').ToLowerInvariant();
        if (kind is not [('a' or 'i' or 's') and var type, .. var digits]
            || AvpName.ParseScriptFlags(digits) is not { } flags)
        {
            return null;
        }

        return name => (type == 'a' || name.IsNumeric == (type == 'i'))
            && (flags == 0 || (name.ScriptFlags & flags) != 0);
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
