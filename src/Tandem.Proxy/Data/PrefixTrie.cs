using System.Buffers;

namespace Tandem.Proxy;

/// <summary>A prefix that a text starts with, and the number stored for it.</summary>
internal readonly record struct PrefixHit(int Length, int Value);

/// <summary>
/// Finds all stored prefixes of a text in one walk. It is immutable, takes 9 bytes a node, and holds no reference for
/// the collector to follow. Nodes lie level by level, so a node's children are neighbours.
/// </summary>
internal sealed class PrefixTrie(byte[] labels, int[] firstChildren, int[] values)
{
    public const int MaxPrefixLength = 64;

    /// <summary>The room that the hits of one text may need.</summary>
    public const int MaxHits = MaxPrefixLength + 1;

    public long Bytes => 9L * labels.Length;

    /// <summary>The nodes that have children.</summary>
    public int CountBranches() => Enumerable.Range(0, labels.Length).Count(node => !ChildrenOf(node).IsEmpty);

    /// <summary>Gives the number of hits, which are written from the shortest on.</summary>
    public int Find(ReadOnlySpan<byte> text, Span<PrefixHit> hits) => Find(text, null, hits, out _);

    /// <param name="isStray">Set if the walk could have gone on, but met a byte outside the alphabet.</param>
    public int Find(ReadOnlySpan<byte> text, SearchValues<byte>? alphabet, Span<PrefixHit> hits, out bool isStray)
    {
        int count = 0;
        for (int node = 0, length = 0; ; length++)
        {
            if (values[node] != 0)
            {
                hits[count++] = new PrefixHit(length, values[node]);
            }

            ReadOnlySpan<byte> children = length < text.Length ? ChildrenOf(node) : [];
            int child = children.IsEmpty ? -1 : children.IndexOf(text[length]);
            if (child < 0)
            {
                isStray = !children.IsEmpty && alphabet?.Contains(text[length]) == false;
                return count;
            }

            node = firstChildren[node] + child;
        }
    }

    /// <summary>Each prefix with its number, in the order of their bytes.</summary>
    public IEnumerable<(byte[] Prefix, int Value)> List()
    {
        var pending = new Stack<(int Node, byte[] Prefix)>([(0, [])]);
        while (pending.TryPop(out (int Node, byte[] Prefix) next))
        {
            if (values[next.Node] != 0)
            {
                yield return (next.Prefix, values[next.Node]);
            }

            for (int child = firstChildren[next.Node + 1] - 1; child >= firstChildren[next.Node]; child--)
            {
                pending.Push((child, [.. next.Prefix, labels[child]]));
            }
        }
    }

    private ReadOnlySpan<byte> ChildrenOf(int node) => labels.AsSpan(firstChildren[node]..firstChildren[node + 1]);
}
