using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>One use of <c>$xavp</c>, <c>$xavi</c> or <c>$xavu</c>.</summary>
internal sealed class XavpVariable(XavpFamily family, XavpStep root, XavpStep? child) : Variable
{
    // Kamailio shows the address of a list of fields, which a script can only test for being there.
    private static readonly Text Record = Text.From("<<xavp:0x0>>");

    public override bool CanSet => true;

    private XavpStep Last => child ?? root;

    public static Parsed<Variable> Bind(VariableSite site, XavpFamily family)
    {
        Text path = site.Inner ?? Text.Empty;
        if (site.Index.Kind != IndexKind.None)
        {
            return new Refusal("an XAVP's index goes after its name", $"write it as `${site.Name}(name[1]=>field)`");
        }

        if (!XavpStep.Parse(path, site.Scope, out int length).TryGet(out XavpStep? root, out Refusal? refusal))
        {
            return refusal;
        }

        XavpStep? field = null;
        Text rest = path[length..];
        if (rest.Span.StartsWith("=>"u8))
        {
            if (!XavpStep.Parse(rest[2..], site.Scope, out length).TryGet(out field, out refusal))
            {
                return refusal;
            }

            rest = rest[(length + 2)..];
        }

        return rest.IsEmpty
            ? new XavpVariable(family, root, field)
            : new Refusal($"`{rest}` cannot follow in `${site.Name}({path})`", "an XAVP has one level of fields");
    }

    public int Count(Run run)
    {
        IEnumerable<Xavp> roots = root.Select(run, family.Find(run));
        return child is null ? roots.Count() : roots.Sum(each => child.Select(run, each.Fields).Count());
    }

    /// <summary>The value that it reads, or each of them if its last index is <c>[*]</c>.</summary>
    public IEnumerable<Value> Values(Run run)
    {
        XavpList? list = ListOfLastStep(run);
        if (Last.IsAll)
        {
            return Last.Select(run, list).Select(ValueOf);
        }

        return Last.Find(run, list) is { } one ? [ValueOf(one)] : [];
    }

    protected override Value Get(Machine machine)
    {
        var run = (Run)machine;
        XavpList? list = ListOfLastStep(run);
        if (child is not { IsAll: true })
        {
            return ValueOf(Last.Find(run, list));
        }

        TextBuilder? all = null;
        foreach (Xavp each in Last.Select(run, list))
        {
            all ??= run.Arena.NewText();
            all.Append(all.Length > 0 ? ", "u8 : default).AppendValue(ValueOf(each));
        }

        return all?.Finish() ?? Value.Null;
    }

    public override bool Set(Machine machine, Value value)
    {
        var run = (Run)machine;
        if (value.IsNull)
        {
            Last.Remove(run, ListOfLastStep(run));
            return true;
        }

        if (child is not null && root.Index.Kind == IndexKind.None && !family.IsUnique)
        {
            family.Open(run).PushFields(root.Name).Push(child.Name, value);
            return true;
        }

        XavpList? list = child is null ? family.Open(run) : ListOfLastStep(run) ?? NewUniqueRecord(run);
        if (list is null || !Write(run, list, value))
        {
            run.Error($"the XAVP `{root.Name}` has nothing at that index; without one, the assignment adds it");
            return false;
        }

        return true;
    }

    private static Value ValueOf(Xavp? xavp) => xavp?.Fields is null ? xavp?.Value ?? Value.Null : Record;

    private XavpList? ListOfLastStep(Run run) =>
        child is null ? family.Find(run) : root.Find(run, family.Find(run))?.Fields;

    private XavpList? NewUniqueRecord(Run run)
    {
        if (!family.IsUnique)
        {
            return null;
        }

        family.Open(run).Remove(root.Name);
        return family.Open(run).PushFields(root.Name);
    }

    private bool Write(Run run, XavpList list, Value value)
    {
        if (Last.IsAll || family.IsUnique)
        {
            list.RemoveAll(Last.Name);
        }

        if (!Last.HasPosition)
        {
            list.Push(Last.Name, value);
            return true;
        }

        Xavp? old = Last.Find(run, list);
        old?.Value = value.Keep();
        old?.Fields = null;
        return old is not null;
    }
}
