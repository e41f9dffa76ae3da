using System.Buffers.Binary;
using System.Text;
using Tandem.Net;
using Tandem.Scenarios.Media;

namespace Tandem.Scenarios.Tests.Media;

/// <summary>A datagram that left the rig, at a virtual millisecond.</summary>
internal sealed record SentPacket(int At, Endpoint From, Endpoint To, byte[] Data)
{
    public int Type => Data[1] & 127;

    public bool IsMarked => Data[1] > 127;

    public int Sequence => BinaryPrimitives.ReadUInt16BigEndian(Data.AsSpan(2));

    public long Timestamp => BinaryPrimitives.ReadUInt32BigEndian(Data.AsSpan(4));

    public uint Ssrc => BinaryPrimitives.ReadUInt32BigEndian(Data.AsSpan(8));

    public byte[] Payload => Data[12..];

    public override string ToString() => $"{At} {From.Port}>{To.Port} {Encoding.ASCII.GetString(Data)}";
}

/// <summary>A media engine in memory, with a folder for its files.</summary>
internal sealed class MediaRig : IDisposable
{
    public const string Answer =
        "c=IN IP4 192.0.2.9|m=audio 7000 RTP/AVP 8|m=video 7100 RTP/AVP 96|m=image 7200 udptl t38";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-media-");
    private MediaEngine? _engine;

    public MediaRig()
    {
        Loops = Network.CreateLoops(3);
        Library = new MediaLibrary(8, PathOf);
        Network.OnError = error => Assert.Fail(error.ToString());
        Network.Sent += (from, to, data) => Sent.Add(new((int)Network.Elapsed.TotalMilliseconds, from, to, data));
    }

    public MemoryNetwork Network { get; } = new();

    /// <summary>The first is for media, and the others for calls.</summary>
    public IReadOnlyList<EventLoop> Loops { get; }

    /// <summary>May be changed until <see cref="Engine"/> is first used.</summary>
    public MediaOptions Options { get; set; } = new() { Address = IpAddress.Parse("192.0.2.1") };

    public MediaEngine Engine => _engine ??= MediaEngine.Open(Loops[0], Options, Warnings.Add);

    public MediaLibrary Library { get; }

    public List<SentPacket> Sent { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>A session description, from lines with bars between them.</summary>
    public static byte[] Sdp(string lines) => Encoding.ASCII.GetBytes($"v=0|{lines}|".Replace("|", "\r\n"));

    public static byte[] Samples(int count) => [.. Enumerable.Range(0, count).Select(index => (byte)(index % 251))];

    /// <summary>A little-endian pcap file of raw IPv4.</summary>
    public static byte[] Capture(params IEnumerable<(double Ms, int Port, string Text)> packets)
    {
        static byte[] Net16(int value) => [(byte)(value >> 8), (byte)value];
        static byte[] Words(params long[] words) =>
            [.. words.SelectMany(word => Enumerable.Range(0, 4).Select(index => (byte)(word >> (8 * index))))];

        List<byte> file = [.. Words(0xA1B2C3D4, 0x00040002, 0, 0, 65_535, 101)];
        foreach ((double ms, int port, string text) in packets)
        {
            byte[] udp = [1, 1, .. Net16(port), .. Net16(8 + text.Length), 0, 0, .. Encoding.ASCII.GetBytes(text)];
            byte[] ip = [0x45, 0, .. Net16(20 + udp.Length), 0, 0, 0, 0, 64, 17, .. new byte[10], .. udp];
            (long seconds, long microseconds) = Math.DivRem((long)(ms * 1000), 1_000_000);
            file.AddRange([.. Words(seconds, microseconds, ip.Length, ip.Length), .. ip]);
        }

        return [.. file];
    }

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    public void Write(string name, byte[] bytes) => File.WriteAllBytes(PathOf(name), bytes);

    /// <summary>A call that has received that description.</summary>
    public CallMedia Call(string answer = Answer, int loop = 1)
    {
        CallMedia call = Engine.NewCall(Loops[loop]);
        call.NoteReceived(Sdp(answer));
        return call;
    }

    public void Run(CallMedia call, string attribute, string value) => call.Run(Library.Get(attribute, value));

    public void Advance(int ms) => Network.Advance(TimeSpan.FromMilliseconds(ms));

    /// <summary>Binds a port as another program would.</summary>
    public void Occupy(ushort port) => Network.BindUdp(new Endpoint(Options.Address, port));

    public bool IsBound(ushort port) => Network.Udp.At(new Endpoint(Options.Address, port)).Any();

    public string[] Trace() => [.. Sent.Select(packet => packet.ToString())];

    public void Dispose() => _folder.Delete(recursive: true);
}
