using Tandem.Data;
using Tandem.Script.Binding;
using Tandem.Script.Variables;

namespace Tandem.Modules.MTree;

/// <summary>What one load of a definition gave.</summary>
/// <param name="Number">Counts the loads, from 1.</param>
internal sealed record Forest(Dictionary<Text, Tree> Trees, int Number, DateTimeOffset LoadedAt);

[Module("mtree", About = "Finds the values of a number's prefixes, in trees that are read from a database.")]
internal sealed class MTreeModule(Server server, Scope scope, Databases databases, TreeSettings settings) : Module
{
    /// <summary>The mode in which a match gives the values of all prefixes.</summary>
    public const int AllValues = 2;

    private Database _database = null!;
    private WritableVariable? _value;
    private AvpName _values = new("tvalues");

    /// <summary>The trees of the parameter <c>mtree</c>, each of which is reloaded by itself.</summary>
    public Dictionary<Text, Snapshot<Forest>> Defined { get; } = [];

    /// <summary>The trees of <c>db_table</c>, which come and go with their rows. Null if any is defined.</summary>
    public Snapshot<Forest>? Shared { get; private set; }

    /// <summary>The variable that gets the value of the longest prefix; by default <c>$avp(tvalue)</c>.</summary>
    [Parameter("pv_value")]
    public void SetValueVariable(Text name) => _value = WritableVariable.Parse(name, scope).OrThrow();

    /// <summary>The AVP that gets the values in mode 2; by default <c>$avp(tvalues)</c>.</summary>
    [Parameter("pv_values")]
    public void SetValuesAvp(Text name) => _values = AvpName.Parse(name.Trim(), scope).OrThrow();

    /// <summary>
    /// Puts the value of the text's longest prefix into <c>pv_value</c>. In mode 2 it replaces <c>pv_values</c> with
    /// those of all its prefixes, the longest first.
    /// </summary>
    [Function("mt_match")]
    public int Match(Run run, Text tree, Text text, int mode)
    {
        if (Find(tree) is not { } found)
        {
            run.Note($"there is no tree `{tree}`");
            return -1;
        }

        Span<PrefixHit> hits = stackalloc PrefixHit[PrefixTrie.MaxHits];
        bool isFound = found.TryFind(text.Span, ref hits);
        if (mode == AllValues)
        {
            StoreAll(run, found, hits);
        }

        if (!isFound)
        {
            run.Note($"tree {tree} has no prefix for `{text}`");
            return -1;
        }

        Value value = found.ValueAt(hits[^1].Value);
        run.Note($"prefix {text[..hits[^1].Length]} of tree {tree} has `{value}`");
        return mode == AllValues || Store(run, value) ? 1 : -1;
    }

    public Tree? Find(Text name) => (Shared ?? Defined.GetValueOrDefault(name))?.Current.Trees.GetValueOrDefault(name);

    public override void Validate()
    {
        _database = databases.Find(settings.Url);
        Shared = settings.Defined is [] ? NewSnapshot(settings.DefineByTable()) : null;
        foreach (TreeDefinition definition in settings.Defined)
        {
            Defined.Add(definition.Name!.Value, NewSnapshot(definition));
        }
    }

    public override void Start()
    {
        Shared?.Load();
        foreach (Snapshot<Forest> tree in Defined.Values)
        {
            tree.Load();
        }
    }

    private Snapshot<Forest> NewSnapshot(TreeDefinition definition) => new(server, "mtree", previous =>
    {
        using TableReader reader = _database.OpenReader();
        var loader = new TreeLoader(definition, settings, new LoadReport(server.Log, "mtree", isStrict: true));
        return new Forest(loader.Load(reader), (previous?.Number ?? 0) + 1, server.Network.UtcNow);
    });

    private bool Store(Run run, Value value)
    {
        if (_value is { } variable)
        {
            return variable.Set(run, value);
        }

        run.Avps.Push(new AvpName("tvalue"), value);
        return true;
    }

    private void StoreAll(Run run, Tree tree, ReadOnlySpan<PrefixHit> hits)
    {
        run.Avps.RemoveAll(_values);
        foreach (PrefixHit hit in hits)
        {
            for (int index = hit.Value; index != ValueStore.None; index = tree.Values.OlderThan(index))
            {
                run.Avps.Push(_values, tree.ValueAt(index));
            }
        }
    }
}
