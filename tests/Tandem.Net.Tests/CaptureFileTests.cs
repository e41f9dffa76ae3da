using System.Text;
using static Tandem.Net.Tests.CaptureBytes;

namespace Tandem.Net.Tests;

public sealed class CaptureFileTests
{
    private const int More = 0x2000;

    private static readonly CaptureBytes Little = new();
    private static readonly CaptureBytes Big = new(isBigEndian: true);

    [Theory]
    [InlineData(false, false, 1_234_560)]
    [InlineData(true, false, 1_234_560)]
    [InlineData(false, true, 1_234)]
    [InlineData(true, true, 1_234)]
    public void Pcap_reads_in_both_byte_orders_and_resolutions(bool isBigEndian, bool hasNanoseconds, long ticks)
    {
        var file = new CaptureBytes(isBigEndian);
        byte[] record = file.Record(IPv4(Udp("hello")), seconds: 3_000_000_000, fraction: 123_456);

        CapturedDatagram datagram = Assert.Single(Read([.. file.PcapHeader(LinkType.Raw, hasNanoseconds), .. record]));

        Assert.Equal(DateTimeOffset.FromUnixTimeSeconds(3_000_000_000).AddTicks(ticks), datagram.Time);
        Assert.Equal((1, From, To, "hello"), (datagram.Number, datagram.Source, datagram.Destination, Text(datagram)));
    }

    [Theory]
    [InlineData(1, "000000000000000000000000TYPE")]
    [InlineData(1, "00000000000000000000000081000064TYPE")]
    [InlineData(1, "00000000000000000000000088A8006481000065TYPE")]
    [InlineData(113, "0000030400060000000000000000TYPE")]
    [InlineData(276, "TYPE000000000001030400060000000000000000")]
    [InlineData(0, "02000000")]
    [InlineData(108, "00000002")]
    [InlineData(101, "")]
    [InlineData(12, "")]
    public void Each_link_type_carries_both_versions_of_IP_and_may_pad_them(int link, string header)
    {
        byte[] v4 = [.. Convert.FromHexString(header.Replace("TYPE", "0800")), .. IPv4(Udp("four")), 0, 0, 0];
        byte[] v6 = [.. Convert.FromHexString(header.Replace("TYPE", "86DD")), .. IPv6(Udp("six")), 0, 0, 0];

        List<CapturedDatagram> read = Read(Little.Pcap((LinkType)link, v4, v6));

        Assert.Equal(["four", "six"], read.Select(Text));
        Assert.Equal([(From, To), (FromV6, ToV6)], read.Select(each => (each.Source, each.Destination)));
    }

    [Fact]
    public void Other_packets_are_passed_over_but_keep_their_numbers()
    {
        byte[] arp = [.. new byte[12], 8, 6, .. IPv4(Udp("not IP"))];
        byte[] tcp = [.. new byte[12], 8, 0, .. IPv4(Udp("not UDP"), protocol: 6)];
        byte[] udp = [.. new byte[12], 8, 0, .. IPv4(Udp("UDP"))];

        CapturedDatagram datagram = Assert.Single(Read(Little.Pcap(LinkType.Ethernet, arp, tcp, [], udp)));

        Assert.Equal((4, "UDP"), (datagram.Number, Text(datagram)));
    }

    [Fact]
    public void Options_and_extension_headers_are_stepped_over()
    {
        byte[] withOptions = IPv4([1, 1, 1, 1, .. Udp("four")]);
        withOptions[0] = 0x46;
        byte[] withExtensions = IPv6([60, 0, .. new byte[6], 17, 1, .. new byte[14], .. Udp("six")], next: 0);

        Assert.Equal(["four", "six"], Read(Little.Pcap(LinkType.Raw, withOptions, withExtensions)).Select(Text));
    }

    [Fact]
    public void Pcapng_has_a_byte_order_for_each_section_and_a_clock_for_each_interface()
    {
        byte[] ip = IPv4(Udp("a"));
        byte[] file =
        [
            .. Little.Section(),
            .. Little.Interface(LinkType.Raw),
            .. Little.Interface(LinkType.Null, [.. Little.Option(2, 1, 2, 3), .. Little.Option(9, 9)]),
            .. Little.Block(5, new byte[12]),
            .. Little.Packet(ip, source: 0, time: 1_500_000),
            .. Little.Packet([2, 0, 0, 0, .. ip], source: 1, time: 7_250_000_000),
            .. Big.Section(),
            .. Big.Interface(LinkType.IPv4, [.. Big.Option(9, 0x82), .. Big.Option(14, Big.Number(100, 8))]),
            .. Big.Packet(ip, time: 5),
            .. Big.Block(3, [.. Big.Number(ip.Length, 4), .. ip]),
        ];

        List<CapturedDatagram> read = Read(file);

        Assert.Equal([1500, 7250, 101_250, 101_250], read.Select(each => each.Time.ToUnixTimeMilliseconds()));
        Assert.All(read, each => Assert.Equal("a", Text(each)));
    }

    [Fact]
    public void Fragments_are_joined_in_any_order_and_despite_repeats()
    {
        byte[] udp = Udp("a datagram in three parts");
        byte[] first = IPv4(udp[..16], id: 7, fragment: More);
        byte[] second = IPv4(udp[16..24], id: 7, fragment: More | 2);
        byte[] last = IPv4(udp[24..], id: 7, fragment: 3);
        byte[] stranger = IPv4(new byte[8], id: 8, fragment: More | 2);
        byte[] firstV6 = IPv6([17, 0, 0, 1, 0, 0, 0, 7, .. udp[..16]], next: 44);
        byte[] lastV6 = IPv6([17, 0, 0, 16, 0, 0, 0, 7, .. udp[16..]], next: 44);

        var read = Read(Little.Pcap(LinkType.Raw, last, first, lastV6, first, stranger, second, firstV6));

        Assert.Equal([6, 7], read.Select(each => each.Number));
        Assert.All(read, each => Assert.Equal("a datagram in three parts", Text(each)));
    }

