using Tandem.Modules.Pv;
using Tandem.Patterns;
using Tandem.Script.Binding;

namespace Tandem.Modules.AvpOps;

/// <summary>One AVP or all of a kind, with any <c>/table</c>.</summary>
/// <param name="Avp">Null if a kind is meant.</param>
internal sealed record StoredAvps(AvpVariable? Avp, AvpKind Kind, string Table) : INamingArgument<StoredAvps>
{
    public static Parsed<StoredAvps> Parse(Text text, Scope scope)
    {
        Text name = Fields.First(text, out Text? rest);
        string table = rest?.Trim().ToString() ?? scope.Modules.Require<AvpDatabase>().Table;
        if (rest is not null && table is "" or ['$', ..])
        {
            return new Refusal($"`/{rest}` names no table", "only avp_db_load takes a `/$scheme`");
        }

        if (AvpKind.Parse(name) is { } kind)
        {
            return new StoredAvps(null, kind, table);
        }

        return AvpArgument.Parse(name, scope).TryGet(out AvpArgument one, out Refusal? refusal)
            ? new StoredAvps(one.Avp, default, table)
            : refusal;
    }

    /// <summary>False, with the reason logged, if a variable is to name the AVP and is null.</summary>
    /// <param name="name">Null if a kind is meant.</param>
    public bool TryGetName(Run run, out AvpName? name)
    {
        name = Avp?.NameIn(run);
        if (Avp is not null && name is null)
        {
            run.Error("the variable that is to name an AVP is null");
            return false;
        }

        return true;
    }
}

/// <summary>What <c>avp_db_load</c> loads, which may also be one AVP with a <c>/$scheme</c>.</summary>
internal sealed record LoadedAvps(StoredAvps Avps, DbScheme? Scheme) : INamingArgument<LoadedAvps>
{
    public static Parsed<LoadedAvps> Parse(Text text, Scope scope)
    {
        Text name = Fields.First(text, out Text? rest);
        DbScheme? scheme = null;
        IReadOnlyDictionary<string, DbScheme> schemes = scope.Modules.Require<AvpDatabase>().Schemes;
        if (rest?.Trim().ToString() is ['$', .. var wanted] && !schemes.TryGetValue(wanted, out scheme))
        {
            string? nearest = Suggestion.Nearest(wanted, schemes.Keys);
            return new Refusal(
                $"there is no scheme `{wanted}`",
                nearest is null ? "declare it with the parameter `db_scheme`" : $"did you mean `{nearest}`?");
        }

        if (!StoredAvps.Parse(scheme is null ? text : name, scope).TryGet(out StoredAvps? avps, out Refusal? refusal))
        {
            return refusal;
        }

        return scheme is not null && avps.Avp is null
            ? new Refusal("a scheme loads one AVP, which must be named")
            : new LoadedAvps(avps with { Table = scheme?.Table ?? avps.Table }, scheme);
    }
}
