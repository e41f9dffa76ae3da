using Tandem.Modules.Pv;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.AvpOps;

/// <summary>An AVP in either spelling, and no other variable.</summary>
internal readonly record struct AvpArgument(AvpVariable Avp) : INamingArgument<AvpArgument>
{
    public static Parsed<AvpArgument> Parse(Text text, Scope scope)
    {
        if (!AvpVariable.ParseOldOrNew(text, scope).TryGet(out Variable? variable, out Refusal? refusal))
        {
            return refusal;
        }

        return variable is AvpVariable avp
            ? new AvpArgument(avp)
            : new Refusal($"`{text}` is not an AVP", "write `$avp(name)`, `s:name` or `i:number`");
    }

    /// <summary>Reads <c>avp[/flags]</c>.</summary>
    public static Parsed<T> WithFlags<T>(
        Text text, Scope scope, string allowed, Func<AvpVariable, Letters, T> create) =>
        Parse(Fields.First(text, out Text? rest), scope).TryGet(out AvpArgument name, out Refusal? refusal)
        && Fields.ParseFlags(rest, allowed).TryGet(out Letters flags, out refusal)
            ? create(name.Avp, flags)
            : refusal;
}

/// <summary>The second argument of <c>avp_copy</c>.</summary>
internal sealed record CopyDestination(AvpVariable Avp, Letters Flags) : INamingArgument<CopyDestination>
{
    public static Parsed<CopyDestination> Parse(Text text, Scope scope) =>
        AvpArgument.WithFlags(text, scope, "gdns", (avp, flags) => new CopyDestination(avp, flags));
}

/// <summary>The argument of <c>is_avp_set</c>.</summary>
internal sealed record TypedAvp(AvpVariable Avp, Letters Flags) : INamingArgument<TypedAvp>
{
    public static Parsed<TypedAvp> Parse(Text text, Scope scope) =>
        AvpArgument.WithFlags(text, scope, "esn", (avp, flags) => new TypedAvp(avp, flags));
}

/// <summary><c>source[/destination][/flags]</c>.</summary>
internal sealed record AvpPair(AvpVariable Source, AvpVariable? Destination, Letters Flags) : INamingArgument<AvpPair>
{
    private const string Allowed = "gd";

    public static Parsed<AvpPair> Parse(Text text, Scope scope)
    {
        Text first = Fields.First(text, out Text? rest);
        if (!AvpArgument.Parse(first, scope).TryGet(out AvpArgument source, out Refusal? refusal))
        {
            return refusal;
        }

        return Fields.ParseFlags(rest, Allowed).TryGet(out Letters alone, out _)
            ? new AvpPair(source.Avp, null, alone)
            : AvpArgument.WithFlags(rest!.Value, scope, Allowed, (avp, flags) => new AvpPair(source.Avp, avp, flags));
    }

    /// <summary>Puts what was made of a source's value on top of the destination, or else of the source.</summary>
    public bool Store(Run run, AvpEntry original, Value result)
    {
        if (Destination is not null)
        {
            return Destination.Set(run, result);
        }

        run.Avps.Push(original.Name, result);
        return true;
    }
}
