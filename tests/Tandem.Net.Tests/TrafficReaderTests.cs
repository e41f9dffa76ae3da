using System.IO.Compression;
using System.Text;
using Tandem.Tests;

namespace Tandem.Net.Tests;

/// <summary>The SIP messages of captured connections, and the answers of name servers.</summary>
public sealed class TrafficReaderTests
{
    private static readonly Endpoint Phone = Endpoint.Parse("192.0.2.1:40000");
    private static readonly Endpoint Proxy = Endpoint.Parse("192.0.2.2:5060");

    private readonly CaptureWriter _capture = new();

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_stream_gives_its_messages_however_it_is_cut_repeated_and_shuffled(int seed)
    {
        var random = new Random(seed);
        string[] messages = [.. Enumerable.Range(0, 30).Select(Message)];
        _capture.Connect(Phone, Proxy);
        for (string rest = string.Concat(messages); rest is not "";)
        {
            int length = Math.Min(rest.Length, random.Next(1, 150));
            _capture.Tcp(Phone, Proxy, rest[..length]);
            rest = rest[length..];
        }

        _capture.Packets.AddRange(
            [.. _capture.Packets.Skip(2).Where(_ => random.Next(4) == 0).Select(packet => packet with { })]);
        _capture.Packets.Skip(2).ToList().ForEach(packet => packet.At = TimeSpan.FromMilliseconds(random.Next(1, 1000)));

        Assert.Equal(["Connecting", "Accepted", .. messages], Read());
    }

    [Fact]
    public void A_hole_that_the_peer_has_acknowledged_loses_only_the_message_in_it()
    {
        _capture.Tcp(Phone, Proxy, Message(1) + Message(2)[..20]);
        _capture.Tcp(Phone, Proxy, Message(2)[20..30]);
        _capture.Tcp(Phone, Proxy, Message(2)[30..] + "\r\n" + Message(3));
        _capture.Tcp(Proxy, Phone, Message(4));
        _capture.Packets.RemoveAt(1);

        Assert.Equal([Message(1), "Unreadable", Message(3), Message(4)], Read());
    }

    [Fact]
    public void A_hole_is_given_up_when_too_much_waits_behind_it()
    {
        for (int number = 0; number < TcpFlow.MaxEarly + 3; number++)
        {
            _capture.Tcp(Phone, Proxy, Message(number));
        }

        _capture.Udp(Phone, Proxy, "last");
        _capture.Packets.RemoveAt(1);

        Assert.Equal(
            [Message(0), "Unreadable", .. Enumerable.Range(2, TcpFlow.MaxEarly + 1).Select(Message), "last"], Read());
    }

    [Theory]
    [InlineData("\x16\x03\x01\x02\0hello", "Encrypted")]
    [InlineData("GET /ws HTTP/1.1\r\nUpgrade: websocket\r\n\r\n", "Unreadable")]
    public void A_stream_that_is_not_sip_is_said_to_be_so_once(string start, string wanted)
    {
        _capture.Tcp(Phone, Proxy, start);
        _capture.Tcp(Phone, Proxy, "\x81\x05more\n");
        _capture.Tcp(Phone, Proxy, "", TcpControl.Fin);

        Assert.Equal([wanted, "Closed"], Read());
    }

    [Fact]
    public void A_packed_capture_reads_the_same_and_a_damaged_one_says_so()
    {
        _capture.Udp(Phone, Proxy, Message(1));
        using var packed = new MemoryStream();
        using (var packer = new GZipStream(packed, CompressionLevel.Fastest))
        {
            packer.Write(_capture.ToBytes());
        }

        Assert.Equal([Message(1)], Read(packed.ToArray()));
        Assert.Contains(
            "cannot be unpacked", Assert.Throws<CaptureException>(() => Read([0x1f, 0x8b, 9, 9, 9, 9, 9])).Message);
    }

    [Fact]
    public void An_answer_gives_the_records_of_an_alias_under_the_name_that_was_asked_for()
    {
        const string Question = "\0\u0001\x81\x80\0\u0001\0\u0002\0\0\0\0\u0003SIP\u0004test\0\0\u0001\0\u0001";
        const string Alias = "\xc0\f\0\u0005\0\u0001\0\0\0\t\0\u0005\u0002gw\xc0\u0010";
        const string Address = "\xc0\x26\0\u0001\0\u0001\0\0\0\t\0\u0004\n\0\0\a";
        byte[] answer = Encoding.Latin1.GetBytes(Question + Alias + Address);

        Assert.Equal([new AddressRecord("sip.test", null, false, IpAddress.Parse("10.0.0.7"))], CapturedDns.Read(answer));
        Assert.Equal(
            [new AddressRecord("sip.test", null, false, null)], CapturedDns.Read(answer.AsSpan(0, Question.Length)));
        Assert.Empty(CapturedDns.Read(Encoding.Latin1.GetBytes(Question[..12] + "\xc0\f\0\u0001\0\u0001")));
    }

    private static string Message(int number) =>
        $"MESSAGE sip:bob@example.test SIP/2.0\r\nCSeq: {number} MESSAGE\r\nContent-Length: 5\r\n\r\nhello";

    private static string[] Read(byte[] file)
    {
        using var source = new CaptureSource(new MemoryStream(file));
        return [.. new TrafficReader().Read(source.Unpack())
            .Select(each => each.Kind == WireEventKind.Data ? Encoding.Latin1.GetString(each.Bytes.Span) : $"{each.Kind}")];
    }

    private string[] Read() => Read(_capture.ToBytes());
}
