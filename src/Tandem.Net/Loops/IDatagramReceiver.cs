namespace Tandem.Net;

/// <summary>Takes a socket's datagrams, on the loop that reads it. The bytes are valid only during the call.</summary>
internal interface IDatagramReceiver
{
    void OnDatagram(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data);
}
