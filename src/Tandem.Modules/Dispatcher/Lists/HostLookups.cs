namespace Tandem.Modules.Dispatcher;

/// <summary>
/// Looks up the host names of destinations, a few at a time, so that calls still get their own queries.
/// </summary>
internal sealed class HostLookups(Server server, ListSettings settings)
{
    public const int AtOnce = 32;

    /// <summary>A name that fails keeps the addresses that it had.</summary>
    public async Task ResolveAsync(IEnumerable<Destination> destinations)
    {
        foreach (Destination[] some in destinations.Where(destination => destination.IsNamed).Chunk(AtOnce))
        {
            await Task.WhenAll(some.Select(ResolveAsync));
        }
    }

    /// <summary>
    /// The same for those whose <c>ds_dns_ttl</c> is over. It waits only for names that are not cached.
    /// </summary>
    /// <param name="setId">Null for all sets.</param>
    public ValueTask RefreshAsync(DestinationTable table, int? setId = null)
    {
        DateTimeOffset freshSince = server.Network.UtcNow.AddSeconds(-settings.DnsLifetimeSeconds);
        List<Destination>? unknown = null;
        foreach ((Destination destination, _) in table.Named)
        {
            if ((setId is not null && destination.SetId != setId) || destination.Resolved?.At > freshSince)
            {
                continue;
            }

            if (server.Network.Resolver.TryGetCached(destination.Host.Span, out IpAddress[] addresses))
            {
                Note(destination, addresses);
            }
            else
            {
                (unknown ??= []).Add(destination);
            }
        }

        return unknown is null ? default : new ValueTask(ResolveAsync(unknown));
    }

    private async Task ResolveAsync(Destination destination) =>
        Note(destination, await server.Network.Resolver.ResolveAsync(destination.Host.ToString()));

    private void Note(Destination destination, IpAddress[] addresses)
    {
        if (addresses.Length > 0 && (addresses != destination.Resolved?.Addresses || settings.DnsLifetimeSeconds > 0))
        {
            destination.Resolved = new ResolvedHost(addresses, server.Network.UtcNow);
        }
    }
}
