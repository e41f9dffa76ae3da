using System.Collections;

namespace Tandem.Modules.Auth;

/// <summary>
/// Numbers nonces, and remembers how the latest were used. An older one is stale, so forgetting never lets a replay in.
/// All workers share it, since an answer need not come to the worker that challenged.
/// </summary>
/// <param name="first">
/// Random, so that the numbers of another server, or of an earlier start, are not taken for ours.
/// </param>
/// <param name="counted">How many nonces keep their highest <c>nc</c>.</param>
/// <param name="oneTime">How many keep whether they were used without one.</param>
internal sealed class NonceLedger(long first, int counted, int oneTime)
{
    public const int MaxCount = byte.MaxValue;

    private readonly byte[] _counts = new byte[counted];
    private readonly BitArray _used = new(oneTime);
    private readonly Lock _lock = new();
    private long _issued;

    public long Issue()
    {
        lock (_lock)
        {
            if (counted > 0)
            {
                _counts[_issued % counted] = 0;
            }

            if (oneTime > 0)
            {
                _used[(int)(_issued % oneTime)] = false;
            }

            return first + _issued++;
        }
    }

    /// <summary>Accepts a count that is above all before it.</summary>
    /// <param name="spends">Whether to remember it.</param>
    public Verdict Count(long serial, uint count, bool spends)
    {
        lock (_lock)
        {
            if (SlotOf(serial, counted) is not { } slot || count > MaxCount || count <= _counts[slot])
            {
                return Verdict.StaleNonce;
            }

            _counts[slot] = spends ? (byte)count : _counts[slot];
            return Verdict.Accepted;
        }
    }

    public Verdict UseOnce(long serial)
    {
        lock (_lock)
        {
            if (SlotOf(serial, oneTime) is not { } slot || _used[slot])
            {
                return Verdict.ReusedNonce;
            }

            _used[slot] = true;
            return Verdict.Accepted;
        }
    }

    private int? SlotOf(long serial, int size) =>
        serial - first is >= 0 and var number && number < _issued && _issued - number <= size
            ? (int)(number % size)
            : null;
}
