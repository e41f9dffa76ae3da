using System.Buffers.Binary;
using System.Security.Cryptography;

namespace Tandem.Scenarios.Tests;

/// <summary>
/// The samples, packets and captures that a case describes, and its summary of the packets that came.
/// </summary>
internal static class CaseMedia
{
    private const int RtpHeader = 12;

    public static bool IsRtp(byte[] data) => data.Length >= RtpHeader && data[0] >> 6 == 2;

    public static byte[] Audio(string name, int size, int period)
    {
        byte[] samples = [.. Enumerable.Range(0, size).Select(index => (byte)(index % period))];
        byte[] format = [.. Little(16), 6, 0, 1, 0, .. Little(8000), .. Little(8000), 1, 0, 8, 0];
        return name.EndsWith(".wav", StringComparison.Ordinal)
            ? [.. "RIFF"u8, .. Little(36 + size), .. "WAVEfmt "u8, .. format, .. "data"u8, .. Little(size), .. samples]
            : samples;
    }

    public static IEnumerable<(int Milliseconds, int Port, byte[] Data)> Packets(string text)
    {
        int clock = 0;
        int number = 0;
        foreach (string line in text.Split('\n'))
        {
            var given = line.Split(' ')
                .Select(pair => pair.Split('='))
                .ToDictionary(pair => pair[0], pair => int.Parse(pair[1], null));
            for (int count = 0; count < given["packets"]; count++, number++)
            {
                IEnumerable<byte> payload = Enumerable.Range(number, given["size"]).Select(
                    value => (byte)(value % 251));
                byte[] header =
                    [0x80, (byte)given["type"], .. Big(100 + number)[2..], .. Big(8 * clock), .. Big(0x7A4DE301)];
                yield return (clock, given.GetValueOrDefault("port", 4000), [.. header, .. payload]);
                clock += given.GetValueOrDefault("every", 20);
            }
        }
    }

    public static byte[] Capture(string text)
    {
        const int RawIp = 101;
        List<byte> file = [0xD4, 0xC3, 0xB2, 0xA1, 2, 0, 4, 0, .. new byte[8], .. Little(65_535), .. Little(RawIp)];
        foreach ((int clock, int port, byte[] data) in Packets(text))
        {
            byte[] udp = [.. Big(port + 1000)[2..], .. Big(port)[2..], .. Big(8 + data.Length)[2..], 0, 0, .. data];
            byte[] ip =
                [0x45, 0, .. Big(20 + udp.Length)[2..], 0, 0, 0, 0, 64, 17, 0, 0, 127, 0, 9, 1, 127, 0, 9, 2, .. udp];
            file.AddRange([.. Little(clock / 1000), .. Little(clock % 1000 * 1000)]);
            file.AddRange([.. Little(ip.Length), .. Little(ip.Length), .. ip]);
        }

        return [.. file];
    }

    /// <summary>A line for each run of packets with one source and one type.</summary>
    public static string Describe(List<Received> packets)
    {
        List<string> lines = [];
        for (int start = 0; start < packets.Count;)
        {
            (Net.Endpoint, int) KeyOf(Received packet) => (packet.Source, packet.Data[1] & 127);

            byte[][] run =
            [
                .. packets.Skip(start).TakeWhile(each => KeyOf(each) == KeyOf(packets[start])).Select(each => each.Data),
            ];
            string Steps(Func<byte[], byte[], long> step) => Distinct(run.Zip(run.Skip(1), step));

            string sequence = Steps((a, b) => (ushort)(Number(b, 0) - Number(a, 0)));
            string timestamp = Steps((a, b) => Number(b, 4) - Number(a, 4));
            string hash = Convert.ToHexStringLower(
                SHA256.HashData([.. run.SelectMany(data => data[RtpHeader..])]))[..12];
            lines.Add($"from {packets[start].Source} type {KeyOf(packets[start]).Item2}: {run.Length} packets of"
                + $" {Distinct(run.Select(data => (long)data.Length - RtpHeader))} bytes,"
                + $" sequence +{sequence}, timestamp +{timestamp},"
                + $" {run.DistinctBy(data => Number(data, 8)).Count()} SSRC, payload {hash}");
            start += run.Length;
        }

        return string.Join('\n', lines);
    }

    private static string Distinct(IEnumerable<long> values) =>
        string.Join('/', values.Distinct().Order().DefaultIfEmpty());

    private static uint Number(byte[] data, int at) => BinaryPrimitives.ReadUInt32BigEndian(data.AsSpan(at));

    private static byte[] Big(int value) => [(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value];

    private static byte[] Little(int value) => [.. Big(value).Reverse()];
}
