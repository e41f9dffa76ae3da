using System.Diagnostics.CodeAnalysis;

namespace Tandem.Net;

/// <summary>A table of limited size, in which the entry that was used longest ago makes way.</summary>
/// <param name="onEvicted">Gets an entry that has made way.</param>
internal sealed class RecentTable<TKey, TValue>(int capacity, Action<TValue>? onEvicted = null)
    where TKey : notnull
{
    private readonly Dictionary<TKey, LinkedListNode<(TKey Key, TValue Value)>> _nodes = [];
    private readonly LinkedList<(TKey Key, TValue Value)> _oldestFirst = [];

    public int Count => _nodes.Count;

    /// <summary>The oldest first.</summary>
    public IEnumerable<TValue> Values => _oldestFirst.Select(entry => entry.Value);

    /// <summary>To find an entry is to use it.</summary>
    public bool TryGet(TKey key, [MaybeNullWhen(false)] out TValue value)
    {
        if (!_nodes.TryGetValue(key, out var node))
        {
            value = default;
            return false;
        }

        _oldestFirst.Remove(node);
        _oldestFirst.AddLast(node);
        value = node.Value.Value;
        return true;
    }

    public bool Contains(TKey key) => TryGet(key, out _);

    public TValue Set(TKey key, TValue value)
    {
        Remove(key);
        if (_nodes.Count >= capacity)
        {
            EvictOldest();
        }

        _nodes[key] = _oldestFirst.AddLast((key, value));
        return value;
    }

    public void Remove(TKey key)
    {
        if (_nodes.Remove(key, out var node))
        {
            _oldestFirst.Remove(node);
        }
    }

    /// <summary>False if the table is empty.</summary>
    public bool EvictOldest()
    {
        if (_oldestFirst.First is not { Value: var (key, value) })
        {
            return false;
        }

        Remove(key);
        onEvicted?.Invoke(value);
        return true;
    }
}
