using Tandem.Net;
using Tandem.Proxy;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

internal enum Direction
{
    /// <summary>Between others, or from the server to itself.</summary>
    Elsewhere,
    In,
    Out,
}

/// <summary>Tells which end of captured traffic is the server, by the config's sockets.</summary>
internal sealed class ServerAddresses(SocketTable sockets, MemoryNetwork network)
{
    // Linux takes the port of an outgoing connection from here up.
    private const int LeastEphemeralPort = 32_768;

    private readonly RecentTable<(Endpoint Own, Endpoint Peer), bool> _outgoing = new(TrafficReader.MaxFlows);

    public IEnumerable<ListenSocket> Served => sockets.All.Where(socket => socket.IsServed);

    /// <summary>The hosts that send what only Kamailio would, and else those that send replies which it has made.</summary>
    public static IpAddress[] Find(IEnumerable<WireMessage> messages)
    {
        ILookup<bool, IpAddress> senders = messages
            .Where(message => message.IsRequest ? KamailioMarks.IsItsOwn(message) : KamailioMarks.IsLocalReply(message))
            .ToLookup(KamailioMarks.IsItsOwn, message => message.Traffic.Source.Address);
        return [.. senders[senders.Contains(true)].Distinct()];
    }

    public bool IsOwnHost(IpAddress address)
    {
        foreach (ListenSocket socket in sockets.All)
        {
            if (Covers(socket, address))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The socket that listens there, for UDP or for any kind of connection.</summary>
    public ListenSocket? SocketAt(Endpoint endpoint, Transport transport)
    {
        foreach (ListenSocket socket in sockets.All)
        {
            if (socket.Local.Port == endpoint.Port
                && socket.IsServed
                && (socket.Transport == Transport.Udp) == (transport == Transport.Udp)
                && Covers(socket, endpoint.Address))
            {
                return socket;
            }
        }

        return null;
    }

    /// <summary>Where a connection to the server would go that the server once opened itself.</summary>
    public Endpoint? ListenerFor(IpAddress own) =>
        Served.FirstOrDefault(socket => socket.Transport == Transport.Tcp && Covers(socket, own)) is { } found
            ? new Endpoint(own, found.Local.Port)
            : null;

    /// <summary>Whether two messages leave from the same socket. The system chooses a connection's port.</summary>
    public bool LeaveAlike(WireEvent one, WireEvent other)
    {
        bool hasWildcard = Served.Any(socket => socket.Local.Address.IsAny);
        return one.Transport == other.Transport
            && (hasWildcard || one.Source.Address == other.Source.Address)
            && (one.Transport != Transport.Udp || one.Source.Port == other.Source.Port);
    }

    /// <param name="message">What it carries, if that is SIP.</param>
    public Direction Classify(WireEvent traffic, WireMessage? message)
    {
        bool isFrom = SocketAt(traffic.Source, traffic.Transport) is not null;
        bool isTo = SocketAt(traffic.Destination, traffic.Transport) is not null;
        if (traffic.Transport == Transport.Tcp)
        {
            Learn(traffic, isFrom || isTo ? null : message);
            isFrom |= _outgoing.Contains((traffic.Source, traffic.Destination));
            isTo |= _outgoing.Contains((traffic.Destination, traffic.Source));
            isFrom |= isTo && message is not null && IsRelayedHere(message);
        }

        return isFrom == isTo ? Direction.Elsewhere : isFrom ? Direction.Out : Direction.In;
    }

    // A connection that the server opened has no port of the config's, and may have none of its addresses.
    private void Learn(WireEvent traffic, WireMessage? message)
    {
        if (message is null)
        {
            return;
        }

        (Endpoint source, Endpoint destination) = (traffic.Source, traffic.Destination);
        if (IsRelayedHere(message))
        {
            _outgoing.Set((source, destination), true);
        }
        else if (destination.Port >= LeastEphemeralPort
            && message.IsRequest
            && !IsOwnHost(source.Address)
            && ListenerFor(destination.Address) is not null)
        {
            _outgoing.Set((destination, source), true);
        }
    }

    private bool IsRelayedHere(WireMessage message)
    {
        if (!message.IsRequest)
        {
            return false;
        }

        byte[] top = System.Text.Encoding.Latin1.GetBytes(message.ValuesOf(HeaderKind.Via).FirstOrDefault(""));
        return (KamailioMarks.IsItsOwn(message) && IsOwnHost(message.Traffic.Source.Address))
            || (message.Branches.Count > 1
                && Via.TryParse(top, out Via via)
                && sockets.IsMyself(via.Host.Of(top), via.Port == 0 ? 5060 : via.Port, via.Transport));
    }

    private bool Covers(ListenSocket socket, IpAddress address) =>
        socket.Local.Address == address
        || (socket.Local.Address.IsAny
            && socket.Local.Address.IsV6 == address.IsV6
            && network.Interfaces.Exists(local => local.Address == address));
}
