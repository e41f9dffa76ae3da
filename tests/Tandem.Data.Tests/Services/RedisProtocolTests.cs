using System.Buffers;
using System.Text;
using CsCheck;
using Tandem.Data.Redis;
using Tandem.Data.Services;
using Tandem.Sip.Tests;
using static Tandem.Data.Tests.Marked;

namespace Tandem.Data.Tests.Services;

public sealed class RedisProtocolTests
{
    [Theory]
    [InlineData("  SET  a 'b c' ", "SET|a|'b|c'")]
    [InlineData("SET k:%s 5%% 5%", "SET|k:x y|5%|5%")]
    [InlineData("KEYS %«s»", "KEYS|%s")]
    [InlineData("‹GET a› ‹b c›", "GET|a|b c")]
    [InlineData("«FLUSHALL SYNC»", "FLUSHALL SYNC")]
    [InlineData("GET %s %s", "refused")]
    [InlineData("GET %d", "refused")]
    [InlineData(" ", "refused")]
    public void A_format_is_read_as_hiredis_reads_it(string format, string words)
    {
        RedisCommand.FromScript([.. TextPieces.Of(Mark(format))], [Text.From("x y")])
            .TryGet(out RedisCommand command, out _);

        Assert.Equal(
            words, command is null ? "refused" : string.Join('|', command.Words.Select(Encoding.UTF8.GetString)));
    }

    [Fact]
    public void A_server_gets_each_value_as_one_argument() =>
        Mixtures(" ", "%s", "%", "%%", "%n", "\r\n", "\0", "\"", "'", "*1", "$4", "FLUSHALL", "ë").ForAll(value =>
        {
            var wire = new ArrayBufferWriter<byte>();
            Text format = Mark($"HSET k:«{value}» ‹{value}› %s end");

            RedisCommand.FromScript([.. TextPieces.Of(format)], [Mark($"«{value}»")]).OrThrow().WriteTo(wire);

            RedisReply sent = Read([.. wire.WrittenSpan], piece: 3);
            Assert.Equal(["HSET", $"k:{value}", value, value, "end"], sent.Items.Select(word => $"{word.Text}"));
        });

    [Theory]
    [InlineData("+OK\r\n", "Status OK")]
    [InlineData("-ERR no\r\n", "Error ERR no")]
    [InlineData(":-9999999999\r\n", "Integer -9999999999")]
    [InlineData("$-1\r\n", "Nil nil")]
    [InlineData("*-1\r\n", "Nil nil")]
    [InlineData("*3\r\n$0\r\n\r\n*1\r\n:1\r\n$2\r\n\r\n\r\n", "Array [\"\", [1], \"\r\n\"]")]
    public void A_reply_reads_the_same_in_pieces_of_any_size(string wire, string reply) => Assert.All(
        Enumerable.Range(1, wire.Length).Select(piece => Read(Encoding.UTF8.GetBytes(wire), piece)),
        read => Assert.Equal(reply, $"{read.Type} {read}"));

    [Theory]
    [InlineData("$1048577\r\n", 1, "longer than 1048576")]
    [InlineData("*100000\r\n", 1, "more than 100000 items")]
    [InlineData("*1\r\n", 20, "more than 16 deep")]
    [InlineData("+x", 9000, "not in RESP2")]
    [InlineData("%1\r\n", 1, "not in RESP2")]
    [InlineData("$1\r\nabc\r\n", 1, "not in RESP2")]
    [InlineData("$5\r\nabc", 1, "closed the connection")]
    public void A_reply_beyond_a_limit_or_malformed_is_refused(string wire, int times, string reason)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(wire, times)));

        Assert.Contains(reason, Assert.Throws<RedisException>(() => Read(bytes, piece: 1000)).Message);
    }

    [Fact]
    public void Any_bytes_give_a_reply_or_a_refusal()
    {
        string[] pieces = ["*", "$", ":", "+", "-", "\r\n", "\r", "1", "0", "-1", "2\r\n", "99999999999", "a"];
        Mixtures(pieces).Array[1, 3].ForAll(parts =>
        {
            byte[] wire = Encoding.UTF8.GetBytes(string.Concat(parts));
            Assert.True(Record.Exception(() => Read(wire, piece: 2)) is null or RedisException);
        });
    }

    private static RedisReply Read(byte[] wire, int piece) =>
        new RespReader(new Trickle(wire, piece)).ReadAsync(1, default).AsTask().GetAwaiter().GetResult()[0];

    private sealed class Trickle(byte[] bytes, int piece) : MemoryStream(bytes)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
            base.ReadAsync(buffer[..Math.Min(piece, buffer.Length)], cancellationToken);
    }
}
