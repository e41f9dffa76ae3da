using System.Buffers.Binary;

namespace Tandem.Net;

[Flags]
internal enum TcpControl
{
    None = 0,
    Fin = 1,
    Syn = 2,
    Reset = 4,
    Ack = 16,
}

/// <summary>A TCP segment of a capture (RFC 9293 3.1).</summary>
internal readonly record struct TcpSegment(
    Endpoint Source, Endpoint Destination, uint Sequence, uint Acknowledged, TcpControl Control, ReadOnlyMemory<byte> Data)
{
    private const int LeastHeader = 20;

    public static bool TryParse(in IpPacket packet, out TcpSegment segment)
    {
        ReadOnlySpan<byte> bytes = packet.Payload.Span;
        int start = bytes.Length < LeastHeader ? 0 : (bytes[12] >> 4) * 4;
        if (start < LeastHeader || start > bytes.Length)
        {
            segment = default;
            return false;
        }

        segment = new TcpSegment(
            new Endpoint(packet.Source, BinaryPrimitives.ReadUInt16BigEndian(bytes)),
            new Endpoint(packet.Destination, BinaryPrimitives.ReadUInt16BigEndian(bytes[2..])),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[8..]),
            (TcpControl)bytes[13],
            packet.Payload[start..]);
        return true;
    }

    public bool Has(TcpControl control) => (Control & control) != 0;
}
