namespace Tandem.Net;

/// <summary>What a loop does with datagrams. The bytes are valid only during the call.</summary>
internal interface IDatagramHandler : IDatagramReceiver
{
    /// <summary>A datagram that a loop passed on with <see cref="EventLoop.TryHandOver"/>.</summary>
    void OnHandOver(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data);
}
