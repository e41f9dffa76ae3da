using System.Buffers;
using System.Text;

namespace Tandem.Net;

/// <summary>Look-ups behind a cache. Any thread may use it. Callers must not change the arrays.</summary>
internal abstract class Resolver
{
    /// <summary>RFC 1035 2.3.4, with the final dot.</summary>
    public const int MaxNameLength = 254;

    /// <summary>The answers kept of each type; the oldest makes way.</summary>
    public const int MaxCached = 10_000;

    /// <summary>The queries under way of each type; one more fails at once, and that is not cached.</summary>
    public const int MaxPending = 512;

    /// <summary>The records that are read from one answer.</summary>
    public const int MaxRecords = 64;

    private static readonly SearchValues<char> NameCharacters =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._");

    private readonly LookupCache<string> _names;

    protected Resolver()
    {
        Addresses = new LookupCache<IpAddress>(this, QueryInOrder);
        Services = new LookupCache<ServiceRecord>(this, QueryServices);
        Pointers = new LookupCache<NaptrRecord>(this, QueryPointers);
        _names = new LookupCache<string>(this, address => QueryNames(IpAddress.Parse(address)));
    }

    public LookupCache<IpAddress> Addresses { get; }

    public LookupCache<ServiceRecord> Services { get; }

    public LookupCache<NaptrRecord> Pointers { get; }

    /// <summary>How many of the system's name servers are asked.</summary>
    public int MaxServers { get; set; } = int.MaxValue;

    public bool UsesSearchList { get; set; } = true;

    /// <summary>A look-up that takes longer fails.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(5);

    /// <summary>For an answer that comes without a time to live.</summary>
    public TimeSpan AnswerLifetime { get; } = TimeSpan.FromSeconds(60);

    public TimeSpan LeastLifetime { get; set; }

    public TimeSpan MostLifetime { get; set; } = TimeSpan.MaxValue;

    public TimeSpan FailureLifetime { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>Records that answer in place of a look-up.</summary>
    public PresetRecords? Presets { get; set; }

    /// <summary>Monotonic milliseconds.</summary>
    protected internal abstract long Now { get; }

    /// <summary>Allocates nothing. An empty array is a cached failure, or text that cannot be a host's name.</summary>
    public bool TryGetCached(ReadOnlySpan<byte> name, out IpAddress[] addresses)
    {
        addresses = [];
        if (name.Length > MaxNameLength)
        {
            return true;
        }

        Span<char> text = stackalloc char[name.Length];
        Encoding.Latin1.GetChars(name, text);
        if (IsHostName(text))
        {
            return (Presets is { } presets && presets.TryGet(text, out addresses))
                || Addresses.TryGet(text, out addresses);
        }

        return !IpAddress.TryParse(name, out _);
    }

    /// <summary>The IPv4 addresses, then the IPv6 ones; none on any failure. An address resolves to itself.</summary>
    /// <remarks>Use the result: <see cref="TryGetCached"/> need not have it afterwards.</remarks>
    public Task<IpAddress[]> ResolveAsync(string name)
    {
        if (IpAddress.TryParse(name, out IpAddress address))
        {
            return Task.FromResult<IpAddress[]>([address]);
        }

        if (Presets is { } presets && presets.TryGet(name, out IpAddress[] preset))
        {
            return Task.FromResult(preset);
        }

        return IsHostName(name) ? Addresses.GetAsync(name) : Task.FromResult<IpAddress[]>([]);
    }

    /// <summary>The SRV records of a service such as <c>_sip._udp</c> at a host; none on any failure.</summary>
    public Task<ServiceRecord[]> FindServicesAsync(string service, string host)
    {
        string name = $"{service}.{host}";
        bool isPreset = Presets is { } presets && presets.FindServices(name).Length == 0 && presets.TryGet(host, out _);
        return isPreset ? Task.FromResult<ServiceRecord[]>([]) : FindServicesAsync(name);
    }

    /// <summary>The SRV records of a whole name.</summary>
    public Task<ServiceRecord[]> FindServicesAsync(string name)
    {
        ServiceRecord[] preset = Presets?.FindServices(name) ?? [];
        return preset.Length == 0 && IsHostName(name) ? Services.GetAsync(name) : Task.FromResult(preset);
    }

    /// <summary>A host's NAPTR records; none on any failure.</summary>
    public Task<NaptrRecord[]> FindPointersAsync(string host) =>
        IsHostName(host) && Presets?.TryGet(host, out _) != true
            ? Pointers.GetAsync(host)
            : Task.FromResult<NaptrRecord[]>([]);

    /// <summary>The address's name, then its aliases; none on any failure.</summary>
    public Task<string[]> ReverseAsync(IpAddress address) => _names.GetAsync(address.ToString());

    public void ClearCache()
    {
        Addresses.Clear();
        Services.Clear();
        Pointers.Clear();
        _names.Clear();
    }

    internal TimeSpan LifetimeOf(TimeSpan? timeToLive)
    {
        TimeSpan told = timeToLive ?? AnswerLifetime;
        TimeSpan raised = told < LeastLifetime ? LeastLifetime : told;
        return raised > MostLifetime ? MostLifetime : raised;
    }

    protected internal abstract Task Wait(TimeSpan delay);

    /// <summary>Must not block. A task that faults counts as no answer.</summary>
    protected abstract Task<DnsAnswer<IpAddress>> QueryAddresses(string name);

    /// <inheritdoc cref="QueryAddresses"/>
    protected abstract Task<DnsAnswer<ServiceRecord>> QueryServices(string name);

    /// <inheritdoc cref="QueryAddresses"/>
    protected abstract Task<DnsAnswer<NaptrRecord>> QueryPointers(string name);

    /// <inheritdoc cref="QueryAddresses"/>
    protected abstract Task<DnsAnswer<string>> QueryNames(IpAddress address);

    private static bool IsHostName(ReadOnlySpan<char> name) =>
        name.Length is > 0 and <= MaxNameLength && !name.ContainsAnyExcept(NameCharacters);

    private Task<DnsAnswer<IpAddress>> QueryInOrder(string name) => QueryAddresses(name).ThenInline(query =>
        query.Result with { Values = [.. query.Result.Values.Distinct().OrderBy(address => address.IsV6)] });
}
