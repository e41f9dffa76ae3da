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
        const int HeaderLength = 8;
        var fragments = new FragmentTable();
        foreach (CapturedFrame frame in ReadFrames(stream))
        {
            if (!IpPacket.TryParse(LinkLayer.FindIp(frame), out IpPacket packet)
                || packet.Protocol != IpPacket.Udp
                || (packet.IsFragment && !packet.IsCut && !fragments.TryJoin(ref packet, frame.Time))
                || packet.FragmentOffset > 0
                || packet.Payload.Length < HeaderLength)
            {
                continue;
            }

            ReadOnlySpan<byte> udp = packet.Payload.Span;
            var source = new Endpoint(packet.Source, BinaryPrimitives.ReadUInt16BigEndian(udp));
            var destination = new Endpoint(packet.Destination, BinaryPrimitives.ReadUInt16BigEndian(udp[2..]));
            int length = BinaryPrimitives.ReadUInt16BigEndian(udp[4..]);
            if (length >= HeaderLength)
            {
                ReadOnlyMemory<byte> payload = packet.Payload[HeaderLength..Math.Min(length, udp.Length)];
                yield return new(frame.Number, frame.Time, source, destination, payload, length - HeaderLength);
            }
        }
    }
}
