using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Peers;

/// <summary>Shows each URI of each peer to the console and the metrics.</summary>
[Module("peers")]
internal sealed class PeerReport(RoutingProgram program, PeersModule peers) : Module
{
    public override void Start() => program.Metrics.AddGateways(
        () => peers.Table.Current.Peers.SelectMany(peer => peer.Uris.Select(uri => Describe(peer, uri))));

    private static GatewayStatus Describe(Peer peer, PeerUri uri) =>
        new("peers", peer.Class.ToString(), uri.Text.ToString(), GatewayStatus.StateOf(uri.Health))
        {
            Name = peer.Name.ToString(),
        };
}
