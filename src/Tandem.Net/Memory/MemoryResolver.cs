namespace Tandem.Net;

/// <summary>Looks names up in a table, which starts with <c>localhost</c>.</summary>
internal sealed class MemoryResolver(EventLoop clock) : Resolver
{
    private readonly OrderedDictionary<string, IpAddress[]> _hosts = new(StringComparer.OrdinalIgnoreCase)
    {
        ["localhost"] = [IpAddress.Loopback, IpAddress.LoopbackV6],
    };

    private readonly List<DnsRecord> _records = [];

    /// <summary>The virtual time that a query takes. With none, its task is complete at once.</summary>
    public TimeSpan Delay { get; set; }

    /// <summary>Is asked for the addresses of a name that is not in the table.</summary>
    public Func<string, IpAddress[]>? Fallback { get; set; }

    /// <summary>Is asked for the records that are not in the table, unless <see cref="Fallback"/> answers.</summary>
    public Func<string, IEnumerable<DnsRecord>>? NameServer { get; set; }

    /// <summary>The look-ups that were neither cached nor shared.</summary>
    public int Queries { get; private set; }

    protected internal override long Now => clock.Now;

    /// <summary>Gives a name its addresses, in place of any that it had.</summary>
    public void Add(string name, params IpAddress[] addresses)
    {
        _hosts[name.TrimEnd('.')] = addresses;
        ClearCache();
    }

    /// <summary>Adds SRV and NAPTR records.</summary>
    public void Add(params DnsRecord[] records)
    {
        _records.AddRange(records);
        ClearCache();
    }

    protected internal override Task Wait(TimeSpan delay) => clock.Delay(delay);

    protected override Task<DnsAnswer<IpAddress>> QueryAddresses(string name) => Answer(
        _hosts.GetValueOrDefault(name.TrimEnd('.'))
        ?? Fallback?.Invoke(name.TrimEnd('.'))
        ?? [.. Find<AddressRecord>(name).Select(record => record.Address).OfType<IpAddress>()]);

    protected override Task<DnsAnswer<ServiceRecord>> QueryServices(string name) => Answer(Find<ServiceRecord>(name));

    protected override Task<DnsAnswer<NaptrRecord>> QueryPointers(string name) => Answer(Find<NaptrRecord>(name));

    protected override Task<DnsAnswer<string>> QueryNames(IpAddress address) =>
        Answer(_hosts.Where(host => host.Value.Contains(address)).Select(host => host.Key).ToArray());

    private T[] Find<T>(string name)
        where T : DnsRecord
    {
        T[] listed = [.. _records.OfType<T>().Where(record => _hosts.Comparer.Equals(record.Name, name.TrimEnd('.')))];
        return listed.Length > 0 || NameServer is null ? listed : [.. NameServer(name.TrimEnd('.')).OfType<T>()];
    }

    private Task<DnsAnswer<T>> Answer<T>(T[] values)
    {
        var answer = new DnsAnswer<T>(values);
        Queries++;
        return Delay > TimeSpan.Zero ? Wait(Delay).ThenInline(_ => answer) : Task.FromResult(answer);
    }
}
