using System.Net;
using DnsClient;
using DnsClient.Protocol;

namespace Tandem.Net;

/// <summary>The name servers and search domains that a <c>resolv.conf</c> gives, and queries to them.</summary>
internal sealed record NameServers(IPEndPoint[] Servers, string[] SearchDomains, int Dots = 1)
{
    private const int Port = 53;

    /// <summary>As in the C library, a file that names no server means this host.</summary>
    public static NameServers Parse(IEnumerable<string[]> lines)
    {
        var found = new NameServers([], []);
        foreach (string[] words in lines)
        {
            found = words switch
            {
                ["nameserver", var text, ..] when IPAddress.TryParse(text, out IPAddress? address) =>
                    found with { Servers = [.. found.Servers, new IPEndPoint(address, Port)] },
                ["search" or "domain", .. var domains] => found with { SearchDomains = domains },
                ["options", .. var options] => found with { Dots = DotsOf(options) ?? found.Dots },
                _ => found,
            };
        }

        return found.Servers.Length > 0 ? found : found with { Servers = [new IPEndPoint(IPAddress.Loopback, Port)] };
    }

    /// <summary>
    /// The records of one type, with the least time to live on the way to them. It throws if none answers.
    /// </summary>
    public async Task<DnsAnswer<T>> AskAsync<T>(string name, QueryType type, Resolver settings)
        where T : DnsResourceRecord
    {
        IPEndPoint[] asked = [.. Servers.Take(settings.MaxServers)];

        // The time of a look-up leaves room for a lost datagram, or for each further server.
        var client = new LookupClient(new LookupClientOptions(asked)
        {
            Timeout = settings.Timeout / (Math.Max(2, asked.Length) + 0.5),
            Retries = asked.Length == 1 ? 1 : 0,
            UseCache = false,
            UseRandomNameServer = false,
            ContinueOnDnsError = false,
            ContinueOnEmptyResponse = false,
        });
        foreach (string candidate in Spellings(name, settings.UsesSearchList))
        {
            IDnsQueryResponse response = await AskInTurnAsync(client, asked, new DnsQuestion(candidate, type));
            if (response.Answers.OfType<T>().Take(Resolver.MaxRecords).ToArray() is { Length: > 0 } records)
            {
                return new(records, TimeSpan.FromSeconds(response.Answers.Min(record => record.InitialTimeToLive)));
            }
        }

        return new([]);
    }

    // "No such name" is an answer. A server that fails or refuses is passed over.
    private static async Task<IDnsQueryResponse> AskInTurnAsync(
        LookupClient client, IPEndPoint[] servers, DnsQuestion question)
    {
        foreach (IPEndPoint server in servers[..^1])
        {
            try
            {
                IDnsQueryResponse response = await client.QueryServerAsync([new NameServer(server)], question);
                if (!response.HasError || response.Header.ResponseCode == DnsHeaderResponseCode.NotExistentDomain)
                {
                    return response;
                }
            }
            catch (DnsResponseException)
            {
                // It did not answer.
            }
        }

        return await client.QueryServerAsync([new NameServer(servers[^1])], question);
    }

    private static int? DotsOf(string[] options) =>
        options.LastOrDefault(option => option.StartsWith("ndots:", StringComparison.Ordinal)) is { } dots
        && int.TryParse(dots.AsSpan("ndots:".Length), out int count)
            ? count
            : null;

    private IEnumerable<string> Spellings(string name, bool searches)
    {
        if (!searches || name.EndsWith('.'))
        {
            return [name];
        }

        IEnumerable<string> longer = SearchDomains.Where(domain => domain != ".").Select(domain => $"{name}.{domain}");
        return name.Count('.') >= Dots ? longer.Prepend(name) : longer.Append(name);
    }
}
