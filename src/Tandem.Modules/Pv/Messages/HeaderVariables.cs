using Tandem.Script.Runtime;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>Any header, by a name that is written out or held in a variable.</summary>
[Module("pv")]
[FromSender]
internal static class HeaderVariables
{
    /// <summary>The value of a header. The index counts lines.</summary>
    [Variable("hdr", Key = "name")]
    [Reads]
    public static Parsed<Variable> Line(VariableSite site) => Bind(site, splitsLists: false, counts: false);

    /// <summary>The number of lines of a header.</summary>
    [Variable("hdrc", Key = "name")]
    [SafeInSql]
    [Reads]
    public static Parsed<Variable> LineCount(VariableSite site) => Bind(site, splitsLists: false, counts: true);

    /// <summary>One value of a header. The index counts the items of a list of addresses or Vias.</summary>
    [Variable("hfl", Key = "name")]
    [Reads]
    public static Parsed<Variable> Item(VariableSite site) => Bind(site, splitsLists: true, counts: false);

    /// <summary>The number of values of a header.</summary>
    [Variable("hflc", Key = "name")]
    [SafeInSql]
    [Reads]
    public static Parsed<Variable> ItemCount(VariableSite site) => Bind(site, splitsLists: true, counts: true);

    private static Parsed<Variable> Bind(VariableSite site, bool splitsLists, bool counts)
    {
        if (site.Key is "")
        {
            return new Refusal($"`${site.Name}` lacks the header's name", $"write it as `${site.Name}(Subject)`");
        }

        Variable? name = null;
        if (site.Key is ['$', ..] && !Variable.Parse(site.Inner!.Value, site.Scope).TryGet(out name, out Refusal? why))
        {
            return why;
        }

        return new HeaderVariable(new HeaderMatcher(site.Key), name, site.Index, splitsLists, counts);
    }

    private sealed class HeaderVariable(
        HeaderMatcher written, Variable? name, VariableIndex index, bool splitsLists, bool counts) : Variable
    {
        protected override Value Get(Machine machine)
        {
            var run = (Run)machine;
            ReadOnlySpan<byte> bare = name is null ? written.Name : HeaderName.Bare(name.EvaluateText(run).Span);
            HeaderKind kind = name is null ? written.Kind : HeaderName.ClassifyBare(bare);
            var items = new HeaderItems(run.Message, kind, splitsLists && IsList(kind), bare);
            if (counts)
            {
                return items.Count();
            }

            return index.Kind == IndexKind.All ? Join(run, items) : run.ValueOf(items.At(index.Read(run)));
        }

        private static bool IsList(HeaderKind kind) =>
            kind is HeaderKind.Via or HeaderKind.Contact or HeaderKind.Route or HeaderKind.RecordRoute
                or HeaderKind.Diversion or HeaderKind.PAssertedIdentity or HeaderKind.PPreferredIdentity;

        private static Value Join(Run run, HeaderItems items)
        {
            if (!items.MoveNext())
            {
                return Value.Null;
            }

            TextBuilder all = run.Arena.NewText().Append(run.TextOf(items.Current));
            while (items.MoveNext())
            {
                all.Append(',').Append(run.TextOf(items.Current));
            }

            return all.Finish();
        }
    }
}
