using Tandem.Sip;

namespace Tandem.Net;

internal enum WireEventKind
{
    /// <summary>A datagram, or a whole message or keep-alive of a SIP connection.</summary>
    Data,

    /// <summary>A datagram of which the capture kept only the beginning.</summary>
    Cut,

    /// <summary>The source asks for a connection.</summary>
    Connecting,

    /// <summary>The source accepts one.</summary>
    Accepted,

    /// <summary>The source ends one, or refuses it.</summary>
    Closed,

    /// <summary>Bytes of a connection are passed over: some were not captured, or they are not SIP.</summary>
    Unreadable,

    /// <summary>The connection carries TLS. This is said once for each direction.</summary>
    Encrypted,
}

/// <summary>One thing that passed between two endpoints of a capture.</summary>
/// <param name="Number">That of the packet which completed it.</param>
internal sealed record WireEvent(
    long Number,
    DateTimeOffset Time,
    WireEventKind Kind,
    Transport Transport,
    Endpoint Source,
    Endpoint Destination,
    ReadOnlyMemory<byte> Bytes = default);
