using Tandem.Script.Variables;

namespace Tandem.Modules.Dispatcher;

/// <summary>Tells a script whether a message comes from one of the destinations.</summary>
[Module("dispatcher")]
internal sealed class MatchFunctions(DispatcherModule dispatcher, ListSettings settings)
{
    private const int AnySet = -1;

    /// <summary>A variable for the set in which <c>ds_is_from_list</c> finds a match, when it searches all.</summary>
    [Parameter("setid_pvname")]
    public WritableVariable? SetVariable { get; set; }

    /// <summary>A variable for the attributes of what <c>ds_is_from_list</c> finds, if it has any.</summary>
    [Parameter("attrs_pvname")]
    public WritableVariable? AttributesVariable { get; set; }

    /// <summary>
    /// Whether the source, or <paramref name="uri"/>, is a destination of a set, or with -1 of any. The mode is a sum:
    /// 1 ignores the port, 2 the transport, 4 wants an active destination, 8 one with no other socket than the
    /// message's, and 16 takes the closest match of the address.
    /// </summary>
    [Function("ds_is_from_list")]
    [IdentifiesSender]
    public async ValueTask<bool> IsFromList(Run run, int set = AnySet, int mode = 2, Text uri = default)
    {
        var query = new SourceQuery(
            set == AnySet ? null : set, (MatchMode)mode, run.Source.Port, run.Socket.Transport, run.Socket);
        DestinationTable table = dispatcher.Table;
        if (settings.LooksUpAtMatch)
        {
            await dispatcher.Hosts.RefreshAsync(table, query.SetId);
        }

        Destination? found = uri.IsEmpty
            ? query.FindIn(table, run.Source.Address)
            : await FindUriAsync(run, table, query, uri);
        if (found is null)
        {
            run.Note($"no destination has {(uri.IsEmpty ? $"{run.Source}" : $"{uri}")}");
            return false;
        }

        run.Note($"set {found.SetId} has {found.Uri} ({Path.GetFileName(found.Place)})");
        if (set == AnySet)
        {
            SetVariable?.Set(run, found.SetId);
        }

        if (!found.Attributes.Body.IsEmpty)
        {
            AttributesVariable?.Set(run, found.Attributes.Body);
        }

        return true;
    }

    private static async ValueTask<Destination?> FindUriAsync(
        Run run, DestinationTable table, SourceQuery query, Text uri)
    {
        if (!SipUri.TryParse(uri.Span, out SipUri parts) || !parts.IsSip)
        {
            run.Error($"`{uri}` is not a SIP URI");
            return null;
        }

        query = query with { Port = parts.Port, Transport = Destination.TransportOf(parts) };
        Text host = uri.Slice(parts.Host.Start, parts.Host.Length);
        if (IpAddress.TryParse(host.Span, out IpAddress literal))
        {
            return query.FindIn(table, literal);
        }

        Resolver resolver = run.Server.Network.Resolver;
        if (!resolver.TryGetCached(host.Span, out IpAddress[] addresses))
        {
            addresses = await resolver.ResolveAsync(host.ToString());
        }

        foreach (IpAddress address in addresses)
        {
            if (query.FindIn(table, address) is { } found)
            {
                return found;
            }
        }

        return null;
    }
}
