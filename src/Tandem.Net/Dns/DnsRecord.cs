namespace Tandem.Net;

/// <summary>A record that is given to the resolver, and not looked up.</summary>
/// <param name="Lifetime">Null for one that never ends.</param>
internal abstract record DnsRecord(string Name, TimeSpan? Lifetime);

/// <summary>An A or AAAA record.</summary>
/// <param name="Address">Null to say that the name has no address of that family.</param>
internal sealed record AddressRecord(string Name, TimeSpan? Lifetime, bool IsV6, IpAddress? Address)
    : DnsRecord(Name, Lifetime);

/// <summary>An SRV record (RFC 2782).</summary>
internal sealed record ServiceRecord(
    string Name, TimeSpan? Lifetime, string Target, int Port, int Priority, int Weight) : DnsRecord(Name, Lifetime);
