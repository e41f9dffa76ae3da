namespace Tandem.Modules.Corex;

/// <summary>Domains that count as <c>myself</c> with every name under them.</summary>
[Module("corex")]
internal sealed class SubdomainAliases(ProxyEvents events)
{
    private readonly List<SocketAddress> _domains = [];

    /// <summary>
    /// A domain that counts as <c>myself</c> with all its subdomains, as <c>[transport:]domain[:port]</c>. It may be
    /// given many times.
    /// </summary>
    [Parameter("alias_subdomains")]
    public void Add(SocketAddress domain)
    {
        if (_domains.Count == 0)
        {
            events.HostClaims += Claims;
        }

        _domains.Add(domain);
    }

    private static bool IsWithin(ReadOnlySpan<byte> host, ReadOnlySpan<byte> domain)
    {
        int start = host.Length - domain.Length;
        return start >= 0
            && (start == 0 || host[start - 1] == '.')
            && AsciiText.EqualsIgnoreCase(host[start..], domain);
    }

    private bool Claims(ReadOnlySpan<byte> host, int port, Transport transport)
    {
        foreach (SocketAddress domain in _domains)
        {
            if ((domain.Port == 0 || port == 0 || domain.Port == port)
                && (domain.Transport == Transport.None || transport == Transport.None || domain.Transport == transport)
                && IsWithin(host, domain.Host.Span))
            {
                return true;
            }
        }

        return false;
    }
}
