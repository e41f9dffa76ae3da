using static Tandem.Net.Tests.Party;

namespace Tandem.Net.Tests;

public sealed class FramingTests : IDisposable
{
    private const string Start = "MESSAGE sip:a SIP/2.0";

    private static readonly string[] LengthNames =
        ["Content-Length:", "content-LENGTH \t: ", "l:", "L : 00", "l:\r\n\t"];

    private static readonly string[] Decoys =
        ["X-Content-Length: 7", "Content-Lengths: 7", "ll: 7", "Subject: a\r\n l: 7", "Subject: a\n \n\tl: 7"];

    private static readonly string[] Paddings = ["", "", "\r\n", "\r\n\r\n", "\n", " \r\n"];
    private static readonly string[] BodyParts = ["\r\n\r\n", "\n", "l: 3\r\n", "\0", "\u00ff", Start, "text"];

    private readonly Rig _rig = new(NetworkKind.Memory);

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Messages_come_out_the_same_however_their_bytes_are_split()
    {
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            string[] messages = [.. Enumerable.Range(0, random.Next(1, 6)).Select(_ => AnyMessage(random))];
            string stream = string.Concat(messages.Select(message => Pick(random, Paddings) + message));
            Party server = Receive(new(), Split(random, stream));
            Assert.True(messages.SequenceEqual(server.Messages) && server.Closed.IsEmpty, $"seed {seed}");
        }
    }

    [Fact]
    public void Delimited_frames_come_out_the_same_however_their_bytes_are_split()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            var random = new Random(seed);
            string[] messages = [.. Enumerable.Range(0, 5).Select(_ => AnyBody(random))];
            string stream = string.Concat(messages.Select(message => message + '\e')) + "unfinished";
            Party server = Receive(new() { Framing = Framing.EndedBy(0x1B) }, Split(random, stream));
            Assert.True(messages.SequenceEqual(server.Messages), $"seed {seed}");
        }
    }

    [Theory]
    [InlineData("l: -1", "not a number")]
    [InlineData("l: 1 2", "not a number")]
    [InlineData("l:", "not a number")]
    [InlineData("l: 99999999999999999999999", "not a number")]
    [InlineData("l: 4294967297", "longer than 65535")]
    [InlineData("l: 1\r\nContent-Length: 2", "differ")]
    public void A_length_that_cannot_be_trusted_ends_the_connection(string header, string detail)
    {
        Party server = Receive(new(), [$"{Start}\r\n{header}\r\n\r\nab"]);
        Assert.Contains(detail, server.AwaitClosed(_rig, CloseCause.BadFrame));
        Assert.Empty(server.Messages);
    }

    [Theory]
    [InlineData(Start + "\r\nl: 4\r\n\r\nbody", "")]
    [InlineData(Start + "\r\n\r\n", "")]
    [InlineData("command", "\e")]
    public void A_message_may_be_as_long_as_the_limit_and_no_longer(string message, string end)
    {
        var options = new ConnectionOptions { Framing = end == "" ? Framing.Sip : Framing.EndedBy(0x1B) };
        foreach (int size in (int[])[1, 1000])
        {
            string[] pieces = [.. (message + end).Chunk(size).Select(piece => new string(piece))];
            Assert.Equal([message], Receive(options with { MaxMessage = message.Length }, pieces).Messages);
            Receive(options with { MaxMessage = message.Length - 1 }, pieces).AwaitClosed(_rig, CloseCause.BadFrame);
        }
    }

    [Fact]
    public void Headers_without_end_are_refused_at_the_limit() =>
        Receive(new() { MaxMessage = 100 }, [new string('a', 100)]).AwaitClosed(_rig, CloseCause.BadFrame);

    [Fact]
    public void Bytes_that_were_searched_are_not_searched_again()
    {
        // An end that is planted behind the search's back would be found only by one that starts over.
        FrameProgress progress = default;
        Assert.Equal(Frame.Partial, Framing.Sip.Find("a-------"u8, 100, ref progress));
        Assert.Equal(Frame.Message(11), Framing.Sip.Find("a\n\n------\n\n"u8, 100, ref progress));

        Framing delimited = Framing.EndedBy((byte)'.');
        Assert.Equal(Frame.Partial, delimited.Find("---"u8, 100, ref progress));
        Assert.Equal(4, delimited.Find("-.--."u8, 100, ref progress).Length);
    }

    [Theory]
    [InlineData(true, "\r\n\r\n", "\r\n")]
    [InlineData(true, "\r\n\r\n\r\n\r\n\r\n", "\r\n\r\n")]
    [InlineData(true, "\r\n" + Start + "\r\n\r\n\r\n", "")]
    [InlineData(false, "\r\n\r\n", "")]
    public void Each_double_line_end_between_messages_is_one_ping(bool answers, string stream, string pongs)
    {
        var client = new Party();
        Receive(new() { AnswersKeepAlives = answers }, stream.Select(letter => $"{letter}"), client);
        Assert.Equal(pongs, string.Concat(client.Messages));
    }

    private static string Pick(Random random, string[] choices) => choices[random.Next(choices.Length)];

    private static string AnyBody(Random random) => string.Concat(random.GetItems(BodyParts, random.Next(6)));

    private static string AnyMessage(Random random)
    {
        string body = AnyBody(random);
        List<string> headers = [.. random.GetItems(Decoys, random.Next(3))];
        for (int copies = random.Next(body == "" ? 0 : 1, 3); copies > 0; copies--)
        {
            headers.Insert(random.Next(headers.Count + 1), $"{Pick(random, LengthNames)}{body.Length} ");
        }

        string[] lines = [Start, .. headers, ""];
        return string.Concat(lines.Select(line => line + Pick(random, ["\r\n", "\n"]))) + body;
    }

    private static IEnumerable<string> Split(Random random, string stream)
    {
        int longest = 1 << random.Next(10);
        for (int start = 0, length; start < stream.Length; start += length)
        {
            length = Math.Min(random.Next(1, longest + 1), stream.Length - start);
            yield return stream.Substring(start, length);
        }
    }

    // Each piece is one read.
    private Party Receive(ConnectionOptions options, IEnumerable<string> pieces, Party client = null)
    {
        var server = new Party();
        Endpoint address = _rig.Listen(server, options).Local;
        Connection connection = _rig.Connect(address, client ?? new Party(), new() { Framing = Framing.None });
        foreach (string piece in pieces)
        {
            connection.Send(Bytes(piece));
            _rig.Memory.RunUntilIdle();
        }

        return server;
    }
}
