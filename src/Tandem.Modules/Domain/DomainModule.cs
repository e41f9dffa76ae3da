using Tandem.Data;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Domain;

/// <summary>Answers from memory, so a change of the tables counts after <c>domain.reload</c>.</summary>
[Module("domain")]
internal sealed class DomainModule : Module
{
    private const Routes OfRequests = Routes.Request | Routes.Failure | Routes.Branch;

    private readonly DomainSettings _settings;
    private readonly Databases _databases;
    private readonly ProxyEvents _events;
    private readonly Snapshot<DomainTable> _table;
    private Database? _database;

    public DomainModule(DomainSettings settings, Databases databases, Server server, ProxyEvents events)
    {
        _settings = settings;
        _databases = databases;
        _events = events;
        _table = new Snapshot<DomainTable>(server, "domain", _ => DomainTable.Load(_database!, settings));
    }

    public override void Validate() => _database = _databases.Find(_settings.Url);

    public override void Start()
    {
        _table.Load();
        if (_settings.ExtendsMyself)
        {
            _events.HostClaims += (host, _, _) => _table.Current.Contains(host);
        }
    }

    /// <summary>Whether the host of From is a local domain.</summary>
    [Function("is_from_local", OfRequests)]
    public bool IsFromLocal(Run run) => UserAddress.OfFrom(run) is { } from && IsLocal(from.Host);

    /// <summary>Whether the host of the Request-URI is; in a branch route, that of the branch.</summary>
    [Function("is_uri_host_local", OfRequests)]
    public bool IsTargetLocal(Run run) => UserAddress.OfTarget(run) is { } target && IsLocal(target.Host);

    /// <summary>Whether a name is a local domain.</summary>
    [Function("is_domain_local", OfRequests)]
    public bool IsLocal(Text domain) => _table.Current.Contains(domain.Span);

    /// <summary>
    /// As <c>is_domain_local()</c>, and adds an AVP for each of the domain's attributes, and <c>did</c> for its id.
    /// The prefix goes before their names.
    /// </summary>
    [Function("lookup_domain", OfRequests)]
    public bool Lookup(Run run, Text domain, string prefix = "")
    {
        DomainTable table = _table.Current;
        if (!table.Ids.TryGetValue(domain, out Text id))
        {
            return false;
        }

        // The value of the first row ends on top.
        List<DomainProperty> attributes = table.Attributes.GetValueOrDefault(id) ?? [];
        for (int i = attributes.Count - 1; i >= 0; i--)
        {
            run.Avps.Push(new AvpName(prefix + attributes[i].Name), attributes[i].Value);
        }

        run.Avps.Push(new AvpName(prefix + "did"), id);
        return true;
    }

    /// <summary>Reads both tables again. After a failure the old ones stay.</summary>
    [Rpc("domain.reload")]
    public async ValueTask<RpcValue> ReloadAsync(RpcCall call) => await _table.TryReloadAsync(call.Worker) is { } fault
        ? throw new RpcException(400, $"Reload failed: {fault}")
        : RpcValue.None;

    /// <summary>Lists the domains with their ids, and the names of each id's attributes.</summary>
    [Rpc("domain.dump")]
    public RpcValue Dump()
    {
        DomainTable table = _table.Current;
        var domains = new RpcArray();
        foreach ((Text domain, Text id) in table.Ids)
        {
            domains.Add(new RpcStruct { { "domain", domain }, { "did", id } });
        }

        var attributes = new RpcArray();
        foreach ((Text id, List<DomainProperty> own) in table.Attributes)
        {
            var names = new RpcArray(own.Select(RpcValue (attribute) => attribute.Name));
            attributes.Add(new RpcStruct { { "did", id }, { "attrs", names } });
        }

        return new RpcStruct { { "domains", domains }, { "attributes", attributes } };
    }
}
