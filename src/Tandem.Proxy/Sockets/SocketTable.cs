namespace Tandem.Proxy;

/// <summary>A program's sockets and aliases: which to send from, and what counts as <c>myself</c>.</summary>
internal sealed class SocketTable(Network network, ProxyEvents events)
{
    private ListenSocket[] _sockets = [];
    private volatile SocketAddress[] _aliases = [];

    /// <summary>In the order of the config. Filled in before the modules are validated.</summary>
    public IReadOnlyList<ListenSocket> All => _sockets;

    public IReadOnlyList<SocketAddress> Aliases => _aliases;

    public void Add(ListenSocket socket) => _sockets = [.. _sockets, socket];

    public void AddAlias(SocketAddress alias) => _aliases = [.. _aliases, alias];

    public ListenSocket? Of(in Inlet inlet) => inlet.Udp is { } udp ? Of(udp) : Of(inlet.Connection!);

    public ListenSocket? Of(SipConnection connection)
    {
        foreach (ListenSocket socket in _sockets)
        {
            if (socket.Transport == connection.Link.Transport && socket.Local == connection.Socket)
            {
                return connection.WebSocket is null ? socket : socket.WebSocket;
            }
        }

        return null;
    }

    public ListenSocket? Of(UdpSocket udp)
    {
        foreach (ListenSocket socket in _sockets)
        {
            if (socket.Udp == udp)
            {
                return socket;
            }
        }

        return null;
    }

    public bool HasFamily(bool isV6)
    {
        foreach (ListenSocket socket in _sockets)
        {
            if (socket.Local.Address.IsV6 == isV6)
            {
                return true;
            }
        }

        return false;
    }

    public bool Serves(Transport transport) =>
        Array.Exists(_sockets, socket => socket.IsServed && socket.Transport == transport);

    public ListenSocket? FindByName(Text name) =>
        name.IsEmpty ? null : Array.Find(_sockets, socket => AsciiText.EqualsIgnoreCase(socket.Name.Span, name.Span));

    public ListenSocket? Find(SocketAddress address) => Find(address.Host.Span, address.Port, address.Transport);

    /// <summary>
    /// The first socket with that name, address or advertised address. Port 0 and no transport match any.
    /// </summary>
    public ListenSocket? Find(ReadOnlySpan<byte> host, int port, Transport transport)
    {
        bool isAddress = IpAddress.TryParse(host, out IpAddress address);
        foreach (ListenSocket socket in _sockets)
        {
            bool hasPort = port == 0 || port == socket.Local.Port || port == socket.Advertised?.Port;
            if (!hasPort || !Carries(socket.Transport, transport))
            {
                continue;
            }

            if ((isAddress ? address == socket.Local.Address : IsSameHost(host, socket.Host.Span))
                || (socket.Advertised is { } advertised && IsSameHost(host, advertised.Host.Span)))
            {
                return socket;
            }
        }

        return null;
    }

    /// <summary>Kamailio's <c>myself</c>. Port 0 and no transport match any.</summary>
    public bool IsMyself(ReadOnlySpan<byte> host, int port, Transport transport)
    {
        if (Find(host, port, transport) is { } socket && (!socket.IsVirtual || IsActive(socket)))
        {
            return true;
        }

        foreach (SocketAddress alias in _aliases)
        {
            if ((alias.Port == 0 || port == 0 || alias.Port == port)
                && (alias.Transport == Transport.None || Carries(alias.Transport, transport))
                && IsSameHost(host, alias.Host.Span))
            {
                return true;
            }
        }

        return events.ClaimsHost(host, port, transport);
    }

    /// <summary>As <c>is_myself()</c> has it: a URI without a port names any of ours.</summary>
    public bool IsMyself(ReadOnlySpan<byte> text, in SipUri uri) =>
        IsMyself(uri.Host.Of(text), uri.Port, uri.Transport);

    /// <summary>The socket to send from: the forced one, else the one received on, else the first that fits.</summary>
    /// <param name="byRoute">Whether to ask the system which address leads there (<c>mhomed</c>).</param>
    public ListenSocket? Choose(
        Transport transport, IpAddress destination, ListenSocket? forced, ListenSocket? received, bool byRoute)
    {
        if (forced is not null)
        {
            ListenSocket? twin = forced.Transport == transport
                ? forced
                : Find(forced.Address.Span, forced.Local.Port, transport);
            if (Fits(twin, transport, destination))
            {
                return twin;
            }
        }

        IpAddress? source = byRoute ? network.SourceFor(destination) : null;
        if (Fits(received, transport, destination) && (source is null || received!.Local.Address == source))
        {
            return received;
        }

        return First(transport, destination, source) ?? First(transport, destination, null);
    }

    // A URI says `ws` for WebSocket with TLS too (RFC 7118 5.2).
    private static bool Carries(Transport own, Transport wanted) => wanted switch
    {
        Transport.Ws => own is Transport.Tcp or Transport.Tls or Transport.Ws,
        Transport.Wss => own is Transport.Tls or Transport.Wss,
        _ => wanted == Transport.None || wanted == own,
    };

    private static bool Fits(ListenSocket? socket, Transport transport, IpAddress destination) =>
        socket is { IsServed: true, Local.Address.IsMulticast: false }
        && socket.Transport == transport
        && socket.Local.Address.IsV6 == destination.IsV6;

    private static bool IsSameHost(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right) =>
        AsciiText.EqualsIgnoreCase(left, right)
        || (left.Contains((byte)':')
            && IpAddress.TryParse(left, out IpAddress one)
            && IpAddress.TryParse(right, out IpAddress other)
            && one == other);

    private ListenSocket? First(Transport transport, IpAddress destination, IpAddress? source)
    {
        ListenSocket? loopback = null;
        foreach (ListenSocket socket in _sockets)
        {
            if (Fits(socket, transport, destination) && (source is null || socket.Local.Address == source))
            {
                if (!socket.Local.Address.IsLoopback || destination.IsLoopback)
                {
                    return socket;
                }

                loopback ??= socket;
            }
        }

        return loopback;
    }

    private bool IsActive(ListenSocket socket) =>
        network.LocalAddresses.Any(local => local.Address == socket.Local.Address);
}
