namespace Tandem.Proxy;

/// <summary>Finds the transport, ports and hosts that a name stands for (RFC 3263 4).</summary>
internal static class ServerLocation
{
    private static readonly Transport[] Transports = [Transport.Udp, Transport.Tcp, Transport.Tls];

    public static ValueTask<Hop> LocateAsync(Run run, SocketAddress address, ListenSocket? forced)
    {
        bool isPlain = address.Port != 0 && !run.Program.Location.FailsOver;
        return isPlain
            && run.Server.Network.Resolver.TryGetCached(address.Host.Span, out IpAddress[] cached)
            && NextHops.Pick(run, cached, 0) is { } first
                ? new(Hop.To(run, address.Transport, first, address.Port, forced))
                : LookUpAsync(run, address, forced);
    }

    private static async ValueTask<Hop> LookUpAsync(Run run, SocketAddress address, ListenSocket? forced)
    {
        Network network = run.Server.Network;
        DateTimeOffset start = network.UtcNow;
        string host = address.Host.ToString();

        // RFC 3263 4.2: only a name without a port has service records.
        (Transport transport, ServiceRecord[] services) = address.Port == 0 && !address.Transport.IsWebSocket()
            ? await FindServicesAsync(run, host, address.Transport)
            : (address.Transport, []);
        (string, int)[] targets = services.Length == 0
            ? [(host, address.Port)]
            : [.. InOrder(run, services).Select(service => (service.Target, service.Port))];
        Hop hop = await new NextHops(transport, targets, forced).TakeAsync(run);
        long spent = (long)(network.UtcNow - start).TotalMilliseconds;
        if (run.Settings.SlowLookUp > 0 && spent >= run.Settings.SlowLookUp)
        {
            run.Log(LogLevel.Warning, "core", $"looking up `{host}` took {spent} ms");
        }

        if (hop.Error == ForwardError.BadAddress)
        {
            run.Error($"cannot send to `{host}`: the name has no usable address");
        }
        else if (services.Length > 0)
        {
            run.Note($"the SRV records of {host} lead to {string.Join(", ", targets)}");
        }

        return hop;
    }

    private static async ValueTask<(Transport, ServiceRecord[])> FindServicesAsync(Run run, string host, Transport given)
    {
        Resolver resolver = run.Server.Network.Resolver;
        ServerLocationSettings settings = run.Program.Location;
        if (given != Transport.None || !settings.TriesNaptr)
        {
            return (given, await resolver.FindServicesAsync(ServiceOf(given), host));
        }

        Transport[] usable = [.. Transports
            .Where(transport => settings.PreferenceOf(transport) >= 0 && run.Program.Sockets.Serves(transport))
            .OrderByDescending(settings.PreferenceOf)];
        foreach (NaptrRecord pointer in InOrder(await resolver.FindPointersAsync(host), usable, settings))
        {
            if (await resolver.FindServicesAsync(pointer.Replacement) is { Length: > 0 } services)
            {
                return (TransportOf(pointer), services);
            }
        }

        foreach (Transport transport in usable)
        {
            if (await resolver.FindServicesAsync(ServiceOf(transport), host) is { Length: > 0 } services)
            {
                return (transport, services);
            }
        }

        return (Transport.None, []);
    }

    private static IEnumerable<NaptrRecord> InOrder(
        NaptrRecord[] pointers, Transport[] usable, ServerLocationSettings settings) => pointers
        .Where(pointer => pointer.Flags is "s" or "S" && usable.Contains(TransportOf(pointer)))
        .OrderBy(pointer => settings.IgnoresNaptrOrder ? 0 : pointer.Order)
        .ThenByDescending(pointer => settings.PreferenceOf(TransportOf(pointer)))
        .ThenBy(pointer => pointer.Order)
        .ThenBy(pointer => pointer.Preference);

    // The draw depends on the call, so that what is forwarded without state all goes one way (RFC 3263 4.4).
    private static ServiceRecord[] InOrder(Run run, ServiceRecord[] services)
    {
        ulong seed = run.Has(MessageMarks.Local)
            ? (ulong)run.Worker.Random.NextInt64()
            : Fingerprint.Of(run.Message[run.Message.CallId]);
        bool draws = run.Program.Location.BalancesByWeight;
        ServiceRecord[] ordered = [.. services
            .OrderBy(service => service.Priority)
            .ThenBy(service => draws ? Draw(service, seed) : -service.Weight)];
        if (draws && !run.Has(MessageMarks.Local) && run.Server.Options.Hindsight is { } hindsight)
        {
            hindsight.Follow(run, ordered.AsSpan(), each => each.Priority, each => new(each.Target, each.Port));
        }

        return ordered;
    }

    // The least of exponential draws falls to each in proportion to its rate. RFC 2782 leaves weight 0 a small chance.
    private static double Draw(ServiceRecord service, ulong seed)
    {
        ulong bits = Fingerprint.Of(Text.From($"{service.Target}:{service.Port}").Span, seed);
        double uniform = ((bits >> 11) + 1.0) / (1UL << 53);
        return -Math.Log(uniform) / Math.Max(service.Weight, 0.001);
    }

    private static string ServiceOf(Transport transport) => transport switch
    {
        Transport.Tcp => "_sip._tcp",
        Transport.Tls => "_sips._tcp",
        Transport.Sctp => "_sip._sctp",
        _ => "_sip._udp",
    };

    private static Transport TransportOf(NaptrRecord pointer) => pointer.Service.ToUpperInvariant() switch
    {
        "SIP+D2U" => Transport.Udp,
        "SIP+D2T" => Transport.Tcp,
        "SIPS+D2T" => Transport.Tls,
        _ => Transport.Other,
    };
}