    [Theory]
    [InlineData(30, FragmentTable.MaxPending - 1, 1)]
    [InlineData(31, 0, 0)]
    [InlineData(0, FragmentTable.MaxPending, 0)]
    public void A_fragment_waits_only_so_long_and_among_so_many(int seconds, int others, int joined)
    {
        byte[] udp = Udp("two parts");
        byte[][] firsts = [.. Enumerable.Range(0, others + 1).Select(id => IPv4(udp[..8], id: id, fragment: More))];
        byte[] last = Little.Record(IPv4(udp[8..], id: 0, fragment: 1), seconds);

        Assert.Equal(joined, Read([.. Little.Pcap(LinkType.Raw, firsts), .. last]).Count);
    }

    [Fact]
    public void A_datagram_that_the_snap_length_cut_says_so()
    {
        CapturedDatagram datagram = Assert.Single(Read(Little.Pcap(LinkType.Raw, IPv4(Udp("abcdef"))[..^4])));

        Assert.Equal((true, 6, "ab"), (datagram.IsCut, datagram.Length, Text(datagram)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_file_that_ends_inside_a_packet_gives_those_before_it_and_then_the_place(bool isPcapng)
    {
        byte[] packet = isPcapng ? Little.Packet(IPv4(Udp("a"))) : Little.Record(IPv4(Udp("a")));
        byte[] head = isPcapng ? [.. Little.Section(), .. Little.Interface(LinkType.Raw)] : Little.Pcap(LinkType.Raw);
        for (int kept = 1; kept < packet.Length; kept++)
        {
            byte[] file = [.. head, .. packet, .. packet, .. packet[..kept]];

            Assert.Equal(2, CaptureFile.ReadDatagrams(new MemoryStream(file)).Take(2).Count());
            Assert.Equal($"it is cut short at byte {file.Length}, after 2 whole packets", Refusal(file));
        }
    }

    [Fact]
    public void A_file_that_cannot_be_read_gives_the_cause()
    {
        byte[] section = Little.Section();
        byte[] described = [.. section, .. Little.Interface(LinkType.Raw)];

        Assert.Equal("it is neither a pcap nor a pcapng file", Refusal([]));
        Assert.Equal("it is neither a pcap nor a pcapng file", Refusal([.. "INVITE sip:bob"u8]));
        Assert.Contains("packet 1 has link type 127", Refusal(Little.Pcap((LinkType)127, new byte[40])));
        Assert.Contains("claims 4294967295 bytes", Refusal([.. Little.Pcap(LinkType.Raw), .. Ones(16)]));
        Assert.Contains("interface 1, which is not", Refusal([.. described, .. Little.Packet([], source: 1)]));
        Assert.Contains("years 1 to 9999", Refusal([.. described, .. Little.Packet([], time: -1)]));
        Assert.Contains("shorter than what it holds", Refusal([.. described, .. Little.Block(6, new byte[4])]));
        Assert.Contains("two lengths differ", Refusal([.. section[..^4], .. Ones(4)]));
        Assert.Contains("too fine", Refusal([.. section, .. Little.Interface(LinkType.Raw, Little.Option(9, 20))]));
    }

    [Fact]
    public void Damage_anywhere_is_read_or_refused_and_never_a_crash()
    {
        byte[] udp = Udp("a datagram in parts");
        byte[][] frames =
        [
            [.. new byte[12], 0x81, 0, 0, 1, 8, 0, .. IPv4(udp[..16], fragment: More)],
            [.. new byte[12], 8, 0, .. IPv4(udp[16..], fragment: 2)],
            [.. new byte[12], 0x86, 0xDD, .. IPv6([44, .. new byte[7], 17, .. new byte[7], .. udp], next: 0)],
        ];
        byte[] head = [.. Big.Section(), .. Big.Interface(LinkType.Ethernet, Big.Option(9, 6))];
        byte[] pcapng = [.. head, .. frames.SelectMany(frame => Big.Packet(frame))];
        byte[][] files = [Little.Pcap(LinkType.Ethernet, frames), pcapng];
        var random = new Random(1);
        int refused = 0;
        for (int round = 0; round < 5000; round++)
        {
            byte[] file = [.. files[round % 2]];
            for (int changes = random.Next(1, 4); changes > 0; changes--)
            {
                file[random.Next(file.Length)] = (byte)random.Next(random.Next(2) == 0 ? 8 : 256);
            }

            Exception? error = Record.Exception(() => Read(file));
            Assert.True(error is null or CaptureException, $"round {round}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 500, 4500);
    }

    private static List<CapturedDatagram> Read(byte[] file) => [.. CaptureFile.ReadDatagrams(new MemoryStream(file))];

    private static string Refusal(byte[] file) => Assert.Throws<CaptureException>(() => Read(file)).Message;

    private static string Text(CapturedDatagram datagram) => Encoding.ASCII.GetString(datagram.Payload.Span);

    private static IEnumerable<byte> Ones(int count) => Enumerable.Repeat(byte.MaxValue, count);
}
