using CsCheck;
using Tandem.Modules.Ctl;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

public sealed class BinrpcTests
{
    private const string Seed = "0000000000001";

    private static readonly Gen<RpcValue> Values = Gen.Recursive<RpcValue>((depth, inner) => depth > 3
        ? Gen.Int.Select(number => (RpcValue)number)
        : Gen.OneOf(
            Gen.Int.Select(number => (RpcValue)number),
            Gen.String[Gen.Char[' ', 'ÿ'], 0, 300].Select(text => (RpcValue)text),
            Gen.Select(Gen.String[Gen.Char.AlphaNumeric, 0, 12], inner, (name, value) =>
                (RpcValue)new RpcStruct { { name, value } })));

    [Theory]
    [InlineData("00", "0")]
    [InlineData("10 ff", "255")]
    [InlineData("20 01 00", "256")]
    [InlineData("40 ff ff ff ff", "-1")]
    [InlineData("22 05 dc", "1.5")]
    [InlineData("82 ff ff ff ff ff ff ff 06", "-0.25")]
    [InlineData("11 00", "''")]
    [InlineData("71 61 62 63 64 65 66 00", "'abcdef'")]
    [InlineData("91 08 61 62 63 64 65 66 67 00", "'abcdefg'")]
    [InlineData("04 21 78 00 10 05 84", "['x',5]")]
    [InlineData("03 25 6e 00 10 05 25 73 00 41 61 62 63 00 83", "{n:5,s:'abc'}")]
    public void Records_are_read_as_kamcmd_and_Kamailio_write_them(string record, string expected) =>
        Assert.Equal(expected, Show(Assert.Single(Read(Framed(record)))));

    [Fact]
    public void A_reply_has_the_bytes_that_Kamailio_sends()
    {
        var group = new RpcStruct { { "n", 5 }, { "s", "abc" } };

        byte[] packet = BinrpcWriter.Packet(PacketKind.Reply, Bytes("2d fd fb 65"), [group]);

        Assert.Equal(Bytes("a1 13 0f 2d fd fb 65 03 25 6e 00 10 05 25 73 00 41 61 62 63 00 83"), packet);
    }

    [Fact]
    public void A_list_inside_a_result_goes_as_a_struct()
    {
        var list = new RpcArray { new RpcStruct { { "n", 5 } }, "x" };

        byte[] packet = BinrpcWriter.Packet(PacketKind.Reply, [1], [new RpcStruct { { "a", list } }]);

        Assert.Equal(Bytes("03 25 61 00 03 25 6e 00 10 05 21 78 00 83 83"), packet[4..]);
    }

    [Fact]
    public void A_number_that_a_client_would_cut_goes_as_text()
    {
        byte[] packet = BinrpcWriter.Packet(PacketKind.Reply, [1], 5_000_000_000, -0.25, 0.25);

        Assert.Equal(["'5000000000'", "'-0.250000'", "0.25"], Read(packet).Select(Show));
    }

    [Fact]
    public void What_is_written_reads_back() => Values.Array[0, 4].Sample(
        values => Assert.Equal(
            values.Select(Show), Read(BinrpcWriter.Packet(PacketKind.Reply, [7], values)).Select(Show)),
        seed: Seed,
        threads: 1);

    [Theory]
    [InlineData("51 61 62", "ends inside a value")]
    [InlineData("f1 ff ff ff ff ff ff ff", "ends inside a value")]
    [InlineData("03 10 01 83", "has no name")]
    [InlineData("04 10 01", "ends inside a value")]
    [InlineData("83", "starts no value")]
    [InlineData("0f", "starts no value")]
    [InlineData("90 09 01 02 03 04 05 06 07 08 09", "more than eight bytes")]
    public void A_malformed_record_is_a_fault_that_says_why(string record, string reason) =>
        Assert.Contains(reason, Assert.Throws<RpcException>(() => Read(Framed(record))).Message);

    [Fact]
    public void Nesting_has_a_limit()
    {
        byte[] packet = Framed(string.Concat(Enumerable.Repeat("04", 200)));

        Assert.Contains("nested", Assert.Throws<RpcException>(() => Read(packet)).Message);
    }

    [Fact]
    public void Any_bytes_are_read_or_refused()
    {
        var random = new Random(1);
        for (int round = 0; round < 2000; round++)
        {
            byte[] body = new byte[random.Next(24)];
            random.NextBytes(body);

            Exception fault = Record.Exception(() => Read(Framed(Convert.ToHexString(body))));

            Assert.True(fault is null or RpcException { Code: 400 }, Convert.ToHexString(body));
        }
    }

    internal static List<RpcValue> Read(byte[] packet) => BinrpcReader.ReadBody(packet, BinrpcHeader.Read(packet));

    internal static string Show(RpcValue value) => value switch
    {
        RpcText => $"'{value}'",
        RpcArray list => $"[{string.Join(',', list.Select(Show))}]",
        RpcSequence sequence => $"({string.Join(',', sequence.Items.Select(Show))})",
        RpcStruct members => $"{{{string.Join(',', members.Select(member => $"{member.Name}:{Show(member.Value)}"))}}}",
        _ => value.ToString(),
    };

    private static byte[] Bytes(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    private static byte[] Framed(string records) => [0xA1, 0x00, (byte)Bytes(records).Length, 0x01, .. Bytes(records)];
}
