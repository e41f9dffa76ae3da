using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>One use of <c>$avp</c>: a stack that an assignment pushes and null pops.</summary>
/// <param name="nameHolder">The variable that holds the name, if that is not written out.</param>
internal sealed class AvpVariable(AvpName written, Variable? nameHolder, VariableIndex index) : Variable
{
    public override bool CanSet => true;

    public static Parsed<Variable> Bind(VariableSite site)
    {
        Text inner = site.Inner ?? Text.Empty;
        Refusal? refusal;
        if (site.Key is ['$', ..])
        {
            return Parse(inner, site.Scope).TryGet(out Variable? holder, out refusal)
                ? new AvpVariable(default, holder, site.Index)
                : refusal;
        }

        return AvpName.Parse(inner, site.Scope).TryGet(out AvpName name, out refusal)
            ? new AvpVariable(name, null, site.Index)
            : refusal;
    }

    public int Count(Run run) => NameIn(run) is { } name ? run.AttributesIfAny?.Avps.Count(name) ?? 0 : 0;

    public override Value Evaluate(Machine machine)
    {
        var run = (Run)machine;
        if (run.AttributesIfAny?.Avps is not { } avps || NameIn(run) is not { } name)
        {
            return Value.Null;
        }

        return index.Kind == IndexKind.All ? Join(avps, name, run.Arena) : avps.Read(name, Position(run, avps, name));
    }

    public override bool Set(Machine machine, Value value)
    {
        var run = (Run)machine;
        if (NameIn(run) is not { } name)
        {
            run.Error("the variable that is to name an AVP is null");
            return false;
        }

        if (run.AttributesIfAny?.Avps is { } avps)
        {
            if (index.Kind == IndexKind.All)
            {
                avps.RemoveAll(name);
            }
            else if (value.IsNull)
            {
                avps.Remove(name, Position(run, avps, name));
            }
        }

        if (!value.IsNull)
        {
            run.Attributes.Avps.Push(name, value);
        }

        return true;
    }

    private static Value Join(AvpList avps, AvpName name, Arena arena)
    {
        TextBuilder? all = null;
        for (int i = avps.Items.Count - 1; i >= 0; i--)
        {
            if (avps.Items[i].Name == name)
            {
                all = (all?.Append(", "u8) ?? arena.NewText()).AppendValue(avps.Items[i].Value);
            }
        }

        return all?.Finish() ?? Value.Null;
    }

    private int Position(Run run, AvpList avps, AvpName name)
    {
        int position = index.Read(run);
        return position < 0 ? position + avps.Count(name) : position;
    }

    private AvpName? NameIn(Run run)
    {
        if (nameHolder is null)
        {
            return written;
        }

        Value name = nameHolder.Evaluate(run);
        return name.IsNull ? null : new AvpName(name.ToString(), name.IsNumber);
    }
}
