namespace Tandem.Modules.Lcr;

/// <summary>Tells whether a message comes from a gateway, or goes to one.</summary>
[Module("lcr")]
internal sealed class AddressFunctions(LcrModule tables, LcrSettings settings)
{
    private const Routes Where = Routes.Request | Routes.Failure | Routes.Reply;

    /// <summary>
    /// Whether the source's address, transport and port are those of a gateway of the instance, whose tag and flags it
    /// then shows. False if a gateway there has no address. In the 2006 interface only the address counts, and the id
    /// is optional and names a group.
    /// </summary>
    [Function("from_gw", Where)]
    [IdentifiesSender]
    public ValueTask<int> From(Run run, Value? id = null) => InOne(run, id, SourceOf(run));

    /// <summary>The same for a given address. A transport (1 UDP, 2 TCP, 3 TLS, 4 SCTP) or port of 0 is any.</summary>
    [Function("from_gw", Where)]
    [IdentifiesSender]
    public ValueTask<int> From(
        Run run, Value id, [Literal] Text address, [Literal] Value proto, [Literal] Value? port = null) =>
        InOne(run, id, Given(run, address, proto, port, isSource: true));

    /// <summary>As <c>from_gw</c> for each instance. Gives the first that has the gateway.</summary>
    [Function("from_any_gw", Where)]
    [IdentifiesSender]
    public ValueTask<int> FromAny(Run run) => InAny(run, SourceOf(run));

    /// <summary>The same for a given address.</summary>
    [Function("from_any_gw", Where)]
    [IdentifiesSender]
    public ValueTask<int> FromAny(
        Run run, [Literal] Text address, [Literal] Value proto, [Literal] Value? port = null) =>
        InAny(run, Given(run, address, proto, port, isSource: true));

    /// <summary>
    /// Whether the Request-URI has the address of a gateway of the instance, and its transport if it names one. False
    /// if a gateway there has no address. In the 2006 interface only the address counts, and the id is optional and
    /// names a group.
    /// </summary>
    [Function("to_gw", Where)]
    public ValueTask<int> To(Run run, Value? id = null) => InOne(run, id, TargetOf(run));

    /// <summary>The same for a given address and transport.</summary>
    [Function("to_gw", Where)]
    public ValueTask<int> To(Run run, Value id, [Literal] Text address, [Literal] Value proto) =>
        InOne(run, id, Given(run, address, proto, port: null, isSource: false));

    /// <summary>As <c>to_gw</c> for each instance. Gives the first that has the gateway.</summary>
    [Function("to_any_gw", Where)]
    public ValueTask<int> ToAny(Run run) => InAny(run, TargetOf(run));

    /// <summary>The same for a given address and transport.</summary>
    [Function("to_any_gw", Where)]
    public ValueTask<int> ToAny(Run run, [Literal] Text address, [Literal] Value proto) =>
        InAny(run, Given(run, address, proto, port: null, isSource: false));

    private static Peer? Given(Run run, Text address, Value proto, Value? port, bool isSource)
    {
        long? transport = LcrModule.NumberIn(proto);
        long? number = LcrModule.NumberIn(port ?? 0);
        if (!IpAddress.TryParse(address.Span, out IpAddress parsed))
        {
            run.Error($"`{address}` is not an IP address");
        }
        else if (transport is not (>= 0 and <= (int)Transport.Sctp))
        {
            run.Error($"`{proto}` is not a transport: 0 is any, 1 UDP, 2 TCP, 3 TLS and 4 SCTP");
        }
        else if (number is not (>= 0 and <= ushort.MaxValue))
        {
            run.Error($"`{port}` is not a port");
        }
        else
        {
            return new Peer(parsed, (Transport)transport, (int)number, isSource);
        }

        return null;
    }

    private Peer SourceOf(Run run) => tables.Is2006
        ? new Peer(run.Source.Address, Transport.None, 0, IsSource: true)
        : new Peer(run.Source.Address, run.Socket.Transport, run.Source.Port, IsSource: true);

    private Peer? TargetOf(Run run)
    {
        if (!run.TryParseUri(out SipUri uri)
            || !IpAddress.TryParse(uri.Host.Of(run.Target.Uri.Span), out IpAddress host))
        {
            return null;
        }

        bool isAny = tables.Is2006 || uri.Transport == Transport.Other;
        return new Peer(host, isAny ? Transport.None : uri.Transport, 0, IsSource: false);
    }

    private ValueTask<int> InOne(Run run, Value? id, Peer? peer)
    {
        if (!tables.TryResolve(run, id, out Instance instance, out long? group) || peer is null)
        {
            return new(-1);
        }

        return tables.IsCached
            ? new(Has(run, instance, peer.Value, group) ? 1 : -1)
            : QueryAsync(run, peer.Value, group);
    }

    private ValueTask<int> InAny(Run run, Peer? peer)
    {
        if (tables.Is2006)
        {
            return InOne(run, id: null, peer);
        }

        foreach (Instance instance in tables.Instances)
        {
            if (peer is not null && Has(run, instance, peer.Value, group: null))
            {
                return new(instance.Id);
            }
        }

        return new(-1);
    }

    private async ValueTask<int> QueryAsync(Run run, Peer peer, long? group) =>
        await tables.QueryAsync(run, number: null) is { } instance && Has(run, instance, peer, group) ? 1 : -1;

    private bool Has(Run run, Instance instance, in Peer peer, long? group)
    {
        foreach (Gateway gateway in instance.Gateways.AllHaveAddresses ? instance.Gateways.At(peer.Address) : [])
        {
            GatewayRow row = gateway.Row;
            if (peer.Fits(row) && (group is null || group == row.Owner))
            {
                run.Note($"{row} of instance {instance.Id} has {peer.Address}");
                if (peer.IsSource)
                {
                    settings.Show(run, row.Tag, row.Flags);
                }

                return true;
            }
        }

        run.Note($"no gateway of instance {instance.Id} has {peer.Address}");
        return false;
    }

    /// <summary>The other end of a message. With no transport or port, a gateway may have any.</summary>
    private readonly record struct Peer(IpAddress Address, Transport Transport, int Port, bool IsSource)
    {
        public bool Fits(GatewayRow row) =>
            (Transport == Transport.None || Transport == row.Transport) && (Port == 0 || Port == row.Port);
    }
}
