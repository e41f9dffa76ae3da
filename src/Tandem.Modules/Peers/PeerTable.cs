using System.Buffers;
using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Peers;

/// <summary>An immutable snapshot of all peers, indexed by source, destination and class.</summary>
internal sealed class PeerTable
{
    /// <summary>The URIs that one call can fail over to.</summary>
    public const int MaxCandidates = 32;

    private readonly SubnetIndex<PeerSource> _bySource;
    private readonly Dictionary<Destination, PeerUri[]> _byDestination;
    private readonly Dictionary<Text, Peer[]> _byClass;

    public PeerTable(IEnumerable<Peer> peers)
    {
        Peers = [.. peers.Order(Comparer<Peer>.Create(Peer.Compare))];
        _bySource = new SubnetIndex<PeerSource>([.. Peers.SelectMany(peer => peer.Sources)]);
        _byDestination = Uris.GroupBy(uri => uri.Destination).ToDictionary(same => same.Key, same => same.ToArray());
        _byClass = Peers
            .Where(peer => peer.Uris is not [])
            .GroupBy(peer => peer.Class, CaselessText.Comparer)
            .ToDictionary(same => same.Key, same => same.ToArray(), CaselessText.Comparer);
    }

    /// <summary>By priority, then by name.</summary>
    public IReadOnlyList<Peer> Peers { get; }

    public IEnumerable<PeerUri> Uris => Peers.SelectMany(peer => peer.Uris);

    /// <summary>The narrowest source that holds an address.</summary>
    /// <param name="class">Null for any.</param>
    public PeerSource? FindSender(Endpoint source, Text? @class) =>
        Choose(_bySource.Holding(source.Address), source.Port, @class);

    /// <summary>The peer that is found in place of a source's own, within its class; null if none is.</summary>
    public Peer? FindRival(PeerSource source) =>
        Choose(_bySource.Holding(source.Subnet), source.Port, source.Peer.Class)?.Peer is var found && found != source.Peer
            ? found
            : null;

    /// <param name="class">Null for any.</param>
    public PeerUri? FindReceiver(Destination destination, Text? @class)
    {
        foreach (PeerUri uri in _byDestination.GetValueOrDefault(destination, []))
        {
            if (uri.Peer.IsOf(@class))
            {
                return uri;
            }
        }

        return null;
    }

    /// <summary>The URIs of a class that are up, in the order to try. Null if the class has no URI at all.</summary>
    public List<PeerUri>? Order(Text @class, Random random)
    {
        if (!_byClass.TryGetValue(@class, out Peer[]? members))
        {
            return null;
        }

        Peer[] rented = ArrayPool<Peer>.Shared.Rent(members.Length);
        Span<Peer> peers = rented.AsSpan(0, CopyThoseUp(members, rented));
        WeightedOrder.Sort(peers, random);
        List<PeerUri> uris = [];
        foreach (Peer peer in peers)
        {
            foreach (PeerUri uri in peer.Uris)
            {
                if (uri.Health.IsUp && uris.Count < MaxCandidates)
                {
                    uris.Add(uri);
                }
            }
        }

        peers.Clear();
        ArrayPool<Peer>.Shared.Return(rented);
        return uris;
    }

    /// <summary>Stops at the first priority that no call would reach.</summary>
    private static int CopyThoseUp(Peer[] members, Peer[] up)
    {
        int count = 0;
        foreach (Peer peer in members)
        {
            if (count >= MaxCandidates && peer.Priority != up[count - 1].Priority)
            {
                break;
            }

            if (Array.Exists(peer.Uris, uri => uri.Health.IsUp))
            {
                up[count++] = peer;
            }
        }

        return count;
    }

    private static PeerSource? Choose(SubnetIndex<PeerSource>.Matches matches, int port, Text? @class)
    {
        foreach (ReadOnlySpan<PeerSource> sources in matches)
        {
            foreach (PeerSource source in sources)
            {
                if ((source.Port == 0 || source.Port == port) && source.Peer.IsOf(@class))
                {
                    return source;
                }
            }
        }

        return null;
    }
}
