using System.Buffers.Binary;

namespace Tandem.Net;

/// <summary>
/// Reads pcap and pcapng as it goes, from a stream that need not seek. What it returns stays valid. A fault is a
/// <see cref="CaptureException"/>, thrown after all that came before it has been returned.
/// </summary>
internal static class CaptureFile
{
    public static IEnumerable<CapturedFrame> ReadFrames(Stream stream)
    {
        var input = new CaptureInput(stream);
        uint magic = BinaryPrimitives.ReadUInt32LittleEndian(input.ReadUpTo(sizeof(uint)));
        IEnumerable<CapturedFrame> frames = magic switch
        {
            PcapngReader.SectionHeader => new PcapngReader(input).ReadFrames(),
            _ when PcapReader.Recognizes(magic) => PcapReader.ReadFrames(input, magic),
            _ => throw new CaptureException("it is neither a pcap nor a pcapng file"),
        };
        foreach (CapturedFrame frame in frames)
        {
            yield return frame;
        }
    }

    /// <summary>The UDP datagrams, with fragments joined. Other packets are passed over.</summary>
    public static IEnumerable<CapturedDatagram> ReadDatagrams(Stream stream)
    {
        var fragments = new FragmentTable();
        foreach (CapturedFrame frame in ReadFrames(stream))
        {
            if (TryFindPacket(frame, fragments, out IpPacket packet) && DatagramOf(frame, packet) is { } datagram)
            {
                yield return datagram;
            }
        }
    }

    /// <summary>The packet that a frame holds or completes. If its fragments are cut, it is their first.</summary>
    public static bool TryFindPacket(in CapturedFrame frame, FragmentTable fragments, out IpPacket packet) =>
        IpPacket.TryParse(LinkLayer.FindIp(frame), out packet)
        && packet.Protocol is IpPacket.Udp or IpPacket.Tcp
        && (!packet.IsFragment || packet.IsCut || fragments.TryJoin(ref packet, frame.Time))
        && packet.FragmentOffset == 0;

    /// <summary>Null if the packet is not UDP.</summary>
    public static CapturedDatagram? DatagramOf(in CapturedFrame frame, in IpPacket packet)
    {
        const int HeaderLength = 8;
        ReadOnlySpan<byte> udp = packet.Payload.Span;
        int length = udp.Length < HeaderLength ? 0 : BinaryPrimitives.ReadUInt16BigEndian(udp[4..]);
        if (packet.Protocol != IpPacket.Udp || length < HeaderLength)
        {
            return null;
        }

        var source = new Endpoint(packet.Source, BinaryPrimitives.ReadUInt16BigEndian(udp));
        var destination = new Endpoint(packet.Destination, BinaryPrimitives.ReadUInt16BigEndian(udp[2..]));
        ReadOnlyMemory<byte> payload = packet.Payload[HeaderLength..Math.Min(length, udp.Length)];
        return new(frame.Number, frame.Time, source, destination, payload, length - HeaderLength);
    }
}
