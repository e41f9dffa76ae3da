using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Messages;

namespace Tandem.Scenarios.Running;

/// <summary>
/// Finds a call by its Call-ID, from any worker. Of one that has ended, a fingerprint stays for a while.
/// </summary>
internal sealed class CallDirectory(TimeSpan deadCallWait, int seed)
{
    /// <summary>Beyond it, the older half is forgotten early.</summary>
    public const int MaxDead = 1 << 20;

    private const int StripeBits = 4;

    private readonly Stripe[] _stripes = [.. Enumerable.Range(0, 1 << StripeBits).Select(_ => new Stripe())];
    private readonly long _deadMilliseconds = (long)deadCallWait.TotalMilliseconds;

    /// <param name="isDead">Whether there was such a call a short time ago.</param>
    public Call? Find(ReadOnlySpan<byte> id, long now, out bool isDead)
    {
        Stripe stripe = StripeOf(id, out ulong key);
        lock (stripe.Lock)
        {
            if (stripe.Open.TryGetValue(key, out Call? call))
            {
                isDead = false;
                return call;
            }

            isDead = stripe.Dead.Contains(key, now);
            return null;
        }
    }

    public void Add(Call call)
    {
        Stripe stripe = StripeOf(call.Id, out ulong key);
        lock (stripe.Lock)
        {
            stripe.Open[key] = call;
        }
    }

    /// <param name="isRemembered">Whether a later message with its Call-ID is to start no new call.</param>
    public void Remove(Call call, bool isRemembered)
    {
        Stripe stripe = StripeOf(call.Id, out ulong key);
        lock (stripe.Lock)
        {
            // -cid_str may give two calls one Call-ID, and then the later has it.
            if (stripe.Open.Remove(key, out Call? listed) && listed != call)
            {
                stripe.Open[key] = listed;
            }

            if (isRemembered && _deadMilliseconds > 0)
            {
                stripe.Dead.Add(key, call.Loop.Now, call.Loop.Now + _deadMilliseconds);
            }
        }
    }

    public List<Call> Open()
    {
        List<Call> calls = [];
        foreach (Stripe stripe in _stripes)
        {
            lock (stripe.Lock)
            {
                calls.AddRange(stripe.Open.Values);
            }
        }

        calls.Sort((left, right) => left.Number.CompareTo(right.Number));
        return calls;
    }

    private Stripe StripeOf(ReadOnlySpan<byte> id, out ulong key)
    {
        key = Fingerprint.Of(id, (ulong)seed);
        return _stripes[key >> (64 - StripeBits)];
    }

    private sealed class Stripe
    {
        public Lock Lock { get; } = new();

        public Dictionary<ulong, Call> Open { get; } = [];

        public DeadCalls Dead { get; } = new(MaxDead >> StripeBits);
    }
}
