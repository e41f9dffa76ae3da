using System.Buffers;
using System.Text;

namespace Tandem.Net;

/// <summary>Host look-up behind a cache. Any thread may use it. Callers must not change the arrays.</summary>
internal abstract class Resolver
{
    /// <summary>RFC 1035 2.3.4, with the final dot.</summary>
    public const int MaxNameLength = 254;

    /// <summary>The answers kept in each direction; the oldest makes way.</summary>
    public const int MaxCached = 10_000;

    /// <summary>The queries under way in each direction; one more fails at once, and that is not cached.</summary>
    public const int MaxPending = 128;

    private static readonly SearchValues<char> NameCharacters =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._");

    private readonly LookupCache<IpAddress> _addresses;
    private readonly LookupCache<string> _names;

    protected Resolver()
    {
        _addresses = new LookupCache<IpAddress>(this, QueryInOrder);
        _names = new LookupCache<string>(this, address => QueryNames(IpAddress.Parse(address)));
    }

    /// <summary>A look-up that takes longer fails.</summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromSeconds(5);

    public TimeSpan AnswerLifetime { get; set; } = TimeSpan.FromSeconds(60);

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
                || _addresses.TryGet(text, out addresses);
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

        return IsHostName(name) ? _addresses.GetAsync(name) : Task.FromResult<IpAddress[]>([]);
    }

    /// <summary>The address's name, then its aliases; none on any failure.</summary>
    public Task<string[]> ReverseAsync(IpAddress address) => _names.GetAsync(address.ToString());

    public void ClearCache()
    {
        _addresses.Clear();
        _names.Clear();
    }

    protected internal abstract Task Wait(TimeSpan delay);

    /// <summary>Must not block. A task that faults counts as no answer.</summary>
    protected abstract Task<IpAddress[]> QueryAddresses(string name);

    /// <inheritdoc cref="QueryAddresses"/>
    protected abstract Task<string[]> QueryNames(IpAddress address);

    private static bool IsHostName(ReadOnlySpan<char> name) =>
        name.Length is > 0 and <= MaxNameLength && !name.ContainsAnyExcept(NameCharacters);

    private Task<IpAddress[]> QueryInOrder(string name) =>
        QueryAddresses(name).ThenInline(query => query.Result.Distinct().OrderBy(address => address.IsV6).ToArray());
}
