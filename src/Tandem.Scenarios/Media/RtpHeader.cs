using System.Buffers.Binary;

namespace Tandem.Scenarios.Media;

/// <summary>The fixed header of RFC 3550 5.1.</summary>
internal readonly record struct RtpHeader(byte PayloadType, ushort Sequence, uint Timestamp, uint Ssrc, bool IsMarked)
{
    public const int Length = 12;

    private const byte Version2 = 0x80;
    private const byte Marker = 0x80;

    public void WriteTo(Span<byte> packet)
    {
        packet[0] = Version2;
        packet[1] = (byte)(PayloadType | (IsMarked ? Marker : 0));
        BinaryPrimitives.WriteUInt16BigEndian(packet[2..], Sequence);
        BinaryPrimitives.WriteUInt32BigEndian(packet[4..], Timestamp);
        BinaryPrimitives.WriteUInt32BigEndian(packet[8..], Ssrc);
    }
}
