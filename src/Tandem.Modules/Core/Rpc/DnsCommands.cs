using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Core;

/// <summary>The commands that show and empty the DNS cache.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class DnsCommands(Server server)
{
    private Resolver Resolver => server.Network.Resolver;

    /// <summary>Each answer that is kept, with its records and the seconds that it has left.</summary>
    [Rpc("dns.view", "dns.debug", "dns.debug_all")]
    public RpcValue View() => new RpcArray(
    [
        .. Resolver.Addresses.List().Select(kept => Describe(kept, "A/AAAA", Describe)),
        .. Resolver.Services.List().Select(kept => Describe(kept, "SRV", Describe)),
        .. Resolver.Pointers.List().Select(kept => Describe(kept, "NAPTR", Describe)),
    ]);

    /// <summary>Looks up a name's A, AAAA, SRV or NAPTR records, from the cache if they are there.</summary>
    [Rpc("dns.lookup")]
    public async ValueTask<RpcValue> LookUpAsync(string type, string name)
    {
        IEnumerable<RpcValue> records = type.ToUpperInvariant() switch
        {
            "A" => (await Resolver.ResolveAsync(name)).Where(address => !address.IsV6).Select(Describe),
            "AAAA" => (await Resolver.ResolveAsync(name)).Where(address => address.IsV6).Select(Describe),
            "SRV" => (await Resolver.FindServicesAsync(name)).Select(Describe),
            "NAPTR" => (await Resolver.FindPointersAsync(name)).Select(Describe),
            _ => throw new RpcException(400, "Invalid type"),
        };
        return new RpcArray(records) is { Items.Count: > 0 } found ? found : throw new RpcException(404, "Not found");
    }

    /// <summary>Forgets every answer.</summary>
    [Rpc("dns.delete_all", "dns.delete_all_force")]
    public void Clear() => Resolver.ClearCache();

    /// <summary>Forgets a name's addresses.</summary>
    [Rpc("dns.delete_a", "dns.delete_aaaa")]
    public void DeleteAddresses(string name) => Delete(Resolver.Addresses, name);

    /// <summary>Forgets a name's SRV records.</summary>
    [Rpc("dns.delete_srv")]
    public void DeleteServices(string name) => Delete(Resolver.Services, name);

    /// <summary>Forgets a name's NAPTR records.</summary>
    [Rpc("dns.delete_naptr")]
    public void DeletePointers(string name) => Delete(Resolver.Pointers, name);

    private static void Delete<T>(LookupCache<T> cache, string name)
    {
        if (!(cache.Expire(name) | cache.Expire($"{name}.")))
        {
            throw new RpcException(400, "Not found");
        }
    }

    private static RpcStruct Describe<T>(
        (string Name, T[] Values, TimeSpan Left) kept, string type, Func<T, RpcValue> describe) => new()
    {
        { "name", kept.Name },
        { "type", type },
        { "expires", (long)kept.Left.TotalSeconds },
        { "negative_entry", SocketCommands.YesOrNo(kept.Values.Length == 0) },
        { "records", new RpcArray(kept.Values.Select(describe)) },
    };

    private static RpcValue Describe(IpAddress address) => new RpcStruct { { "rr_ip", address.ToString() } };

    private static RpcValue Describe(ServiceRecord record) => new RpcStruct
    {
        { "rr_name", record.Target },
        { "rr_port", record.Port },
        { "rr_priority", record.Priority },
        { "rr_weight", record.Weight },
    };

    private static RpcValue Describe(NaptrRecord record) => new RpcStruct
    {
        { "rr_order", record.Order },
        { "rr_preference", record.Preference },
        { "rr_flags", record.Flags },
        { "rr_service", record.Service },
        { "rr_replacement", record.Replacement },
    };
}
