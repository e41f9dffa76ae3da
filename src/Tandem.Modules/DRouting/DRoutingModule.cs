using System.Globalization;
using Tandem.Data;
using Tandem.Modules.Keepalive;
using Tandem.Proxy.Gateways;
using Tandem.Proxy.Rpc;
using Tandem.Script.Binding;

namespace Tandem.Modules.DRouting;

/// <summary>Keeps the tables, and what is known of the gateways.</summary>
[Module("drouting", About = "Chooses gateways by the caller's group, the longest prefix, the time and priority.")]
internal sealed class DRoutingModule(RoutingProgram program, Scope scope, Databases databases, RoutingSettings settings)
    : Module
{
    private const int LookupsAtOnce = 32;

    private static readonly TimeSpan LookupInterval = TimeSpan.FromMinutes(1);

    private Snapshot<Tables> _tables = null!;
    private KeepaliveModule? _keepalive;
    private Repeater? _lookups;

    public DatabaseLink Link { get; } = new(databases, "drouting");

    /// <summary>A reload replaces them.</summary>
    public Tables Tables => _tables.Current;

    private Server Server => program.Server;

    /// <summary>Reads the gateways, lists and rules again. After a failure the old ones stay.</summary>
    [Rpc("drouting.reload")]
    public async ValueTask<RpcValue> ReloadAsync(RpcCall call)
    {
        await _tables.ReloadAsync(call.Worker);
        await AttendAsync();
        return "reload ok";
    }

    public override void Validate()
    {
        Link.Find(settings.Url);
        _keepalive = settings.Pings ? scope.Modules.Require<KeepaliveModule>() : scope.Modules.Find<KeepaliveModule>();
    }

    public override void Start()
    {
        Tables? running = Server.Changeover.Running<DRoutingModule>()?.Tables;
        _tables = new Snapshot<Tables>(Server, "drouting", previous =>
        {
            Tables tables = Load(previous ?? running);
            running = null;
            return tables;
        });
        _tables.Load();
        program.Metrics.AddGateways(() => Tables.Gateways.All.Select(Describe));
        Server.Changeover.OnceAccepted(() => Server.Workers[0].Loop.Post(() => _ = AttendAsync().AsTask()));
        _lookups = new Repeater(Server, LookupInterval, LookUpAsync);
        _lookups.Start();
    }

    public override void Stop() => _lookups?.Stop();

    private static GatewayStatus Describe(Gateway gateway) => new(
        "drouting",
        gateway.Type.ToString(CultureInfo.InvariantCulture),
        gateway.Uri.ToString(),
        gateway.IsUsable ? GatewayState.Up : GatewayState.Down)
    {
        Name = gateway.ToString(),
    };

    private Tables Load(Tables? previous)
    {
        using TableReader reader = Link.Database.OpenReader();
        Tables tables = new TableLoader(settings, scope, new LoadReport(Server.Log, "drouting", false)).Load(reader);

        // What is known of an address holds until it has been asked again.
        ILookup<Text, Gateway> known = (previous?.Gateways.All ?? []).ToLookup(gateway => gateway.Uri);
        foreach (Gateway gateway in tables.Gateways.All)
        {
            Gateway? before = known[gateway.Uri].FirstOrDefault();
            gateway.Addresses ??= settings.LooksUpNames ? before?.Addresses : null;
            gateway.Watch = settings.Pings ? before?.Watch : null;
        }

        return tables;
    }

    private ValueTask AttendAsync()
    {
        Gateway[] gateways = settings.Pings ? Tables.Gateways.All : [];
        if (_keepalive?.Destinations.Replace("drouting", gateways.Select(gateway => gateway.Uri)) is { } watched)
        {
            Array.ForEach(gateways, gateway => gateway.Watch = watched.GetValueOrDefault(gateway.Uri));
        }

        return LookUpAsync();
    }

    private async ValueTask LookUpAsync()
    {
        foreach (Gateway[] some in (settings.LooksUpNames ? Tables.Gateways.Named : []).Chunk(LookupsAtOnce))
        {
            await Task.WhenAll(some.Select(LookUpAsync));
        }
    }

    // A name that fails keeps the addresses that it had.
    private async Task LookUpAsync(Gateway gateway)
    {
        IpAddress[] found = await Server.Network.Resolver.ResolveAsync(gateway.Name.Host);
        if (found is [] && gateway.Addresses is null)
        {
            Server.Log.Write(
                LogLevel.Error, "drouting", $"{gateway} is left out until `{gateway.Name.Host}` has an address");
        }

        gateway.Addresses = found is [] ? gateway.Addresses ?? [] : found;
    }
}
