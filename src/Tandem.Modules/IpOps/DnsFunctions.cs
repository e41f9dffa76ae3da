using Tandem.Proxy.Gateways;
using Tandem.Script.Binding;

namespace Tandem.Modules.IpOps;

/// <summary>Look-ups for the script. They go through the server's cache, and park the run while they wait.</summary>
[Module("ipops")]
internal sealed class DnsFunctions(Server server, Scope scope)
{
    private const int BadAddress = -3;
    private const int NotFound = -4;

    private readonly int _lifetimeSlot = DnsResult.SlotOf("dns", "", scope).OrThrow();

    private Resolver Resolver => server.Network.Resolver;

    /// <summary>Gives this worker's later look-ups by these functions a time in the cache. 0 ends that.</summary>
    [Function("dns_set_local_ttl")]
    public void SetLifetime(Run run, int seconds) => run.Locals.Write(_lifetimeSlot, seconds);

    /// <summary>True if the host has that address; -3 if it is none, and -4 if the host is not found.</summary>
    [Function("dns_sys_match_ip")]
    [IdentifiesSender]
    public ValueTask<int> MatchAny(Run run, Text host, Text ip) => MatchAsync(run, host, ip, all => all);

    /// <summary>As <c>dns_sys_match_ip</c>, among the addresses that relaying takes: IPv4, if there are any.</summary>
    [Function("dns_int_match_ip")]
    [IdentifiesSender]
    public ValueTask<int> MatchRelayed(Run run, Text host, Text ip) => MatchAsync(run, host, ip, all =>
        run.Settings.TriesIpv6 && all is [{ IsV6: true }, ..] ? all : Array.FindAll(all, address => !address.IsV6));

    /// <summary>Puts a host's addresses in <c>$dns(id=&gt;…)</c>; -4 if it has none.</summary>
    [Function("dns_query")]
    public async ValueTask<int> QueryAddressesAsync(Run run, string host, string id)
    {
        IpAddress[] addresses = host is ['[', ..] ? [] : await ResolveAsync(run, host);
        DnsResult.Store(run, "dns", id, addresses.Select(address => DnsResult.Row(address)));
        return addresses is [] ? NotFound : 1;
    }

    /// <summary>Puts an address's name in <c>$ptrquery(id=&gt;…)</c>; -4 for no address, and -6 if it has no name.</summary>
    [Function("ptr_query")]
    public async ValueTask<int> QueryNameAsync(Run run, Text ip, string id)
    {
        var written = WrittenAddress.Read(ip.Span);
        string[] names = written.IsPure ? await Resolver.ReverseAsync(written.Address) : [];
        run.Note($"{ip} is {names.FirstOrDefault() ?? "not found"}");
        DnsResult.Store(run, "ptrquery", id, names.Take(1).Select(name => DnsResult.Row(written.Address, name)));
        return written.Form switch
        {
            AddressForm.None => NotFound,
            AddressForm.Reference => -5,
            _ => names is [] ? -6 : 1,
        };
    }

    /// <summary>Puts SRV records in <c>$srvquery(id=&gt;…)</c>, in RFC 2782's order. It is true even for none.</summary>
    [Function("srv_query")]
    public async ValueTask<bool> QueryServicesAsync(Run run, string name, string id)
    {
        ServiceRecord[] records = await AskAsync(run, Resolver.Services, name, Resolver.FindServicesAsync);
        Service[] services = [.. records.Select(record => new Service(record))];
        WeightedOrder.Sort(services.AsSpan(), run.Worker.Random);
        run.Note($"{name} has {records.Length} SRV records");
        DnsResult.Store(run, "srvquery", id, services.Select(service => DnsResult.Row(service.Record)));
        return true;
    }

    /// <summary>Puts NAPTR records in <c>$naptrquery(id=&gt;…)</c>, in their order. It is true even for none.</summary>
    [Function("naptr_query")]
    public async ValueTask<bool> QueryPointersAsync(Run run, string domain, string id)
    {
        NaptrRecord[] records = await AskAsync(run, Resolver.Pointers, domain, Resolver.FindPointersAsync);
        run.Note($"{domain} has {records.Length} NAPTR records");
        DnsResult.Store(run, "naptrquery", id, records.OrderBy(one => (one.Order, one.Preference)).Select(DnsResult.Row));
        return true;
    }

    private async ValueTask<int> MatchAsync(Run run, Text host, Text ip, Func<IpAddress[], IpAddress[]> choose)
    {
        if (!IpAddress.TryParse(ip.Span, out IpAddress wanted))
        {
            return run.Fail($"`{ip}` is not an IP address", BadAddress);
        }

        IpAddress[] addresses = choose(await ResolveAsync(run, host.ToString()));
        if (addresses is [])
        {
            return NotFound;
        }

        return addresses.Contains(wanted) ? 1 : -1;
    }

    private async ValueTask<IpAddress[]> ResolveAsync(Run run, string host)
    {
        IpAddress[] addresses = await AskAsync(run, Resolver.Addresses, host, Resolver.ResolveAsync);
        run.Note($"{host} is {(addresses is [] ? "not found" : string.Join(", ", addresses))}");
        return addresses;
    }

    private async ValueTask<T[]> AskAsync<T>(Run run, LookupCache<T> cache, string name, Func<string, Task<T[]>> ask)
    {
        long seconds = run.Locals.Read(_lifetimeSlot, run.Arena).Number;
        bool isRetimed = seconds > 0 && !cache.TryGet(name, out _);
        T[] answer = await ask(name);
        if (isRetimed)
        {
            cache.SetLifetime(name, TimeSpan.FromSeconds(seconds));
        }

        return answer;
    }

    private readonly record struct Service(ServiceRecord Record) : IWeighted
    {
        public long Rank => Record.Priority;

        public int Weight => Record.Weight;
    }
}
