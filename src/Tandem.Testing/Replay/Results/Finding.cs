using Tandem.Net;

namespace Tandem.Testing.Replay;

internal enum DifferenceKind
{
    /// <summary>Both send it to the same place, with other bytes.</summary>
    Content,
    Destination,
    Socket,

    /// <summary>A timer sends it at another time.</summary>
    Timing,

    /// <summary>Tandem sends another message in its place.</summary>
    Replaced,
    Missing,
    Extra,

    /// <summary>Over many calls, gateways get other shares.</summary>
    Shares,
}

/// <summary>Why a difference proves nothing about the config.</summary>
internal enum Doubt
{
    None,

    /// <summary>It depends on registrations that were made before the capture.</summary>
    Registrations,

    /// <summary>It depends on when each server noticed that a gateway was down, or up again.</summary>
    GatewayHealth,

    /// <summary>A packet of the transaction is not in the capture, or not whole.</summary>
    LostPacket,

    /// <summary>One leg is TLS or WebSocket.</summary>
    UnreadableLeg,

    /// <summary>Two things happened together, and Kamailio's processes may take them in either order.</summary>
    Race,
}

/// <summary>One difference, as it was found. Nothing in it is masked yet.</summary>
/// <param name="Summary">What all differences of its sort have in common.</param>
internal sealed record Finding(DifferenceKind Kind, string Summary, long Packet, DateTimeOffset Time)
{
    public string CallId { get; init; } = "";

    /// <summary>What Kamailio did after <c>- </c>, and what Tandem would after <c>+ </c>.</summary>
    public IReadOnlyList<string> Lines { get; init; } = [];

    public IReadOnlyList<Culprit> Culprits { get; init; } = [];

    /// <summary>The conditions that the script met on its way, with <c>yes</c> or <c>no</c> as their part.</summary>
    public IReadOnlyList<Culprit> Conditions { get; init; } = [];

    public IReadOnlyList<string> Secrets { get; init; } = [];

    public Doubt Doubt { get; init; }

    /// <summary>Whether it is about an ACK, a CANCEL or a 100, which only follow what their request does.</summary>
    public bool IsSecondary { get; init; }

    /// <summary>Whether a request would have another Request-URI.</summary>
    public bool ChangesUri { get; init; }

    /// <summary>Where its messages go.</summary>
    public IReadOnlyList<Endpoint> Destinations { get; init; } = [];

    /// <summary>Whether the two servers go different ways from here on.</summary>
    public bool Diverges => Kind is not (DifferenceKind.Content or DifferenceKind.Socket);

    public int Size => 512 + (64 * Conditions.Count) + Lines.Sum(line => 2 * line.Length);
}
