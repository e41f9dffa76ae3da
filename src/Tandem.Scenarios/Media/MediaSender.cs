using Tandem.Net;

namespace Tandem.Scenarios.Media;

/// <summary>What the players share: the media loop, and the counts that it alone writes.</summary>
internal sealed class MediaSender(EventLoop loop)
{
    public EventLoop Loop => loop;

    public long Playing { get; set; }

    public long Packets { get; private set; }

    public long Bytes { get; private set; }

    public void Send(UdpSocket socket, in Endpoint destination, ReadOnlySpan<byte> packet)
    {
        if (loop.Send(socket, destination, packet))
        {
            Packets++;
            Bytes += packet.Length;
        }
    }
}
