using System.Text;
using Tandem.Net;

namespace Tandem.Tests;

/// <summary>Writes IPv4 packets as a pcap file. In its texts, a character stands for a byte.</summary>
internal sealed class CaptureWriter
{
    public static readonly DateTimeOffset Start = new(2026, 3, 1, 9, 0, 0, TimeSpan.Zero);

    private readonly Dictionary<(Endpoint, Endpoint), uint> _sequences = [];

    /// <summary>They are written in the order of their times.</summary>
    public List<Packet> Packets { get; } = [];

    /// <summary>The time of the next packet.</summary>
    public TimeSpan Now { get; set; }

    public void Udp(Endpoint from, Endpoint to, string text) =>
        Add(from, to, 17, [.. Net16(8 + text.Length), 0, 0], text);

    /// <summary>Goes on from the last segment in that direction, and acknowledges all in the other.</summary>
    public void Tcp(Endpoint from, Endpoint to, string text, TcpControl control = TcpControl.Ack)
    {
        // Close to the top, so that the numbers wrap around.
        const uint First = uint.MaxValue - 100;
        uint sequence = _sequences.GetValueOrDefault((from, to), First);
        uint acknowledged = _sequences.GetValueOrDefault((to, from), First);
        _sequences[(from, to)] = sequence + (uint)text.Length + (control.HasFlag(TcpControl.Syn) ? 1u : 0);
        Add(from, to, 6, [.. Net32(sequence), .. Net32(acknowledged), 5 << 4, (byte)control, 255, 255, 0, 0, 0, 0], text);
    }

    public void Connect(Endpoint from, Endpoint to)
    {
        Tcp(from, to, "", TcpControl.Syn);
        Tcp(to, from, "", TcpControl.Syn | TcpControl.Ack);
    }

    public byte[] ToBytes()
    {
        using var file = new MemoryStream();
        using var writer = new BinaryWriter(file);
        Array.ForEach<uint>([0xA1B2C3D4, 0x00040002, 0, 0, 262_144, (uint)LinkType.Raw], writer.Write);
        foreach (Packet packet in Packets.OrderBy(packet => packet.At))
        {
            long microseconds = (long)(Start + packet.At - DateTimeOffset.UnixEpoch).TotalMicroseconds;
            int kept = Math.Min(packet.Bytes.Length, packet.Kept);
            (long seconds, long fraction) = Math.DivRem(microseconds, 1_000_000);
            Array.ForEach([(int)seconds, (int)fraction, kept, packet.Bytes.Length], writer.Write);
            writer.Write(packet.Bytes, 0, kept);
        }

        return file.ToArray();
    }

    private static byte[] Net16(int value) => [(byte)(value >> 8), (byte)value];

    private static byte[] Net32(uint value) => [.. Net16((int)(value >> 16)), .. Net16((int)value)];

    private void Add(Endpoint from, Endpoint to, byte protocol, byte[] header, string text)
    {
        byte[] payload = [.. Net16(from.Port), .. Net16(to.Port), .. header, .. Encoding.Latin1.GetBytes(text)];
        byte[] addresses = [.. from.Address.GetBytes(), .. to.Address.GetBytes()];
        byte[] ip = [0x45, 0, .. Net16(20 + payload.Length), 0, 0, 0, 0, 64, protocol, 0, 0, .. addresses];
        Packets.Add(new Packet(from, to, text, [.. ip, .. payload]) { At = Now });
    }

    public sealed record Packet(Endpoint From, Endpoint To, string Text, byte[] Bytes)
    {
        public TimeSpan At { get; set; }

        /// <summary>The bytes that the capture keeps of it.</summary>
        public int Kept { get; set; } = int.MaxValue;
    }
}
