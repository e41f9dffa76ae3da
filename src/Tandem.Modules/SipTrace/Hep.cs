using System.Buffers.Binary;

namespace Tandem.Modules.SipTrace;

/// <summary>Writes the packets of Homer's encapsulation protocol, in its three versions.</summary>
/// <param name="AuthKey">Only version 3 has a place for it.</param>
internal sealed record Hep(int Version, uint CaptureId, Text AuthKey)
{
    public const byte Sip = 1;
    public const byte Log = 100;

    private const int ChunkHeaderLength = 6;

    private enum Chunk : ushort
    {
        Family = 1,
        Protocol = 2,
        SourceV4 = 3,
        DestinationV4 = 4,
        SourceV6 = 5,
        DestinationV6 = 6,
        SourcePort = 7,
        DestinationPort = 8,
        Seconds = 9,
        Microseconds = 10,
        PayloadType = 11,
        CaptureId = 12,
        AuthKey = 14,
        Payload = 15,
        Correlation = 17,
    }

    /// <summary>False if the two ends are of different families, or the packet would be too long.</summary>
    public bool TryWrite(in Capture capture, byte type, ReadOnlySpan<byte> payload, Text correlation, MessageWriter writer)
    {
        writer.Clear();
        if (capture.From.Address.Address.IsV6 != capture.To.Address.Address.IsV6)
        {
            return false;
        }

        if (Version == 3 || type != Sip)
        {
            WriteChunks(capture, type, payload, correlation, writer);
        }
        else
        {
            WriteFixed(capture, payload, writer);
        }

        return writer.Length <= ushort.MaxValue;
    }

    // Linux's numbers, whatever the system.
    private static byte FamilyOf(in Capture capture) => capture.From.Address.Address.IsV6 ? (byte)10 : (byte)2;

    // As collectors expect, 22 stands for TLS and WebSocket.
    private static byte ProtocolOf(in Capture capture) => capture.From.Transport switch
    {
        Transport.Udp => 17,
        Transport.Tcp => 6,
        Transport.Sctp => 132,
        _ => 22,
    };

    private static void WriteNumber(long number, int length, MessageWriter writer)
    {
        for (int shift = 8 * (length - 1); shift >= 0; shift -= 8)
        {
            writer.Write((byte)(number >> shift));
        }
    }

    private static void WriteAddress(IpAddress address, MessageWriter writer) =>
        writer.Advance(address.WriteBytes(writer.GetSpan(address.ByteCount)));

    private static void Begin(Chunk chunk, int length, MessageWriter writer)
    {
        // The vendor, which is 0, and the type.
        WriteNumber((long)chunk, 4, writer);
        WriteNumber(ChunkHeaderLength + length, 2, writer);
    }

    private static void Write(Chunk chunk, long number, int length, MessageWriter writer)
    {
        Begin(chunk, length, writer);
        WriteNumber(number, length, writer);
    }

    private static void Write(Chunk chunk, IpAddress address, MessageWriter writer)
    {
        Begin(chunk, address.ByteCount, writer);
        WriteAddress(address, writer);
    }

    private static void WriteIfAny(Chunk chunk, ReadOnlySpan<byte> bytes, MessageWriter writer)
    {
        if (!bytes.IsEmpty)
        {
            Begin(chunk, bytes.Length, writer);
            writer.Write(bytes);
        }
    }

    private void WriteFixed(in Capture capture, ReadOnlySpan<byte> payload, MessageWriter writer)
    {
        (Endpoint from, Endpoint to) = (capture.From.Address, capture.To.Address);
        writer.Write([(byte)Version, (byte)(8 + (2 * from.Address.ByteCount)), FamilyOf(capture), ProtocolOf(capture)]);
        WriteNumber(from.Port, 2, writer);
        WriteNumber(to.Port, 2, writer);
        WriteAddress(from.Address, writer);
        WriteAddress(to.Address, writer);
        if (Version == 2)
        {
            // Unlike the rest, these are little-endian, and the id is padded to four bytes.
            Span<byte> time = stackalloc byte[12];
            BinaryPrimitives.WriteUInt32LittleEndian(time, (uint)capture.Seconds);
            BinaryPrimitives.WriteInt32LittleEndian(time[4..], capture.Microseconds);
            BinaryPrimitives.WriteUInt32LittleEndian(time[8..], (ushort)CaptureId);
            writer.Write(time);
        }

        writer.Write(payload);
    }

    private void WriteChunks(
        in Capture capture, byte type, ReadOnlySpan<byte> payload, Text correlation, MessageWriter writer)
    {
        (Endpoint from, Endpoint to) = (capture.From.Address, capture.To.Address);
        writer.Write("HEP3\0\0"u8);
        Write(Chunk.Family, FamilyOf(capture), 1, writer);
        Write(Chunk.Protocol, ProtocolOf(capture), 1, writer);
        Write(from.Address.IsV6 ? Chunk.SourceV6 : Chunk.SourceV4, from.Address, writer);
        Write(to.Address.IsV6 ? Chunk.DestinationV6 : Chunk.DestinationV4, to.Address, writer);
        Write(Chunk.SourcePort, from.Port, 2, writer);
        Write(Chunk.DestinationPort, to.Port, 2, writer);
        Write(Chunk.Seconds, capture.Seconds, 4, writer);
        Write(Chunk.Microseconds, capture.Microseconds, 4, writer);
        Write(Chunk.PayloadType, type, 1, writer);
        Write(Chunk.CaptureId, CaptureId, 4, writer);
        WriteIfAny(Chunk.Correlation, correlation.Span, writer);
        WriteIfAny(Chunk.AuthKey, AuthKey.Span, writer);
        WriteIfAny(Chunk.Payload, payload, writer);
        writer.Replace(new Extent(4, 2), [(byte)(writer.Length >> 8), (byte)writer.Length]);
    }
}
