namespace Tandem.Proxy;

/// <summary>The places that a name leads to, in the order to try. A host is looked up when its turn comes.</summary>
internal sealed class NextHops(Transport transport, (string Host, int Port)[] targets, ListenSocket? forced)
{
    // The bits of dns_cache_flags.
    private const int OnlyV4 = 1;
    private const int OnlyV6 = 2;
    private const int V6First = 4;

    private int _target = -1;
    private IpAddress[] _addresses = [];
    private int _taken;

    /// <summary>Of the addresses that the server can and may use, in its order, the one at an index.</summary>
    public static IpAddress? Pick(Run run, IpAddress[] candidates, int index)
    {
        int flags = run.Settings.AddressFamilies;
        SocketTable sockets = run.Program.Sockets;
        bool usesV6 = run.Settings.TriesIpv6 && (flags & OnlyV4) == 0 && sockets.HasFamily(isV6: true);
        bool usesV4 = !(usesV6 && (flags & OnlyV6) != 0) && sockets.HasFamily(isV6: false);
        bool prefersV6 = (flags & V6First) != 0;
        foreach (bool isV6 in (ReadOnlySpan<bool>)[prefersV6, !prefersV6])
        {
            foreach (IpAddress candidate in candidates)
            {
                if (candidate.IsV6 == isV6 && (isV6 ? usesV6 : usesV4) && index-- == 0)
                {
                    return candidate;
                }
            }
        }

        return null;
    }

    /// <summary>The next one; a bad address when there is none left.</summary>
    public async ValueTask<Hop> TakeAsync(Run run)
    {
        while (true)
        {
            if (Pick(run, _addresses, _taken++) is { } address)
            {
                Hop hop = Hop.To(run, transport, address, targets[_target].Port, forced);
                return run.Program.Location.FailsOver ? hop with { Others = this } : hop;
            }

            if (_target == targets.Length - 1)
            {
                return Hop.Failed(ForwardError.BadAddress);
            }

            // RFC 2782: a target of "." says that the service is not offered.
            string host = targets[++_target].Host;
            _addresses = host == "." ? [] : await run.Server.Network.Resolver.ResolveAsync(host);
            _taken = 0;
        }
    }
}
