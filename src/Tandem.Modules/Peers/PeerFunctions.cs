namespace Tandem.Modules.Peers;

[Module("peers")]
internal sealed class PeerFunctions(PeersModule module)
{
    private const int AllDown = -2;

    private PeerTable Table => module.Table.Current;

    /// <summary>Whether the message came from a source of any peer, which <c>$peer</c> then reads.</summary>
    [Function("from_peer")]
    [IdentifiesSender]
    public bool IsFromPeer(Run run) => FindSender(run, null);

    /// <summary>The same for the peers of one class.</summary>
    [Function("from_peer")]
    [IdentifiesSender]
    public bool IsFromPeer(Run run, Text @class) => FindSender(run, @class);

    /// <summary>
    /// Whether <c>$du</c>, or else the Request-URI, has the host, port and transport of a URI of any peer, which
    /// <c>$peer</c> then reads.
    /// </summary>
    [Function("to_peer", Routes.Request | Routes.Failure | Routes.Branch)]
    public bool IsToPeer(Run run) => FindReceiver(run, null);

    /// <summary>The same for the peers of one class.</summary>
    [Function("to_peer", Routes.Request | Routes.Failure | Routes.Branch)]
    public bool IsToPeer(Run run, Text @class) => FindReceiver(run, @class);

    /// <summary>
    /// Lists the peers of a class that are up, for <c>next_peer</c>: the lowest priority first, and by weight among
    /// equals. -1 if the class has no URI, and -2 if all are down.
    /// </summary>
    [Function("load_peers", Routes.Request | Routes.Failure)]
    public int Load(Run run, Text @class)
    {
        List<PeerUri>? candidates = Table.Order(@class, run.Worker.Random);
        run.Attributes.State<PeerChoice>().Load(candidates ?? []);
        run.Note($"{Describe(candidates ?? [])}");
        return candidates switch
        {
            null => run.Fail($"no peer of the class `{@class}` has a URI"),
            [] => AllDown,
            _ => 1,
        };
    }

    /// <summary>
    /// Addresses the request to the next listed URI that is up, keeping its user, and clears <c>$du</c>. False if none
    /// is left.
    /// </summary>
    [Function("next_peer", Routes.Request | Routes.Failure)]
    public static bool Next(Run run)
    {
        if (PeerChoice.Of(run) is not { } choice || choice.TakeNext() is not { } next)
        {
            run.Note("no peer is left to try");
            return PeerChoice.Expose(run, null, null);
        }

        choice.RequestUri ??= run.Target.Uri.Keep();
        run.Target.DestinationUri = Text.Empty;
        return run.SetUri(next.Address(choice.RequestUri.Value, run.Arena)) && PeerChoice.Expose(run, next.Peer, next);
    }

    private static string Describe(List<PeerUri> candidates) => candidates is []
        ? "no peer of the class is up"
        : $"to try: {string.Join(", ", candidates.Select(uri => uri.Peer.Name))}";

    private bool FindSender(Run run, Text? @class)
    {
        if (Table.FindSender(run.Source, @class) is not { Peer: var peer } source)
        {
            run.Note($"no {(@class is null ? "" : $"{@class} ")}peer has the source {run.Source}");
            return PeerChoice.Expose(run, null, null);
        }

        run.Note($"peers row {peer.Name} (class {peer.Class}) admits {source}");
        return PeerChoice.Expose(run, peer, null);
    }

    private bool FindReceiver(Run run, Text? @class)
    {
        PeerUri? uri = Destination.Of(run.Target.NextHop) is { } hop ? Table.FindReceiver(hop, @class) : null;
        if (uri is not null)
        {
            run.Note($"peers row {uri.Peer.Name} has the URI {uri.Text}");
        }

        return PeerChoice.Expose(run, uri?.Peer, uri);
    }
}
