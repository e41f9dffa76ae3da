using System.Buffers;

namespace Tandem.Modules.MTree;

/// <summary>Prefixes with their values. It is immutable.</summary>
/// <param name="alphabet">The bytes of <c>char_list</c>.</param>
internal sealed class Tree(Text name, bool holdsNumbers, SearchValues<byte> alphabet, PrefixTrie trie, ValueStore store)
{
    public Text Name => name;

    public bool HoldsNumbers => holdsNumbers;

    public PrefixTrie Prefixes => trie;

    public ValueStore Values => store;

    /// <summary>
    /// Writes the prefixes of a text, from the shortest on. A hit's value is the index of its newest.
    /// </summary>
    /// <returns>
    /// False if there is none. As in Kamailio, it is also false if a byte outside <c>char_list</c> comes where a
    /// longer prefix could follow.
    /// </returns>
    public bool TryFind(ReadOnlySpan<byte> text, ref Span<PrefixHit> hits)
    {
        hits = hits[..trie.Find(text, alphabet, hits, out bool isStray)];
        return !hits.IsEmpty && !isStray;
    }

    public Value ValueAt(int index) => holdsNumbers ? ((Value)store[index]).Number : store[index];

    /// <summary>Whether some prefix of a text has this value.</summary>
    public bool Gives(ReadOnlySpan<byte> text, Text value)
    {
        Span<PrefixHit> hits = stackalloc PrefixHit[PrefixTrie.MaxHits];
        foreach (PrefixHit hit in TryFind(text, ref hits) ? hits : [])
        {
            for (int index = hit.Value; index != ValueStore.None; index = store.OlderThan(index))
            {
                if (store[index] == value)
                {
                    return true;
                }
            }
        }

        return false;
    }
}
