using System.Buffers.Binary;

namespace Tandem.Net;

/// <summary><c>sockaddr_in</c> and <c>sockaddr_in6</c>, but for the family, in which systems differ.</summary>
internal static class SocketAddresses
{
    public const int SizeV4 = 16;
    public const int SizeV6 = 28;

    private const int PortOffset = 2;
    private const int AddressOffsetV4 = 4;
    private const int AddressOffsetV6 = 8;

    public static Endpoint Read(ReadOnlySpan<byte> bytes, bool isV6)
    {
        var address = new IpAddress(isV6 ? bytes.Slice(AddressOffsetV6, 16) : bytes.Slice(AddressOffsetV4, 4));
        return new Endpoint(address, BinaryPrimitives.ReadUInt16BigEndian(bytes[PortOffset..]));
    }

    /// <returns>The size of the whole structure.</returns>
    public static int Write(Span<byte> bytes, in Endpoint endpoint)
    {
        bool isV6 = endpoint.Address.IsV6;
        int size = isV6 ? SizeV6 : SizeV4;
        bytes[PortOffset..size].Clear();
        BinaryPrimitives.WriteUInt16BigEndian(bytes[PortOffset..], endpoint.Port);
        endpoint.Address.WriteBytes(bytes[(isV6 ? AddressOffsetV6 : AddressOffsetV4)..]);
        return size;
    }
}
