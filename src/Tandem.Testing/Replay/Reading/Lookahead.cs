namespace Tandem.Testing.Replay;

/// <summary>
/// The part of a capture that is read but not yet played. It tells what the captured server went on to do: which
/// gateway it chose, what its name server said, whether a connection was refused.
/// </summary>
internal sealed class Lookahead
{
    public const int MaxBytes = 64 * 1024 * 1024;

    /// <summary>The messages of one transaction that a search looks at.</summary>
    public const int MaxSearched = 256;

    /// <summary>Long enough to see the gateway that follows one which does not answer.</summary>
    public static readonly TimeSpan Span = TimeSpan.FromSeconds(40);

    private readonly Queue<Captured> _items = new();
    private readonly Dictionary<ExchangeKey, Queue<Captured>> _byExchange = [];
    private DateTimeOffset _last;
    private long _bytes;

    public bool IsFull => _bytes >= MaxBytes || (_items.TryPeek(out Captured? first) && _last - first.Traffic.Time > Span);

    public void Add(Captured item)
    {
        _items.Enqueue(item);
        _bytes += item.Size;
        _last = item.Traffic.Time;
        if (item.Message is { } message)
        {
            if (!_byExchange.TryGetValue(message.Key, out Queue<Captured>? ofExchange))
            {
                _byExchange[message.Key] = ofExchange = new();
            }

            ofExchange.Enqueue(item);
        }
    }

    /// <summary>Null if it is empty.</summary>
    public Captured? Take()
    {
        if (!_items.TryDequeue(out Captured? item))
        {
            return null;
        }

        _bytes -= item.Size;
        if (item.Message is { } message && _byExchange[message.Key] is var ofExchange)
        {
            ofExchange.Dequeue();
            if (ofExchange.Count == 0)
            {
                _byExchange.Remove(message.Key);
            }
        }

        return item;
    }

    /// <summary>The messages of a transaction that are still to come, in order.</summary>
    public IEnumerable<WireMessage> Of(ExchangeKey key, Direction direction) =>
        _byExchange.TryGetValue(key, out Queue<Captured>? items)
            ? items.Take(MaxSearched).Where(item => item.Direction == direction).Select(item => item.Message!)
            : [];
}
