using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>One use of <c>$xavp</c>, <c>$xavi</c> or <c>$xavu</c>.</summary>
internal sealed class XavpVariable(XavpFamily family, XavpStep root, XavpStep? field) : Variable
{
    // Kamailio shows the address of a list of fields, which a script can only test for being there.
    private static readonly Text Record = Text.From("<<xavp:0x0>>");

    public override bool CanSet => true;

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
        return field is null ? roots.Count() : roots.Sum(each => field.Select(run, each.Fields).Count());
    }

    public override Value Evaluate(Machine machine)
    {
        var run = (Run)machine;
        Xavp? found = root.Find(run, family.Find(run));
        found = field is null ? found : field.Find(run, found?.Fields);
        return found?.Fields is null ? found?.Value ?? Value.Null : Record;
    }

    public override bool Set(Machine machine, Value value)
    {
        var run = (Run)machine;
        if (value.IsNull)
        {
            XavpList? roots = family.Find(run);
            (field ?? root).Remove(run, field is null ? roots : root.Find(run, roots)?.Fields);
            return true;
        }

        XavpList? list = field is null ? family.Open(run) : FieldsToWrite(run);
        return list is not null && Write(run, list, field ?? root, value);
    }

    private bool Write(Run run, XavpList list, XavpStep step, Value value)
    {
        if (step.IsAll)
        {
            list.RemoveAll(step.Name);
        }

        if (!step.HasPosition && !family.IsUnique)
        {
            list.Push(step.Name, value);
        }
        else if (step.Find(run, list) is { } old)
        {
            old.Value = value.Keep();
            old.Fields = null;
        }
        else if (step.Index.Read(run) == 0)
        {
            list.Push(step.Name, value);
        }
        else
        {
            run.Error($"the XAVP `{step.Name}` has no value at that index");
            return false;
        }

        return true;
    }

    private XavpList? FieldsToWrite(Run run)
    {
        XavpList roots = family.Open(run);
        bool isNew = !family.IsUnique && root.Index.Kind == IndexKind.None && field!.Index.Kind == IndexKind.None;
        if (isNew || root.Find(run, roots) is not { } found)
        {
            return roots.PushFields(root.Name);
        }

        if (found.Fields is null)
        {
            run.Error($"the XAVP `{root.Name}` holds a value, and so cannot have fields");
        }

        return found.Fields;
    }
}
