using Tandem.Proxy.Gateways;

namespace Tandem.Modules.Peers;

/// <summary>A gateway or server that calls come from and go to.</summary>
/// <param name="priority">The lowest is tried first.</param>
internal sealed class Peer(Text name, Text @class, int priority, int weight) : IWeighted
{
    public Text Name => name;

    public Text Class => @class;

    public int Priority => priority;

    public int Weight => weight;

    /// <summary>Where it sends from. Set once, while its table is built.</summary>
    public PeerSource[] Sources { get; set; } = [];

    /// <summary>Where it receives, in the order in which they are tried. Set once, while its table is built.</summary>
    public PeerUri[] Uris { get; set; } = [];

    long IWeighted.Rank => priority;

    /// <param name="wanted">Null for any.</param>
    public bool IsOf(Text? wanted) => wanted is not { } one || CaselessText.Comparer.Equals(Class, one);

    /// <summary>The order that settles which of two peers a message belongs to.</summary>
    public static int Compare(Peer one, Peer other) => one.Priority != other.Priority
        ? one.Priority.CompareTo(other.Priority)
        : one.Name.Span.SequenceCompareTo(other.Name.Span);
}
