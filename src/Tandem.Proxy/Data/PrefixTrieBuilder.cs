using Tandem.Data;

namespace Tandem.Proxy;

/// <summary>Takes prefixes in any order, and then lays them out as a <see cref="PrefixTrie"/>.</summary>
internal sealed class PrefixTrieBuilder
{
    public const int MaxNodes = 64_000_000;

    private readonly ChunkedList<Node> _nodes = new();

    public PrefixTrieBuilder() => _nodes.Add(default);

    /// <summary>The place of a prefix's number, which is 0 for none. It holds until the next call.</summary>
    /// <exception cref="RowException">The prefix is too long, or the trie is full.</exception>
    public ref int SlotOf(ReadOnlySpan<byte> prefix)
    {
        if (prefix.Length > PrefixTrie.MaxPrefixLength)
        {
            throw new RowException($"its prefix is longer than {PrefixTrie.MaxPrefixLength} bytes");
        }

        int node = 0;
        foreach (byte label in prefix)
        {
            node = ChildOf(node, label);
        }

        return ref _nodes[node].Value;
    }

    public PrefixTrie Build()
    {
        byte[] labels = new byte[_nodes.Count];
        int[] firstChildren = new int[_nodes.Count + 1];

        // Until a place has had its turn, its value is the index of the node that goes there.
        int[] values = new int[_nodes.Count];
        int placed = 1;
        for (int place = 0; place < labels.Length; place++)
        {
            Node node = _nodes[values[place]];
            (labels[place], firstChildren[place], values[place]) = (node.Label, placed, node.Value);
            for (int child = node.Child; child != 0; child = _nodes[child].Sibling)
            {
                values[placed++] = child;
            }
        }

        firstChildren[^1] = placed;
        return new PrefixTrie(labels, firstChildren, values);
    }

    private int ChildOf(int parent, byte label)
    {
        int before = 0;
        int next = _nodes[parent].Child;
        while (next != 0 && _nodes[next].Label < label)
        {
            (before, next) = (next, _nodes[next].Sibling);
        }

        if (next != 0 && _nodes[next].Label == label)
        {
            return next;
        }

        if (_nodes.Count == MaxNodes)
        {
            throw new RowException($"the prefixes need more than {MaxNodes} nodes");
        }

        int added = _nodes.Add(new Node { Label = label, Sibling = next });
        (before == 0 ? ref _nodes[parent].Child : ref _nodes[before].Sibling) = added;
        return added;
    }

    private struct Node
    {
        public byte Label;
        public int Child;
        public int Sibling;
        public int Value;
    }
}
