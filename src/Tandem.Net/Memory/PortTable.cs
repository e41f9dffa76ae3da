namespace Tandem.Net;

/// <summary>Who has bound which endpoints, for one protocol of a <see cref="MemoryNetwork"/>.</summary>
internal sealed class PortTable<T>(string scheme)
    where T : class
{
    private const ushort FirstEphemeralPort = 49_152;

    // After a first pass, the range widens to hold 50,000 sockets. SIP's own ports lie below it.
    private const ushort LowestEphemeralPort = 10_000;

    private readonly Dictionary<ushort, List<(Endpoint Local, T Holder)>> _ports = [];
    private readonly OrderedDictionary<IpAddress, int> _addresses = [];
    private ushort _nextPort = FirstEphemeralPort;

    public IEnumerable<IpAddress> Addresses => _addresses.Keys;

    /// <summary>Those whose address is that one or covers it, in the order of binding.</summary>
    public IEnumerable<(Endpoint Local, T Holder)> At(Endpoint to) =>
        OnPort(to.Port).Where(bound => Covers(bound.Local, to));

    /// <summary>The endpoint, with a free port in place of 0.</summary>
    /// <param name="mayShareWith">The holders that do not stand in the way of a port that is asked for.</param>
    /// <exception cref="NetworkException">It is taken.</exception>
    public Endpoint Choose(
        Endpoint local, Predicate<T>? mayShareWith = null, string action = NetworkException.Listening)
    {
        if (local.Port != 0)
        {
            bool isFree = Rivals(local).All(rival => mayShareWith?.Invoke(rival) == true);
            return isFree ? local : throw NetworkException.InUse($"{scheme}:{local}", null, action);
        }

        for (int tried = LowestEphemeralPort; tried <= ushort.MaxValue; tried++)
        {
            Endpoint candidate = local with { Port = _nextPort };
            _nextPort = _nextPort == ushort.MaxValue ? LowestEphemeralPort : (ushort)(_nextPort + 1);
            if (!Rivals(candidate).Any())
            {
                return candidate;
            }
        }

        throw NetworkException.InUse($"{scheme}:{local}", null, action);
    }

    public void Add(Endpoint local, T holder)
    {
        if (!_ports.TryGetValue(local.Port, out var holders))
        {
            _ports[local.Port] = holders = [];
        }

        holders.Add((local, holder));
        _addresses[local.Address] = _addresses.GetValueOrDefault(local.Address) + 1;
    }

    public void Remove(Endpoint local, T holder)
    {
        if (!_ports.TryGetValue(local.Port, out var holders) || !holders.Remove((local, holder)))
        {
            return;
        }

        if (holders.Count == 0)
        {
            _ports.Remove(local.Port);
        }

        if (--_addresses[local.Address] == 0)
        {
            _addresses.Remove(local.Address);
        }
    }

    private static bool Covers(Endpoint bound, Endpoint to) =>
        bound == to || (bound.Address.IsAny && bound.Address.IsV6 == to.Address.IsV6);

    private List<(Endpoint Local, T Holder)> OnPort(ushort port) => _ports.GetValueOrDefault(port) ?? [];

    private IEnumerable<T> Rivals(Endpoint local) =>
        from bound in OnPort(local.Port)
        where Covers(bound.Local, local) || Covers(local, bound.Local)
        select bound.Holder;
}
