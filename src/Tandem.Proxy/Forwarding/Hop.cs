namespace Tandem.Proxy;

/// <summary>Where a message goes next and from which socket, or why it cannot.</summary>
internal readonly record struct Hop(ListenSocket? Socket, Endpoint Destination, ForwardError Error = ForwardError.None)
{
    // The bits of dns_cache_flags.
    private const int OnlyV4 = 1;
    private const int OnlyV6 = 2;
    private const int V6First = 4;

    public static Hop Failed(ForwardError error) => new(null, default, error);

    /// <summary>Finds the hop that a URI names. The run parks only if its host is a name that is not cached.</summary>
    /// <param name="forced">The socket to send from, if the script chose one.</param>
    /// <param name="transport">Overrides the URI's, unless it is None.</param>
    public static ValueTask<Hop> ResolveAsync(
        Run run, Text uri, ListenSocket? forced, Transport transport = Transport.None)
    {
        if (!SipUri.TryParse(uri.Span, out SipUri parts) || !parts.IsSip)
        {
            run.Error($"cannot send to `{uri}`: it is not a SIP URI");
            return new(Failed(ForwardError.BadAddress));
        }

        if (transport == Transport.None)
        {
            transport = parts.IsSecure && parts.Transport != Transport.Ws ? Transport.Tls : parts.Transport;
        }

        // Kamailio passes over a maddr here; only loose_route() obeys one.
        Extent host = parts.Host;
        return ResolveAsync(run, new SocketAddress(transport, uri.Slice(host.Start, host.Length), parts.Port), forced);
    }

    /// <summary>The same for a host. Without a transport it is UDP, and without a port that transport's own.</summary>
    public static ValueTask<Hop> ResolveAsync(Run run, SocketAddress address, ListenSocket? forced)
    {
        if (IpAddress.TryParse(address.Host.Span, out IpAddress literal))
        {
            return new(To(run, address, literal, forced));
        }

        // RFC 3263 4.2: only a name without a port has a service record.
        Resolver resolver = run.Server.Network.Resolver;
        if (address.Port == 0
            && resolver.Presets is { HasServices: true } presets
            && presets.FindService(ServiceName(address)) is { } service)
        {
            address = address with { Host = Text.From(service.Target), Port = service.Port };
        }

        return resolver.TryGetCached(address.Host.Span, out IpAddress[] cached)
            ? new(ToAny(run, address, cached, forced))
            : LookUpAsync(run, address, forced);
    }

    /// <summary>The way back to the sender of a request (RFC 3261 18.2.2, RFC 3581).</summary>
    public static Hop BackFrom(Run run)
    {
        ref readonly Via via = ref run.Message.TopVia;
        bool isSymmetric = via.Rport.IsPresent || run.Has(MessageMarks.ForceRport);
        int port = isSymmetric ? run.Source.Port : via.Port == 0 ? 5060 : via.Port;
        IpAddress address = run.Source.Address;
        if (run.Settings.RepliesToVia)
        {
            port = via.Port == 0 ? 5060 : via.Port;
            address = AddressIfKnown(run, run.Message[via.Host]) ?? address;
        }

        return new Hop(run.Socket, new Endpoint(address, (ushort)port));
    }

    private static string ServiceName(SocketAddress address) => address.Transport switch
    {
        Transport.Tcp => $"_sip._tcp.{address.Host}",
        Transport.Tls => $"_sips._tcp.{address.Host}",
        Transport.Sctp => $"_sip._sctp.{address.Host}",
        _ => $"_sip._udp.{address.Host}",
    };

    private static IpAddress? AddressIfKnown(Run run, ReadOnlySpan<byte> host)
    {
        if (IpAddress.TryParse(host, out IpAddress literal))
        {
            return literal;
        }

        return run.Server.Network.Resolver.TryGetCached(host, out IpAddress[] cached) && cached is [var first, ..]
            ? first
            : null;
    }

    private static async ValueTask<Hop> LookUpAsync(Run run, SocketAddress address, ListenSocket? forced)
    {
        Network network = run.Server.Network;
        DateTimeOffset start = network.UtcNow;
        IpAddress[] found = await network.Resolver.ResolveAsync(address.Host.ToString());
        long spent = (long)(network.UtcNow - start).TotalMilliseconds;
        if (run.Settings.SlowLookUp > 0 && spent >= run.Settings.SlowLookUp)
        {
            run.Log(LogLevel.Warning, "core", $"looking up `{address.Host}` took {spent} ms");
        }

        return ToAny(run, address, found, forced);
    }

    private static Hop ToAny(Run run, SocketAddress address, IpAddress[] candidates, ListenSocket? forced)
    {
        if (Pick(run, candidates) is { } chosen)
        {
            return To(run, address, chosen, forced);
        }

        run.Error($"cannot send to `{address.Host}`: the name has no usable address");
        return Failed(ForwardError.BadAddress);
    }

    private static IpAddress? Pick(Run run, IpAddress[] candidates)
    {
        int flags = run.Settings.AddressFamilies;
        bool usesV6 = run.Settings.TriesIpv6 && (flags & OnlyV4) == 0 && HasFamily(run, isV6: true);
        bool usesV4 = !(usesV6 && (flags & OnlyV6) != 0) && HasFamily(run, isV6: false);
        IpAddress? second = null;
        foreach (IpAddress candidate in candidates)
        {
            if (candidate.IsV6 ? usesV6 : usesV4)
            {
                if (candidate.IsV6 == ((flags & V6First) != 0))
                {
                    return candidate;
                }

                second ??= candidate;
            }
        }

        return second;
    }

    private static Hop To(Run run, SocketAddress address, IpAddress host, ListenSocket? forced)
    {
        Transport transport = address.Transport == Transport.None ? Transport.Udp : address.Transport;
        var destination = new Endpoint(host, (ushort)(address.Port == 0 ? transport.DefaultPort() : address.Port));
        ListenSocket received = run.FirstSocket ?? run.Socket;
        if (run.Program.Sockets.Choose(transport, host, forced, received, run.Settings.IsMultihomed) is { } socket)
        {
            return new Hop(socket, destination);
        }

        run.Error($"cannot send to {destination}: there is no {transport.ToString().ToUpperInvariant()} socket for it");
        return Failed(HasFamily(run, host.IsV6) ? ForwardError.NoSocket : ForwardError.BadAddress);
    }

    private static bool HasFamily(Run run, bool isV6)
    {
        IReadOnlyList<ListenSocket> sockets = run.Program.Sockets.All;
        for (int i = 0; i < sockets.Count; i++)
        {
            if (sockets[i].Local.Address.IsV6 == isV6)
            {
                return true;
            }
        }

        return false;
    }
}
