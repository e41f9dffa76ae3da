using System.Net;
using DnsClient;
using DnsClient.Protocol;

namespace Tandem.Net;

/// <summary>
/// Reads the hosts file, and then asks the name servers itself: the system's call tells no time to live.
/// </summary>
/// <param name="servers">In place of the system's.</param>
internal sealed class SystemResolver(NameServers? servers = null) : Resolver
{
    // Some servers never answer a question for IPv6.
    private static readonly TimeSpan Ipv6Grace = TimeSpan.FromMilliseconds(200);

    private readonly SystemFile<NameServers> _resolvConf = new("/etc/resolv.conf", NameServers.Parse);
    private readonly SystemFile<ILookup<string, IpAddress>> _hosts = new("/etc/hosts", ParseHosts);

    protected internal override long Now => Environment.TickCount64;

    private NameServers Servers => servers ?? (OperatingSystem.IsWindows() ? OfWindows() : _resolvConf.Current);

    protected internal override Task Wait(TimeSpan delay) => Task.Delay(delay);

    protected override Task<DnsAnswer<IpAddress>> QueryAddresses(string name) => Task.Run(async () =>
    {
        if (_hosts.Current[name.TrimEnd('.')].ToArray() is { Length: > 0 } listed)
        {
            return new DnsAnswer<IpAddress>(listed);
        }

        return IsForTheSystem(name)
            ? await OnOwnThread(() => Array.ConvertAll(Dns.GetHostAddresses(name), IpAddress.From))
            : await AskForAddressesAsync(name);
    });

    protected override Task<DnsAnswer<ServiceRecord>> QueryServices(string name) =>
        AskAboutAsync(name.Split('.', 3)[^1], name, QueryType.SRV, (SrvRecord record) =>
            new ServiceRecord(name, null, record.Target.Value, record.Port, record.Priority, record.Weight));

    protected override Task<DnsAnswer<NaptrRecord>> QueryPointers(string name) =>
        AskAboutAsync(name, name, QueryType.NAPTR, (NAPtrRecord record) => new NaptrRecord(
            name,
            record.Order,
            record.Preference,
            record.Flags,
            record.Services,
            record.Replacement.Value,
            record.RegularExpression));

    protected override Task<DnsAnswer<string>> QueryNames(IpAddress address) => OnOwnThread(() => NamesOf(address));

    private static ILookup<string, IpAddress> ParseHosts(IEnumerable<string[]> lines) => lines
        .Where(words => words.Length > 1 && IpAddress.TryParse(words[0], out _))
        .SelectMany(words => words.Skip(1), (words, name) => (Name: name, Address: IpAddress.Parse(words[0])))
        .ToLookup(host => host.Name, host => host.Address, StringComparer.OrdinalIgnoreCase);

    private static NameServers OfWindows() =>
        new([.. NameServer.ResolveNameServers().Select(one => new IPEndPoint(IPAddress.Parse(one.Address), one.Port))], []);

    // These may be known to something other than DNS: the host's own name, or multicast.
    private static bool IsForTheSystem(string name) =>
        OperatingSystem.IsWindows()
        || !name.Contains('.')
        || name.EndsWith(".local", StringComparison.OrdinalIgnoreCase)
        || name.EndsWith(".localhost", StringComparison.OrdinalIgnoreCase);

    private static string[] NamesOf(IpAddress address)
    {
        IPHostEntry host = Dns.GetHostEntry(address.ToIPAddress());
        return [.. host.Aliases.Prepend(host.HostName).Where(name => !IpAddress.TryParse(name, out _))];
    }

    // The system's call blocks, and a dead name server must not use up the thread pool.
    private static Task<DnsAnswer<T>> OnOwnThread<T>(Func<T[]> query) => Task.Factory.StartNew(
        () => new DnsAnswer<T>(query()), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private async Task<DnsAnswer<IpAddress>> AskForAddressesAsync(string name)
    {
        Task<DnsAnswer<IpAddress>> asked = AskForFamilyAsync(name, QueryType.AAAA);
        DnsAnswer<IpAddress> v4 = await AskForFamilyAsync(name, QueryType.A);
        if (v4.Values.Length == 0)
        {
            return await asked;
        }

        await Task.WhenAny(asked, Task.Delay(Ipv6Grace));
        return asked is { IsCompletedSuccessfully: true, Result: { Values.Length: > 0 } v6 }
            ? new([.. v4.Values, .. v6.Values], v4.TimeToLive < v6.TimeToLive ? v4.TimeToLive : v6.TimeToLive)
            : v4;
    }

    private async Task<DnsAnswer<IpAddress>> AskForFamilyAsync(string name, QueryType type)
    {
        try
        {
            var answer = await Servers.AskAsync<DnsClient.Protocol.AddressRecord>(name, type, this);
            return answer.Select(record => IpAddress.From(record.Address));
        }
        catch (DnsResponseException)
        {
            return new([]);
        }
    }

    // A host of the hosts file is not in DNS, which may not even be reachable.
    private Task<DnsAnswer<T>> AskAboutAsync<TRecord, T>(string host, string name, QueryType type, Func<TRecord, T> read)
        where TRecord : DnsResourceRecord =>
        Task.Run(async () => _hosts.Current.Contains(host.TrimEnd('.'))
            ? new DnsAnswer<T>([])
            : (await Servers.AskAsync<TRecord>(name, type, this)).Select(read));
}
