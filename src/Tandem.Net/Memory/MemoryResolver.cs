namespace Tandem.Net;

/// <summary>Looks names up in a table, which starts with <c>localhost</c>.</summary>
internal sealed class MemoryResolver(EventLoop clock) : Resolver
{
    private readonly OrderedDictionary<string, IpAddress[]> _hosts = new(StringComparer.OrdinalIgnoreCase)
    {
        ["localhost"] = [IpAddress.Loopback, IpAddress.LoopbackV6],
    };

    /// <summary>The virtual time that a query takes. With none, its task is complete at once.</summary>
    public TimeSpan Delay { get; set; }

    /// <summary>The look-ups that were neither cached nor shared.</summary>
    public int Queries { get; private set; }

    protected internal override long Now => clock.Now;

    /// <summary>Gives a name its addresses, in place of any that it had.</summary>
    public void Add(string name, params IpAddress[] addresses)
    {
        _hosts[name.TrimEnd('.')] = addresses;
        ClearCache();
    }

    protected internal override Task Wait(TimeSpan delay) => clock.Delay(delay);

    protected override Task<IpAddress[]> QueryAddresses(string name) =>
        Answer(_hosts.GetValueOrDefault(name.TrimEnd('.'), []));

    protected override Task<string[]> QueryNames(IpAddress address) =>
        Answer(_hosts.Where(host => host.Value.Contains(address)).Select(host => host.Key).ToArray());

    private Task<T> Answer<T>(T answer)
    {
        Queries++;
        return Delay > TimeSpan.Zero ? Wait(Delay).ThenInline(_ => answer) : Task.FromResult(answer);
    }
}
