namespace Tandem.Modules.NatTraversal;

/// <summary>The endpoints that are kept open, which outlast a program. Any thread may use it.</summary>
internal sealed class EndpointTable
{
    public const int MaxEndpoints = 1_000_000;

    /// <summary>Of more calls at once, an endpoint is kept open for the latest.</summary>
    public const int MaxCalls = 64;

    /// <summary>They take turns, so that the requests of one interval are spread over it.</summary>
    public const int ShardCount = 1024;

    private readonly Dictionary<NatEndpoint, Visibility>[] _shards =
        [.. Enumerable.Range(0, ShardCount).Select(_ => new Dictionary<NatEndpoint, Visibility>())];

    private int _count;
    private int _version;

    /// <summary>Differs after each change.</summary>
    public int Version => Volatile.Read(ref _version);

    public Visibility? Find(NatEndpoint endpoint, long now)
    {
        Dictionary<NatEndpoint, Visibility> shard = ShardOf(endpoint);
        lock (shard)
        {
            return shard.TryGetValue(endpoint, out Visibility found) && found.IsNeeded(now) ? found : null;
        }
    }

    /// <summary>
    /// Adds reasons to those that it has. A time is never brought forward. False if the table is full.
    /// </summary>
    public bool TryAdd(NatEndpoint endpoint, Visibility more)
    {
        Dictionary<NatEndpoint, Visibility> shard = ShardOf(endpoint);
        lock (shard)
        {
            if (!shard.TryGetValue(endpoint, out Visibility known) && Interlocked.Increment(ref _count) > MaxEndpoints)
            {
                Interlocked.Decrement(ref _count);
                return false;
            }

            shard[endpoint] = new Visibility(more.Socket, known.Contact.IsEmpty ? more.Contact : known.Contact)
            {
                RegisteredUntil = Math.Max(known.RegisteredUntil, more.RegisteredUntil),
                SubscribedUntil = Math.Max(known.SubscribedUntil, more.SubscribedUntil),
                Calls = [.. known.Calls.Where(call => call.IsLive).TakeLast(MaxCalls - 1), .. more.Calls],
            };
            Interlocked.Increment(ref _version);
            return true;
        }
    }

    /// <summary>Adds what a shard still needs to a list, and forgets the rest.</summary>
    public void Read(int index, long now, List<(NatEndpoint Endpoint, Visibility Visibility)> needed)
    {
        Dictionary<NatEndpoint, Visibility> shard = _shards[index];
        lock (shard)
        {
            foreach ((NatEndpoint endpoint, Visibility visibility) in shard)
            {
                if (visibility.IsNeeded(now))
                {
                    needed.Add((endpoint, visibility));
                }
                else
                {
                    shard.Remove(endpoint);
                    Interlocked.Decrement(ref _count);
                }
            }
        }
    }

    public IEnumerable<(NatEndpoint Endpoint, Visibility Visibility)> ReadAll(long now)
    {
        List<(NatEndpoint, Visibility)> shard = [];
        for (int index = 0; index < ShardCount; index++)
        {
            shard.Clear();
            Read(index, now, shard);
            foreach ((NatEndpoint, Visibility) entry in shard)
            {
                yield return entry;
            }
        }
    }

    // Not GetHashCode, which differs from run to run: an endpoint keeps its moment in the interval.
    private Dictionary<NatEndpoint, Visibility> ShardOf(NatEndpoint endpoint)
    {
        Span<byte> address = stackalloc byte[16];
        int length = endpoint.Address.Address.WriteBytes(address);
        return _shards[Fingerprint.Of(address[..length], endpoint.Address.Port) % ShardCount];
    }
}
