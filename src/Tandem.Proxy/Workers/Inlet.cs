namespace Tandem.Proxy;

/// <summary>The way by which bytes have come: a UDP socket, or else a connection.</summary>
internal readonly record struct Inlet(Endpoint Source, UdpSocket? Udp, SipConnection? Connection = null)
{
    public bool IsHttp(ReadOnlySpan<byte> data) => Connection is { WebSocket: null } && HttpHead.IsRequest(data);
}
