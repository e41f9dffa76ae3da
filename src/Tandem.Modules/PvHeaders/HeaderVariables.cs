using Tandem.Script.Variables;

namespace Tandem.Modules.PvHeaders;

/// <summary>Any collected header, by a name that is written out or held in a variable.</summary>
[Module("pv_headers")]
[FromSender]
internal sealed class HeaderVariables(HeaderCollections collections, HeaderFunctions functions)
{
    /// <summary>
    /// The value of a collected header. Assigning adds a header, with an index replaces that one, and with
    /// <c>[*]</c> all. <c>$null</c> removes, and variables in an assigned string are filled in.
    /// </summary>
    [Variable("x_hdr", Key = "name", IsWritable = true)]
    public Parsed<Variable> Header(VariableSite site)
    {
        if (site.Key is "")
        {
            return new Refusal("`$x_hdr` lacks the header's name", "write it as `$x_hdr(Subject)`");
        }

        if (site.Key is ['$', ..])
        {
            return Variable.Parse(site.Inner!.Value, site.Scope).TryGet(out Variable? holder, out Refusal? why)
                ? Bind(site.Index, run => ReadName(run, holder))
                : why;
        }

        return CollectedName.Parse(site.Inner!.Value, site.Scope).TryGet(out CollectedName name, out Refusal? refusal)
            ? Bind(site.Index, _ => name)
            : refusal;
    }

    private static CollectedName ReadName(Run run, Variable holder)
    {
        if (!CollectedName.Parse(holder.EvaluateText(run), run.Scope).TryGet(out CollectedName name, out Refusal? why))
        {
            run.Error(why.Message);
        }

        return name;
    }

    private ComputedVariable Bind(VariableIndex index, Func<Run, CollectedName> nameIn) => new(
        machine => Read((Run)machine, nameIn((Run)machine), index),
        (machine, value) => Write((Run)machine, nameIn((Run)machine), index, value));

    private Value Read(Run run, CollectedName name, VariableIndex index)
    {
        // As in Kamailio, [*] reads the first.
        int position = index.Kind == IndexKind.All ? 0 : index.Read(run);
        return name.Name is null ? Value.Null : collections.Find(run)?.Find(name.Name, position)?.Value ?? Value.Null;
    }

    private bool Write(Run run, CollectedName name, VariableIndex index, Value assigned)
    {
        if (!AssignedValue.TryRead(run, assigned, out Value value))
        {
            return false;
        }

        if (index.Kind != IndexKind.All)
        {
            // Without an index, null removes the first.
            return index.Kind == IndexKind.None && !value.IsNull
                ? functions.Append(run, name, value)
                : functions.Modify(run, name, value, index.Read(run));
        }

        if (name.Name is null || !HeaderGuard.Admits(run, value.Text))
        {
            return false;
        }

        collections.Open(run).SetOnly(name.Name, value);
        return true;
    }
}
