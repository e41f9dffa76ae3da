using System.Buffers.Binary;

namespace Tandem.Net;

/// <summary>Steps over what comes before IP in a frame.</summary>
internal static class LinkLayer
{
    private const ushort IPv4 = 0x0800;
    private const ushort IPv6 = 0x86DD;
    private const ushort Vlan = 0x8100;
    private const ushort ServiceVlan = 0x88A8;
    private const ushort OldServiceVlan = 0x9100;
    private const int VlanTag = 4;
    private const int LoopbackHeader = 4;

    /// <summary>The frame from its IP header on; empty if it carries something else.</summary>
    /// <exception cref="CaptureException">Its link type is not one of <see cref="LinkType"/>.</exception>
    public static ReadOnlyMemory<byte> FindIp(in CapturedFrame frame) => frame.Link switch
    {
        LinkType.Ethernet => AfterEtherType(frame.Data, typeAt: 12, headerLength: 14),
        LinkType.LinuxCooked => AfterEtherType(frame.Data, typeAt: 14, headerLength: 16),
        LinkType.LinuxCookedV2 => AfterEtherType(frame.Data, typeAt: 0, headerLength: 20),
        LinkType.Raw or LinkType.SystemRaw or LinkType.IPv4 or LinkType.IPv6 => frame.Data,

        // Each system numbers the address families in its own way, so IP's own version field decides.
        LinkType.Null or LinkType.Loop => frame.Data[Math.Min(LoopbackHeader, frame.Data.Length)..],
        _ => throw new CaptureException(
            $"packet {frame.Number} has link type {(int)frame.Link}, "
            + "which is not Ethernet, Linux cooked, raw IP or loopback"),
    };

    private static ReadOnlyMemory<byte> AfterEtherType(ReadOnlyMemory<byte> frame, int typeAt, int headerLength)
    {
        while (headerLength <= frame.Length)
        {
            ushort type = BinaryPrimitives.ReadUInt16BigEndian(frame.Span[typeAt..]);
            if (type is not (Vlan or ServiceVlan or OldServiceVlan))
            {
                return type is IPv4 or IPv6 ? frame[headerLength..] : default;
            }

            typeAt = headerLength + 2;
            headerLength += VlanTag;
        }

        return default;
    }
}
