namespace Tandem.Net;

/// <param name="Lifetime">Of one that is given to the resolver, and not looked up; null if it never ends.</param>
internal abstract record DnsRecord(string Name, TimeSpan? Lifetime);

/// <summary>An A or AAAA record.</summary>
/// <param name="Address">Null to say that the name has no address of that family.</param>
internal sealed record AddressRecord(string Name, TimeSpan? Lifetime, bool IsV6, IpAddress? Address)
    : DnsRecord(Name, Lifetime);

/// <summary>An SRV record (RFC 2782).</summary>
internal sealed record ServiceRecord(
    string Name, TimeSpan? Lifetime, string Target, int Port, int Priority, int Weight) : DnsRecord(Name, Lifetime);

/// <summary>A NAPTR record (RFC 3403).</summary>
internal sealed record NaptrRecord(
    string Name, int Order, int Preference, string Flags, string Service, string Replacement, string Regexp = "")
    : DnsRecord(Name, null);

/// <param name="TimeToLive">Null if whoever answered tells none.</param>
internal readonly record struct DnsAnswer<T>(T[] Values, TimeSpan? TimeToLive = null)
{
    public DnsAnswer<TResult> Select<TResult>(Func<T, TResult> convert) => new([.. Values.Select(convert)], TimeToLive);
}
