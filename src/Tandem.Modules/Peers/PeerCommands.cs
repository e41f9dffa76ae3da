using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Peers;

[Module("peers")]
internal sealed class PeerCommands(PeersModule module, Server server)
{
    /// <summary>Reads the table or file again. After a failure the old one stays.</summary>
    [Rpc("peers.reload")]
    public async ValueTask<RpcValue> Reload(RpcCall call)
    {
        await module.Table.ReloadAsync(call.Worker);
        return "Reload OK";
    }

    /// <summary>Lists all peers, or those of a class, with the state of each URI.</summary>
    [Rpc("peers.list")]
    public async ValueTask<RpcValue> List(string? @class = null)
    {
        Text? wanted = @class is null ? null : Text.From(@class);
        IEnumerable<Peer> peers = module.Table.Current.Peers.Where(peer => peer.IsOf(wanted));
        return await server.Network.RunBlocking(() => new RpcArray(peers.Select(Describe)));
    }

    private static RpcValue Describe(Peer peer) => new RpcStruct
    {
        { "name", peer.Name },
        { "class", peer.Class },
        { "priority", peer.Priority },
        { "weight", peer.Weight },
        { "sources", new RpcArray(peer.Sources.Select(RpcValue (source) => $"{source}")) },
        { "uris", new RpcArray(peer.Uris.Select(Describe)) },
    };

    private static RpcValue Describe(PeerUri uri) =>
        new RpcStruct { { "uri", uri.Text }, { "state", uri.Health.IsUp ? "up" : "down" } };
}
