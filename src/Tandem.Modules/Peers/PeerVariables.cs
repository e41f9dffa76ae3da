namespace Tandem.Modules.Peers;

[Module("peers")]
internal static class PeerVariables
{
    /// <summary>
    /// The name of the peer that <c>from_peer</c>, <c>to_peer</c> or <c>next_peer</c> last found, or that an event is
    /// about. Null if the last of them found none.
    /// </summary>
    [Variable("peer(name)")]
    public static Value Name(Run run) => PeerChoice.Of(run)?.Peer?.Name ?? Value.Null;

    /// <summary>Its class.</summary>
    [Variable("peer(class)")]
    public static Value Class(Run run) => PeerChoice.Of(run)?.Peer?.Class ?? Value.Null;

    /// <summary>Its priority.</summary>
    [Variable("peer(priority)")]
    public static Value Priority(Run run) => PeerChoice.Of(run)?.Peer?.Priority ?? Value.Null;

    /// <summary>Its weight.</summary>
    [Variable("peer(weight)")]
    public static Value Weight(Run run) => PeerChoice.Of(run)?.Peer?.Weight ?? Value.Null;

    /// <summary>The one of its URIs that was found; null after <c>from_peer</c>.</summary>
    [Variable("peer(uri)")]
    public static Value Uri(Run run) => PeerChoice.Of(run)?.Uri?.Text ?? Value.Null;
}
