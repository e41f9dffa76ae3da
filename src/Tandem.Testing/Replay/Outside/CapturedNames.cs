using System.Text;
using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>
/// Answers look-ups from the DNS answers in the capture. Kamailio may have had a name in its cache, so for one without
/// an answer the address is taken from where Kamailio sent the request.
/// </summary>
internal sealed class CapturedNames
{
    public const int MaxNames = 100_000;

    /// <summary>Of the names that were guessed, and of those that were not found.</summary>
    public const int MaxListed = 20;

    private readonly RecentTable<string, List<DnsRecord>> _answers = new(MaxNames);
    private readonly RecentTable<string, IpAddress> _guesses = new(MaxNames);

    /// <summary>The requests that Kamailio is going to send for the transaction that is running.</summary>
    public Func<IEnumerable<WireMessage>> Upcoming { get; set; } = () => [];

    public SortedSet<string> Guessed { get; } = new(StringComparer.Ordinal);

    public SortedSet<string> Unknown { get; } = new(StringComparer.Ordinal);

    /// <summary>The host of a URI, in lower case, and its port; empty if it is none.</summary>
    public static (string Host, int Port) HostOf(string uri)
    {
        byte[] bytes = Encoding.Latin1.GetBytes(uri);
        return SipUri.TryParse(bytes, out SipUri parsed)
            ? (Encoding.Latin1.GetString(parsed.Host.Of(bytes)).ToLowerInvariant(), parsed.Port)
            : ("", 0);
    }

    /// <param name="isEarly">Whether its time has yet to come, so that it replaces no answer.</param>
    public void Learn(ReadOnlySpan<byte> answer, bool isEarly)
    {
        foreach (IGrouping<string, DnsRecord> named in CapturedDns.Read(answer).GroupBy(record => record.Name))
        {
            List<DnsRecord> known = _answers.TryGet(named.Key, out List<DnsRecord>? kept)
                ? kept
                : _answers.Set(named.Key, []);
            if (!isEarly)
            {
                known.RemoveAll(old => named.Any(record => IsOfOneType(old, record)));
            }

            known.AddRange([.. named.Where(record => !known.Exists(old => IsOfOneType(old, record)))]);
        }
    }

    /// <summary>A probe goes where its URI leads, so it tells a gateway's address before any call does.</summary>
    public void LearnFromProbe(WireMessage probe)
    {
        if (HostOf(probe.Uri).Host is not "" and var host && !IpAddress.TryParse(host, out _) && !probe.Uri.Contains('@'))
        {
            _guesses.Set(host, probe.Destination.Address);
        }
    }

    public bool Leads(string name, IpAddress address) =>
        _answers.TryGet(name, out List<DnsRecord>? records)
            ? records.Exists(record => record is AddressRecord known && known.Address == address)
            : _guesses.TryGet(name, out IpAddress guess) && guess == address;

    /// <summary>For <see cref="MemoryResolver.NameServer"/>.</summary>
    public IEnumerable<DnsRecord> Find(string name)
    {
        name = name.ToLowerInvariant();
        if (_answers.TryGet(name, out List<DnsRecord>? records))
        {
            // Name servers rotate a name's addresses.
            IpAddress? next = Upcoming().FirstOrDefault()?.Destination.Address;
            return records.OrderBy(record => record is AddressRecord known && known.Address != next);
        }

        if (name.Split('.', 3) is [['_', ..], var transport, var host])
        {
            return GuessService(name, transport, host);
        }

        WireMessage? request = RequestTo(name);
        if (request is not null)
        {
            _guesses.Set(name, request.Destination.Address);
        }

        bool isKnown = _guesses.TryGet(name, out IpAddress address);
        Note(isKnown ? Guessed : Unknown, name);
        return isKnown ? [new AddressRecord(name, null, address.IsV6, address)] : [];
    }

    private static bool IsOfOneType(DnsRecord one, DnsRecord other) =>
        one.GetType() == other.GetType() && (one as AddressRecord)?.IsV6 == (other as AddressRecord)?.IsV6;

    private static void Note(SortedSet<string> names, string name)
    {
        if (names.Count < MaxListed)
        {
            names.Add(name);
        }
    }

    private WireMessage? RequestTo(string host) =>
        Upcoming().FirstOrDefault(request => HostOf(request.Uri).Host == host) ?? Upcoming().FirstOrDefault();

    // Only a service record can lead a name without a port to another than the usual one.
    private IEnumerable<DnsRecord> GuessService(string name, string transport, string host) =>
        !_answers.Contains(host)
        && RequestTo(host) is { Destination.Port: not 5060 } request
        && transport == $"_{Encoding.ASCII.GetString(request.Traffic.Transport.LowerName())}"
            ? [new ServiceRecord(name, null, host, request.Destination.Port, Priority: 0, Weight: 0)]
            : [];
}
