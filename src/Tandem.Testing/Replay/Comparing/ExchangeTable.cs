using Tandem.Net;

namespace Tandem.Testing.Replay;

/// <summary>The transactions that are under way. Each is judged once it has gone quiet, or must make way.</summary>
internal sealed class ExchangeTable
{
    public const int MaxExchanges = 100_000;

    /// <summary>The bytes of their unpaired messages, their differences and the script's changes.</summary>
    public const int MaxBytes = 128 * 1024 * 1024;

    /// <summary>Longer than a message is sent again (RFC 3261 17: 64 times T1).</summary>
    public static readonly TimeSpan Quiet = TimeSpan.FromSeconds(35);

    /// <summary>How long one without a final reply is kept.</summary>
    public static readonly TimeSpan LongestRinging = TimeSpan.FromMinutes(30);

    private static readonly TimeSpan SweepInterval = TimeSpan.FromSeconds(5);

    private readonly RecentTable<ExchangeKey, Exchange> _exchanges;
    private DateTimeOffset _sweptAt;
    private long _bytes;

    public ExchangeTable() => _exchanges = new(MaxExchanges, Retire);

    public Action<Exchange>? OnRetired { get; set; }

    /// <summary>To find one keeps it from going quiet.</summary>
    public Exchange? Find(ExchangeKey key, DateTimeOffset now)
    {
        if (_exchanges.TryGet(key, out Exchange? exchange))
        {
            exchange.ActiveAt = now;
        }

        return exchange;
    }

    public Exchange Begin(ExchangeKey key, DateTimeOffset now, bool isPlayed) =>
        _exchanges.Set(key, new Exchange(key) { ActiveAt = now, IsPlayed = isPlayed });

    /// <summary>Counts what an exchange holds now.</summary>
    public void Weigh(Exchange exchange)
    {
        int size = exchange.IsRetired ? 0 : exchange.Size;
        _bytes += size - exchange.CountedSize;
        exchange.CountedSize = size;
    }

    public void Sweep(DateTimeOffset now)
    {
        while (_bytes > MaxBytes && _exchanges.EvictOldest())
        {
            // Each gives back its bytes as it is retired.
        }

        if (now - _sweptAt < SweepInterval)
        {
            return;
        }

        _sweptAt = now;
        foreach (Exchange quiet in _exchanges.Values.TakeWhile(each => now - each.ActiveAt > Quiet).ToList())
        {
            bool mayRing = quiet is { Tried.Count: > 0, IsAnswered: false };
            if (!mayRing || now - quiet.ActiveAt > LongestRinging)
            {
                _exchanges.Remove(quiet.Key);
                Retire(quiet);
            }
        }
    }

    public void RetireAll()
    {
        while (_exchanges.EvictOldest())
        {
            // Each is judged as it goes.
        }
    }

    private void Retire(Exchange exchange)
    {
        exchange.IsRetired = true;
        Weigh(exchange);
        OnRetired?.Invoke(exchange);
    }
}
