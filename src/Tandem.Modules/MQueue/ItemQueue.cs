namespace Tandem.Modules.MQueue;

/// <summary>It never changes, so workers may share it.</summary>
internal sealed record QueueItem(Text Key, Text Content)
{
    // The item, its two arrays, its node and its entry in the index.
    private const int Overhead = 200;

    public int Size => Key.Length + Content.Length + Overhead;
}

/// <summary>What becomes of an item whose key is queued already. The values are those of <c>addmode</c>.</summary>
internal enum AddMode
{
    KeepBoth,
    KeepOldest,
    KeepNewest,
}

/// <param name="Items">Beyond so many the oldest makes way; 0 for any number.</param>
/// <param name="Bytes">Beyond so many a new item is refused.</param>
internal readonly record struct QueueLimits(AddMode Mode, long Items, long Bytes);

/// <summary>First in, first out. It outlives a program, so each call brings the limits. Any thread may use it.</summary>
internal sealed class ItemQueue
{
    private readonly LinkedList<QueueItem> _items = [];
    private readonly Lock _lock = new();

    // Made only once a mode asks for it.
    private Dictionary<Text, LinkedListNode<QueueItem>>? _byKey;
    private long _bytes;

    public int Count => _items.Count;

    /// <summary>False if it would take too much memory; the queue is then as it was.</summary>
    public bool TryAdd(QueueItem item, in QueueLimits limits)
    {
        lock (_lock)
        {
            LinkedListNode<QueueItem>? twin = limits.Mode == AddMode.KeepBoth ? null : Index().GetValueOrDefault(item.Key);
            if (twin is not null && limits.Mode == AddMode.KeepOldest)
            {
                return true;
            }

            bool isFull = limits.Items > 0 && _items.Count >= limits.Items;
            LinkedListNode<QueueItem>? leaving = twin ?? (isFull ? _items.First : null);
            if (_bytes + item.Size - (leaving?.Value.Size ?? 0) > limits.Bytes)
            {
                return false;
            }

            // A reload may have lowered the size. The queue then shrinks as it is read.
            Remove(leaving);
            LinkedListNode<QueueItem> node = _items.AddLast(item);
            _byKey?[item.Key] = node;
            _bytes += item.Size;
            return true;
        }
    }

    /// <summary>The oldest; null if there is none.</summary>
    public QueueItem? Take()
    {
        lock (_lock)
        {
            QueueItem? oldest = _items.First?.Value;
            Remove(_items.First);
            return oldest;
        }
    }

    public List<QueueItem> TakeAll()
    {
        List<QueueItem> all = [];
        lock (_lock)
        {
            while (Take() is { } item)
            {
                all.Add(item);
            }
        }

        return all;
    }

    private Dictionary<Text, LinkedListNode<QueueItem>> Index()
    {
        if (_byKey is null)
        {
            _byKey = [];
            for (LinkedListNode<QueueItem>? node = _items.First; node is not null; node = node.Next)
            {
                _byKey[node.Value.Key] = node;
            }
        }

        return _byKey;
    }

    private void Remove(LinkedListNode<QueueItem>? node)
    {
        if (node is null)
        {
            return;
        }

        _items.Remove(node);
        _bytes -= node.Value.Size;
        if (_byKey?.GetValueOrDefault(node.Value.Key) == node)
        {
            _byKey!.Remove(node.Value.Key);
        }
    }
}
