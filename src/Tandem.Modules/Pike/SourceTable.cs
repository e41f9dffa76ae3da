namespace Tandem.Modules.Pike;

/// <summary>The values are the return codes of <c>pike_check_req()</c>.</summary>
internal enum Verdict
{
    NewlyBlocked = -2,
    Blocked = -1,
    Free = 1,
}

/// <summary>What one address has sent in a sampling period, and in the one before.</summary>
internal record struct Source(IpAddress Address, uint Period, uint SeenAt, int Hits, int EarlierHits, bool IsBlocked)
{
    public readonly bool IsInUse => SeenAt != 0;

    /// <summary>The same as of a later period. A period within the limit lifts a block.</summary>
    public readonly Source In(uint period, int limit)
    {
        if (period == Period)
        {
            return this;
        }

        int earlier = period == Period + 1 ? Hits : 0;
        return this with { Period = period, Hits = 0, EarlierHits = earlier, IsBlocked = IsBlocked && earlier > limit };
    }
}

/// <summary>The moment of a request, and the parameters by which it is judged.</summary>
/// <param name="Now">Seconds from 1, on a clock that never goes back.</param>
internal readonly record struct Sampling(uint Now, int PeriodSeconds, int Limit, int MemorySeconds)
{
    public uint Period => (Now - 1) / (uint)PeriodSeconds;

    public bool Remembers(in Source source) => source.IsInUse && (long)Now - source.SeenAt <= MemorySeconds;
}

/// <summary>
/// Counts requests by address, in a fixed number of places. An address can only be in one small set, which a secret
/// chooses. A newcomer takes the place of the set's quietest, so made-up addresses push out one another and not a
/// flooder. It outlives a program, and any thread may use it.
/// </summary>
internal sealed class SourceTable(ulong secret, int capacity = SourceTable.MaxSources)
{
    public const int MaxSources = 256 * 1024;

    public const int StripeCount = 256;

    private const int PlacesOfSet = 8;

    private readonly Lock[] _locks = [.. Enumerable.Range(0, StripeCount).Select(_ => new Lock())];

    // A stripe is made at its first use, so a server with few peers takes little.
    private readonly Source[]?[] _stripes = new Source[]?[StripeCount];

    /// <param name="released">Set if the request found that this address's block had ended.</param>
    public Verdict Count(IpAddress address, in Sampling sampling, out bool released)
    {
        Span<byte> bytes = stackalloc byte[16];
        ulong hash = Fingerprint.Of(bytes[..address.WriteBytes(bytes)], secret);
        int stripe = (int)(hash % StripeCount);
        lock (_locks[stripe])
        {
            Source[] places = _stripes[stripe] ??= new Source[capacity / StripeCount];
            int set = (int)(hash / StripeCount % (uint)(places.Length / PlacesOfSet));
            ref Source source = ref Find(places.AsSpan(set * PlacesOfSet, PlacesOfSet), address, sampling);
            bool wasBlocked = source.IsBlocked;
            source = source.In(Math.Max(sampling.Period, source.Period), sampling.Limit);
            released = wasBlocked && !source.IsBlocked;
            source.SeenAt = sampling.Now;
            source.Hits += source.Hits < int.MaxValue ? 1 : 0;
            if (source.IsBlocked || source.Hits <= sampling.Limit)
            {
                return source.IsBlocked ? Verdict.Blocked : Verdict.Free;
            }

            source.IsBlocked = true;
            return Verdict.NewlyBlocked;
        }
    }

    /// <summary>Brings one stripe up to date, and appends the sources that it remembers.</summary>
    /// <param name="onRelease">Told of each block that has ended.</param>
    public void Review(int stripe, in Sampling sampling, List<Source>? sources, Action<IpAddress> onRelease)
    {
        lock (_locks[stripe])
        {
            foreach (ref Source source in _stripes[stripe].AsSpan())
            {
                if (!source.IsInUse)
                {
                    continue;
                }

                Source current = source.In(Math.Max(sampling.Period, source.Period), sampling.Limit);
                current = sampling.Remembers(source) ? current : default;
                if (source.IsBlocked && !current.IsBlocked)
                {
                    onRelease(source.Address);
                }

                source = current;
                if (source.IsInUse)
                {
                    sources?.Add(source);
                }
            }
        }
    }

    private static ref Source Find(Span<Source> set, IpAddress address, in Sampling sampling)
    {
        foreach (ref Source source in set)
        {
            if (source.IsInUse && source.Address == address)
            {
                return ref source;
            }
        }

        ref Source quietest = ref set[0];
        foreach (ref Source source in set[1..])
        {
            if (Weigh(source, sampling).CompareTo(Weigh(quietest, sampling)) < 0)
            {
                quietest = ref source;
            }
        }

        quietest = new Source { Address = address, Period = sampling.Period };
        return ref quietest;
    }

    private static (long Hits, uint SeenAt) Weigh(in Source source, in Sampling sampling)
    {
        Source current = source.In(Math.Max(sampling.Period, source.Period), sampling.Limit);
        return ((long)current.Hits + current.EarlierHits, source.SeenAt);
    }
}
