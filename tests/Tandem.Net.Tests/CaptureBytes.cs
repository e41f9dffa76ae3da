using System.Text;

namespace Tandem.Net.Tests;

/// <summary>Builds capture files in one byte order, and the packets in them.</summary>
internal sealed class CaptureBytes(bool isBigEndian = false)
{
    public static Endpoint From { get; } = Endpoint.Parse("192.0.2.1:5000");

    public static Endpoint To { get; } = Endpoint.Parse("192.0.2.2:4000");

    public static Endpoint FromV6 { get; } = Endpoint.Parse("[2001:db8::1]:5000");

    public static Endpoint ToV6 { get; } = Endpoint.Parse("[2001:db8::2]:4000");

    public static byte[] Udp(string text) =>
        [.. Net16(From.Port), .. Net16(To.Port), .. Net16(8 + text.Length), 0, 0, .. Encoding.ASCII.GetBytes(text)];

    /// <param name="fragment">The flags, and the offset in eights of bytes.</param>
    public static byte[] IPv4(byte[] payload, byte protocol = 17, int id = 0, int fragment = 0) =>
    [
        0x45, 0, .. Net16(20 + payload.Length), .. Net16(id), .. Net16(fragment), 64, protocol, 0, 0,
        .. From.Address.GetBytes(), .. To.Address.GetBytes(), .. payload,
    ];

    public static byte[] IPv6(byte[] payload, byte next = 17) =>
    [
        0x60, 0, 0, 0, .. Net16(payload.Length), next, 64,
        .. FromV6.Address.GetBytes(), .. ToV6.Address.GetBytes(), .. payload,
    ];

    public static byte[] Net16(int value) => [(byte)(value >> 8), (byte)value];

    public byte[] Number(long value, int size)
    {
        IEnumerable<byte> bytes = Enumerable.Range(0, size).Select(index => (byte)(value >> (8 * index)));
        return [.. isBigEndian ? bytes.Reverse() : bytes];
    }

    public byte[] PcapHeader(LinkType link, bool hasNanoseconds = false) =>
    [
        .. Number(hasNanoseconds ? 0xA1B23C4D : 0xA1B2C3D4, 4), .. Number(2, 2), .. Number(4, 2), .. new byte[8],
        .. Number(65_535, 4), .. Number((int)link, 4),
    ];

    public byte[] Record(byte[] frame, long seconds = 0, long fraction = 0) =>
        [.. Number(seconds, 4), .. Number(fraction, 4), .. WithLengths(frame)];

    public byte[] Pcap(LinkType link, params byte[][] frames) =>
        [.. PcapHeader(link), .. frames.SelectMany(frame => Record(frame))];

    public byte[] Block(uint type, byte[] body)
    {
        byte[] length = Number(12 + Pad(body).Length, 4);
        return [.. Number(type, 4), .. length, .. Pad(body), .. length];
    }

    public byte[] Section() => Block(0x0A0D0D0A, [.. Number(0x1A2B3C4D, 4), .. Number(1, 2), 0, 0, .. Number(-1, 8)]);

    public byte[] Option(int code, params byte[] value) =>
        [.. Number(code, 2), .. Number(value.Length, 2), .. Pad(value)];

    public byte[] Interface(LinkType link, params byte[] options) =>
        Block(1, [.. Number((int)link, 2), 0, 0, .. Number(0, 4), .. options]);

    public byte[] Packet(byte[] frame, int source = 0, long time = 0) =>
        Block(6, [.. Number(source, 4), .. Number(time >> 32, 4), .. Number(time, 4), .. WithLengths(frame)]);

    private static byte[] Pad(byte[] bytes) => [.. bytes, .. new byte[-bytes.Length & 3]];

    private byte[] WithLengths(byte[] frame) => [.. Number(frame.Length, 4), .. Number(frame.Length, 4), .. frame];
}
