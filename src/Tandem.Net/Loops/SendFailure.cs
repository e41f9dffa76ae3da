namespace Tandem.Net;

/// <summary>A datagram that <see cref="EventLoop.Send"/> took and the system then refused.</summary>
internal sealed record SendFailure(UdpSocket Socket, Endpoint Destination, byte[] Data, string Reason);
