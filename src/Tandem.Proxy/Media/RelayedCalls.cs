namespace Tandem.Proxy.Media;

/// <summary>
/// Which relays have each call, so that the call stays with them while others fail and return. Any thread may use it.
/// </summary>
internal sealed class RelayedCalls(ulong secret, int capacity = RelayedCalls.MaxCalls)
{
    /// <summary>A further call is not noted, and is found by its Call-ID's hash alone.</summary>
    public const int MaxCalls = 2 * 1024 * 1024;

    private const int StripeCount = 256;
    private const int SweepIntervalMs = 30_000;

    private readonly Stripe[] _stripes = [.. Enumerable.Range(0, StripeCount).Select(_ => new Stripe())];

    /// <summary>One relay for each set that the call has used, the latest first.</summary>
    public MediaRelay[] Find(ReadOnlySpan<byte> callId, long now)
    {
        Stripe stripe = StripeOf(callId, out ulong key);
        lock (stripe.Lock)
        {
            return stripe.Find(key, now);
        }
    }

    public void Note(ReadOnlySpan<byte> callId, MediaRelay relay, long now, long lifetimeMs)
    {
        Stripe stripe = StripeOf(callId, out ulong key);
        lock (stripe.Lock)
        {
            if (now >= stripe.SweepAt)
            {
                stripe.Sweep(now);
            }

            if (stripe.Calls.Count < capacity / StripeCount || stripe.Calls.ContainsKey(key))
            {
                stripe.Calls[key] = new Entry([relay, .. OfOtherSets(stripe.Find(key, now), relay)], now + lifetimeMs);
            }
        }
    }

    public void Forget(ReadOnlySpan<byte> callId, MediaRelay relay)
    {
        Stripe stripe = StripeOf(callId, out ulong key);
        lock (stripe.Lock)
        {
            if (stripe.Calls.Remove(key, out Entry entry) && OfOtherSets(entry.Relays, relay) is [_, ..] others)
            {
                stripe.Calls[key] = entry with { Relays = others };
            }
        }
    }

    public int Count(long now) => _stripes.Sum(stripe =>
    {
        lock (stripe.Lock)
        {
            stripe.Sweep(now);
            return stripe.Calls.Count;
        }
    });

    private static MediaRelay[] OfOtherSets(MediaRelay[] relays, MediaRelay than) =>
        Array.FindAll(relays, relay => relay.Set != than.Set);

    private Stripe StripeOf(ReadOnlySpan<byte> callId, out ulong key)
    {
        key = Fingerprint.Of(callId, secret);
        return _stripes[(key >> 32) % StripeCount];
    }

    private readonly record struct Entry(MediaRelay[] Relays, long ExpiresAt);

    private sealed class Stripe
    {
        public Lock Lock { get; } = new();

        public Dictionary<ulong, Entry> Calls { get; } = [];

        public long SweepAt { get; private set; }

        public MediaRelay[] Find(ulong key, long now) =>
            Calls.TryGetValue(key, out Entry entry) && entry.ExpiresAt > now ? entry.Relays : [];

        public void Sweep(long now)
        {
            SweepAt = now + SweepIntervalMs;
            foreach ((ulong key, Entry entry) in Calls)
            {
                if (entry.ExpiresAt <= now)
                {
                    Calls.Remove(key);
                }
            }
        }
    }
}
