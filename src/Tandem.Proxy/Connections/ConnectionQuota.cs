namespace Tandem.Proxy;

/// <summary>Counts the connections that hold a socket, against their limits. Any worker may use it.</summary>
internal sealed class ConnectionQuota
{
    private readonly Lock _lock = new();
    private readonly Dictionary<IpAddress, int> _byAddress = [];

    public int Count { get; private set; }

    public int TlsCount { get; private set; }

    /// <summary>Counts one in, or says why not. Those that the server opens may use a quarter more.</summary>
    /// <param name="source">Null for one that the server opens.</param>
    public string? Take(TcpSettings limits, Transport transport, IpAddress? source)
    {
        long quarters = source is null ? 5 : 4;
        lock (_lock)
        {
            if (4L * Count >= limits.MaxConnections * quarters)
            {
                return $"tcp_max_connections ({limits.MaxConnections}) is reached";
            }

            if (transport == Transport.Tls && 4L * TlsCount >= limits.MaxTlsConnections * quarters)
            {
                return $"tls_max_connections ({limits.MaxTlsConnections}) is reached";
            }

            if (source is { } address && _byAddress.GetValueOrDefault(HolderOf(address)) >= limits.LimitOf(address))
            {
                return $"tcp_accept_iplimit ({limits.LimitOf(address)}) is reached";
            }

            Change(transport, source, 1);
            return null;
        }
    }

    public void Return(Transport transport, IpAddress? source)
    {
        lock (_lock)
        {
            Change(transport, source, -1);
        }
    }

    // Whoever has one IPv6 address has its whole /64.
    private static IpAddress HolderOf(IpAddress address) =>
        address.IsV6 ? IpAddress.FromBits(address.Bits >> 64 << 64) : address;

    private void Change(Transport transport, IpAddress? source, int step)
    {
        Count += step;
        TlsCount += transport == Transport.Tls ? step : 0;
        if (source is not { } address)
        {
            return;
        }

        IpAddress holder = HolderOf(address);
        _byAddress.Remove(holder, out int count);
        if (count + step > 0)
        {
            _byAddress.Add(holder, count + step);
        }
    }
}
