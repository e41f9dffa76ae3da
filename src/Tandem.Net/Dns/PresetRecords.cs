namespace Tandem.Net;

/// <summary>A fixed set of records, whose lifetimes start when it is made. Any thread may read it.</summary>
internal sealed class PresetRecords
{
    private readonly Resolver _resolver;
    private readonly long _madeAt;
    private readonly Dictionary<string, Host>.AlternateLookup<ReadOnlySpan<char>> _hosts;
    private readonly ILookup<string, ServiceRecord> _services;

    /// <param name="records">As in Kamailio, an address replaces an earlier one of its name and family.</param>
    public PresetRecords(Resolver resolver, IReadOnlyList<DnsRecord> records)
    {
        _resolver = resolver;
        _madeAt = resolver.Now;
        _hosts = records.OfType<AddressRecord>()
            .GroupBy(record => record.Name.TrimEnd('.'), StringComparer.OrdinalIgnoreCase)
            .ToDictionary(named => named.Key, Host.Of, StringComparer.OrdinalIgnoreCase)
            .GetAlternateLookup<ReadOnlySpan<char>>();
        _services = records.OfType<ServiceRecord>()
            .ToLookup(record => record.Name.TrimEnd('.'), StringComparer.OrdinalIgnoreCase);
    }

    /// <summary>False if the name is to be looked up.</summary>
    public bool TryGet(ReadOnlySpan<char> name, out IpAddress[] addresses)
    {
        addresses = [];
        if (!_hosts.TryGetValue(name.TrimEnd('.'), out Host? host))
        {
            return false;
        }

        bool hasV4 = IsLive(host.V4);
        bool hasV6 = IsLive(host.V6);
        addresses = (hasV4, hasV6) switch
        {
            (true, true) => host.Both,
            (true, false) => host.OnlyV4,
            _ => hasV6 ? host.OnlyV6 : [],
        };
        return hasV4 || hasV6;
    }

    public ServiceRecord[] FindServices(string name) => [.. _services[name.TrimEnd('.')].Where(IsLive)];

    private bool IsLive(DnsRecord? record) =>
        record is not null && (record.Lifetime is not { } limit || _resolver.Now - _madeAt < limit.TotalMilliseconds);

    private sealed record Host(AddressRecord? V4, AddressRecord? V6)
    {
        public IpAddress[] OnlyV4 { get; } = AddressesOf(V4);

        public IpAddress[] OnlyV6 { get; } = AddressesOf(V6);

        public IpAddress[] Both { get; } = [.. AddressesOf(V4), .. AddressesOf(V6)];

        public static Host Of(IEnumerable<AddressRecord> records) =>
            new(records.LastOrDefault(record => !record.IsV6), records.LastOrDefault(record => record.IsV6));

        private static IpAddress[] AddressesOf(AddressRecord? record) => record?.Address is { } known ? [known] : [];
    }
}
