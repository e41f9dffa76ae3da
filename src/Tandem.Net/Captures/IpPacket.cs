using System.Buffers.Binary;

namespace Tandem.Net;

/// <summary>An IPv4 or IPv6 packet of a capture. Checksums are not checked: network cards fill them in later.</summary>
internal readonly record struct IpPacket(
    IpAddress Source, IpAddress Destination, byte Protocol, ReadOnlyMemory<byte> Payload)
{
    public const byte Tcp = 6;
    public const byte Udp = 17;

    private const int V4Header = 20;
    private const int V6Header = 40;
    private const int ExtensionUnit = 8;
    private const byte HopByHop = 0;
    private const byte Routing = 43;
    private const byte Fragment = 44;
    private const byte DestinationOptions = 60;

    /// <summary>What the fragments of one datagram share.</summary>
    public uint Identification { get; init; }

    /// <summary>In bytes.</summary>
    public int FragmentOffset { get; init; }

    public bool HasMoreFragments { get; init; }

    /// <summary>Whether the capture kept only its beginning.</summary>
    public bool IsCut { get; init; }

    public bool IsFragment => HasMoreFragments || FragmentOffset > 0;

    public static bool TryParse(ReadOnlyMemory<byte> data, out IpPacket packet)
    {
        packet = default;
        return data.Length >= V4Header && (data.Span[0] >> 4) switch
        {
            4 => TryParseV4(data, out packet),
            6 => data.Length >= V6Header && TryParseV6(data, out packet),
            _ => false,
        };
    }

    private static bool TryParseV4(ReadOnlyMemory<byte> data, out IpPacket packet)
    {
        ReadOnlySpan<byte> bytes = data.Span;
        int start = (bytes[0] & 15) * 4;

        // A segment that the network card is still to split may have no length yet.
        int length = BinaryPrimitives.ReadUInt16BigEndian(bytes[2..]) is not 0 and var given ? given : bytes.Length;
        int end = Math.Min(length, bytes.Length);
        if (start < V4Header || start > end)
        {
            packet = default;
            return false;
        }

        int fragment = BinaryPrimitives.ReadUInt16BigEndian(bytes[6..]);
        packet = new IpPacket(new IpAddress(bytes[12..16]), new IpAddress(bytes[16..20]), bytes[9], data[start..end])
        {
            Identification = BinaryPrimitives.ReadUInt16BigEndian(bytes[4..]),
            FragmentOffset = (fragment & 0x1FFF) * 8,
            HasMoreFragments = (fragment & 0x2000) != 0,
            IsCut = end < length,
        };
        return true;
    }

    private static bool TryParseV6(ReadOnlyMemory<byte> data, out IpPacket packet)
    {
        ReadOnlySpan<byte> bytes = data.Span;
        int length = V6Header + BinaryPrimitives.ReadUInt16BigEndian(bytes[4..]);
        int end = Math.Min(length, bytes.Length);
        packet = new IpPacket(new IpAddress(bytes[8..24]), new IpAddress(bytes[24..40]), bytes[6], data[V6Header..end])
        {
            IsCut = end < length,
        };
        while (packet is { Protocol: HopByHop or Routing or Fragment or DestinationOptions, IsFragment: false })
        {
            ReadOnlySpan<byte> extension = packet.Payload.Span;
            bool isFragmentHeader = packet.Protocol == Fragment;
            int size = isFragmentHeader || extension.Length < 2 ? ExtensionUnit : (extension[1] + 1) * ExtensionUnit;
            if (size > extension.Length)
            {
                return false;
            }

            packet = packet with { Protocol = extension[0], Payload = packet.Payload[size..] };
            if (isFragmentHeader)
            {
                int fragment = BinaryPrimitives.ReadUInt16BigEndian(extension[2..]);
                packet = packet with
                {
                    Identification = BinaryPrimitives.ReadUInt32BigEndian(extension[4..]),
                    FragmentOffset = fragment & ~7,
                    HasMoreFragments = (fragment & 1) != 0,
                };
            }
        }

        return true;
    }
}
