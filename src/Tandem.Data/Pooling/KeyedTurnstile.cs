namespace Tandem.Data;

/// <summary>A <see cref="Turnstile"/> of one place for each key. A key that nobody holds takes no memory.</summary>
internal sealed class KeyedTurnstile<TKey>
    where TKey : notnull
{
    private const int StripeCount = 32;

    private readonly Dictionary<TKey, Gate>[] _stripes =
        [.. Enumerable.Range(0, StripeCount).Select(_ => new Dictionary<TKey, Gate>())];

    /// <summary>False if the time ran out first. The key must not change until it is left.</summary>
    public async ValueTask<bool> EnterAsync(TKey key, Deadline deadline)
    {
        if (await Join(key).EnterAsync(deadline))
        {
            return true;
        }

        Part(key);
        return false;
    }

    /// <summary>False if the key is held.</summary>
    public bool TryEnter(TKey key)
    {
        if (Join(key).TryEnter())
        {
            return true;
        }

        Part(key);
        return false;
    }

    /// <summary>Any thread may call it.</summary>
    public void Leave(TKey key) => Part(key).Leave();

    private Turnstile Join(TKey key)
    {
        Dictionary<TKey, Gate> stripe = StripeOf(key);
        lock (stripe)
        {
            if (!stripe.TryGetValue(key, out Gate? gate))
            {
                gate = stripe[key] = new Gate();
            }

            gate.Users++;
            return gate.Turnstile;
        }
    }

    private Turnstile Part(TKey key)
    {
        Dictionary<TKey, Gate> stripe = StripeOf(key);
        lock (stripe)
        {
            Gate gate = stripe[key];
            if (--gate.Users == 0)
            {
                stripe.Remove(key);
            }

            return gate.Turnstile;
        }
    }

    private Dictionary<TKey, Gate> StripeOf(TKey key) => _stripes[(uint)key.GetHashCode() % StripeCount];

    private sealed class Gate
    {
        public Turnstile Turnstile { get; } = new(1);

        /// <summary>The holder and those who wait.</summary>
        public int Users { get; set; }
    }
}
