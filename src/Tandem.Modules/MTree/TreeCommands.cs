using Tandem.Proxy.Rpc;

namespace Tandem.Modules.MTree;

/// <summary>Reloads and shows the trees.</summary>
[Module("mtree")]
internal sealed class TreeCommands(Server server, MTreeModule trees)
{
    private const int MaxListed = 100_000;

    /// <summary>Reads a tree again, or all. Those of <c>db_table</c> are always read together.</summary>
    [Rpc("mtree.reload")]
    public async ValueTask<RpcValue> ReloadAsync(RpcCall call, string tree = "")
    {
        if (trees.Shared is { } shared)
        {
            await shared.ReloadAsync(call.Worker);
            return "Ok. Mtrees reloaded.";
        }

        Snapshot<Forest>[] wanted =
            [.. trees.Defined.Where(each => tree is "" or "." || $"{each.Key}" == tree).Select(each => each.Value)];
        foreach (Snapshot<Forest> snapshot in wanted)
        {
            await snapshot.ReloadAsync(call.Worker);
        }

        return wanted is [] ? throw new RpcException(500, "No Mtree Name Matching") : "Ok. Mtree reloaded.";
    }

    /// <summary>Lists the prefixes of a tree, or of all.</summary>
    [Rpc("mtree.list")]
    public async ValueTask<RpcValue> ListAsync(string tree = "")
    {
        Tree[] wanted = [.. Select(tree).Select(each => each.Tree)];
        if (wanted.Sum(each => (long)each.Values.Count) > MaxListed)
        {
            throw new RpcException(413, $"there are over {MaxListed} values: name a tree, or use mtree.match");
        }

        return await server.Network.RunBlocking(() => new RpcArray(wanted.SelectMany(ListPrefixes)));
    }

    /// <summary>Gives the size and the time of loading of a tree, or of each.</summary>
    [Rpc("mtree.summary")]
    public async ValueTask<RpcValue> SummarizeAsync(string tree = "")
    {
        (Tree Tree, Forest Forest)[] wanted = Select(tree);
        return wanted is []
            ? throw new RpcException(404, "Tree not found")
            : await server.Network.RunBlocking(
                () => new RpcArray(wanted.Select(each => Summarize(each.Tree, each.Forest))));
    }

    /// <summary>Gives the longest prefix of a text and its value, or in mode 2 all of them.</summary>
    [Rpc("mtree.match")]
    public RpcValue Match(string? tree = null, string? text = null, int? mode = null)
    {
        if (tree is null || text is null || mode is not (0 or MTreeModule.AllValues))
        {
            throw new RpcException(500, "give a tree, a text, and the mode 0 or 2");
        }

        Tree found = trees.Find(Text.From(tree))
            ?? throw new RpcException(AreThereNone() ? 500 : 404, "Not found tree");
        var number = Text.From(text);
        Span<PrefixHit> hits = stackalloc PrefixHit[PrefixTrie.MaxHits];
        if (!found.TryFind(number.Span, ref hits))
        {
            throw new RpcException(404, "Not found");
        }

        RpcValue Describe(PrefixHit hit, RpcValue value) =>
            new RpcStruct { { "PREFIX", number[..hit.Length] }, { "TVALUE", value } };
        return mode == 0
            ? Describe(hits[^1], ValuesOf(found, hits[^1].Value).First())
            : new RpcSequence(
                hits.ToArray().SelectMany(hit => ValuesOf(found, hit.Value).Select(value => Describe(hit, value))));
    }

    private static IEnumerable<RpcValue> ValuesOf(Tree tree, int newest)
    {
        for (int index = newest; index != ValueStore.None; index = tree.Values.OlderThan(index))
        {
            yield return tree.HoldsNumbers ? (RpcValue)tree.ValueAt(index).Number : tree.Values[index];
        }
    }

    private static IEnumerable<RpcValue> ListPrefixes(Tree tree) => tree.Prefixes.List().Select(each => new RpcStruct
    {
        { "tname", tree.Name },
        { "tprefix", new Text(each.Prefix, Origin.Service) },
        { "tvalue", new RpcArray(ValuesOf(tree, each.Value)) },
    });

    // As in Kamailio, numbers do not count as items, and the trees of db_table are new at each load.
    private RpcStruct Summarize(Tree tree, Forest forest) => new()
    {
        { "table", tree.Name },
        {
            "item",
            new RpcStruct
            {
                { "ttype", tree.HoldsNumbers ? 2 : 0 },
                { "memsize", tree.Prefixes.Bytes + tree.Values.Bytes },
                { "nrnodes", tree.Prefixes.CountBranches() },
                { "nritems", tree.HoldsNumbers ? 0 : tree.Values.Count },
                { "reload_count", trees.Shared is null ? forest.Number : 0 },
                { "reload_time", forest.LoadedAt.ToUnixTimeSeconds() },
            }
        },
    };

    private bool AreThereNone() => trees.Shared?.Current.Trees.Count == 0;

    private (Tree Tree, Forest Forest)[] Select(string name)
    {
        IEnumerable<Snapshot<Forest>> snapshots = trees.Shared is { } shared ? [shared] : trees.Defined.Values;
        return AreThereNone() ? throw new RpcException(500, "Empty tree list") :
        [
            .. snapshots.Select(snapshot => snapshot.Current)
                .SelectMany(forest => forest.Trees.Values.Select(tree => (Tree: tree, forest)))
                .Where(each => name is "" || $"{each.Tree.Name}" == name),
        ];
    }
}
