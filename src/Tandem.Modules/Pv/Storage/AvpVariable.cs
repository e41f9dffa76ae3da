using Tandem.Script.Binding;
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

    /// <summary>Reads any variable, or an AVP as of 2005: <c>i:1</c>, <c>s:name</c>, <c>$alias</c>.</summary>
    public static Parsed<Variable> ParseOldOrNew(Text text, Scope scope)
    {
        text = text.Trim();
        if (text.Span is not [(byte)'$', ..])
        {
            return AvpName.Parse(text, scope).TryGet(out AvpName name, out Refusal? refusal)
                ? new AvpVariable(name, null, VariableIndex.None)
                : refusal;
        }

        return scope.Modules.Require<AvpAliases>().Find(text[1..].ToString()) is { } aliased
            ? new AvpVariable(aliased, null, VariableIndex.None)
            : Parse(text, scope);
    }

    public int Count(Run run) => Find(run).Count;

    /// <summary>The values that the index picks. Without an index that is the newest, or all of them.</summary>
    public AvpStack Select(Run run, bool isAll) => index.Kind switch
    {
        IndexKind.All => Find(run),
        IndexKind.None when isAll => Find(run),
        _ => Find(run).Only(index.Read(run)),
    };

    protected override Value Get(Machine machine)
    {
        var run = (Run)machine;
        AvpStack values = Find(run);
        return index.Kind == IndexKind.All ? Join(values, run.Arena) : values.At(index.Read(run))?.Value ?? Value.Null;
    }

    public override bool Set(Machine machine, Value value)
    {
        var run = (Run)machine;
        if (NameIn(run) is not { } name)
        {
            run.Error("the variable that is to name an AVP is null");
            return false;
        }

        if (index.Kind == IndexKind.All)
        {
            run.Avps.RemoveAll(value.IsNull ? name : name.ForWriting);
        }
        else if (value.IsNull && run.Avps.Find(name).At(index.Read(run)) is { } entry)
        {
            run.Avps.Remove(entry);
        }

        if (!value.IsNull)
        {
            run.Avps.Push(name, value);
        }

        return true;
    }

    /// <summary>Null if a variable is to hold the name, and is null.</summary>
    public AvpName? NameIn(Run run)
    {
        if (nameHolder is null)
        {
            return written;
        }

        Value name = nameHolder.Evaluate(run);
        return name.IsNull ? null : new AvpName(name.ToString(), name.IsNumber);
    }

    private static Value Join(AvpStack values, Arena arena)
    {
        TextBuilder? all = null;
        foreach (AvpEntry entry in values)
        {
            // As in Kamailio, empty values at the start leave no comma.
            all ??= arena.NewText();
            all.Append(all.Length > 0 ? ", "u8 : default).AppendValue(entry.Value);
        }

        return all?.Finish() ?? Value.Null;
    }

    private AvpStack Find(Run run) => NameIn(run) is { } name ? run.Avps.Find(name) : default;
}
