using CsCheck;

namespace Tandem.Sip.Tests;

public class MessageEditTests
{
    private readonly EditList _edits = new();

    [Theory]
    [InlineData("h:1;branch=b, x", "h:1;rport=9;received=r;branch=b, x")]
    [InlineData("h;rport;branch=b", "h;received=r;rport=9;branch=b")]
    [InlineData("h;rport=7;received=forged", "h;rport=9;received=r")]
    public void A_forwarded_via_gets_its_source_after_the_port(string via, string marked)
    {
        Message message = Wire.Request("", $"SIP/2.0/UDP {via}");

        ViaEdits.MarkSource(message, _edits, "r"u8, 9);

        Assert.Equal($"SIP/2.0/UDP {marked}", Wire.Render(message, _edits, message.Headers[0].Value));
    }

    [Theory]
    [InlineData("SIP/2.0/UDP a", "")]
    [InlineData("SIP/2.0/UDP a ,\n SIP/2.0/UDP b", "Via: SIP/2.0/UDP b\r\n")]
    public void Only_the_top_via_is_removed(string via, string rest)
    {
        Message message = Wire.Request("", via);

        ViaEdits.RemoveTop(message, _edits);

        Assert.Equal(rest, Wire.Render(message, _edits, message.Headers[0].Line));
    }

    [Fact]
    public void Any_removals_and_additions_leave_a_list_well_formed()
    {
        Gen.Select(Gen.Int[0, 3], Gen.Int[0, 3]).Array[1, 9].ForAll(steps =>
        {
            Message message = Wire.Request("k: a,b,c,d\n");
            var edits = new EditList();
            List<string> expected = ["a", "b", "c", "d"];
            int added = 0;
            foreach ((int action, int index) in steps)
            {
                var value = new HeaderValue(1, new Extent(message.Headers[1].Value.Start + (2 * index), 1));
                byte[] text = [(byte)('0' + added++)];
                if (action < 2)
                {
                    ValueEdits.RemoveValue(message, edits, value);
                    expected.Remove(value.Value.In(message));
                }
                else if (action == 2
                    ? ValueEdits.AddAfter(message, edits, value, text)
                    : ValueEdits.AddBefore(message, edits, value, text))
                {
                    expected.Add(Wire.Text(text));
                }
            }

            string line = Wire.Render(message, edits, message.Headers[1].Line);
            Assert.Equal(expected.Order(), line == "" ? [] : line["k: ".Length..^2].Split(',').Order());
            Assert.Equal(expected.Count == 0, line == "");
        });
    }

    [Fact]
    public void Added_values_keep_their_places_when_their_neighbours_go()
    {
        Message message = Wire.Request("k: a, b, c\n");
        int start = message.Headers[1].Value.Start;
        HeaderValue a = new(1, new Extent(start, 1));
        HeaderValue b = new(1, new Extent(start + 3, 1));

        ValueEdits.AddAfter(message, _edits, b, "y"u8);
        ValueEdits.AddBefore(message, _edits, b, "x"u8);
        Assert.Equal("a,x, b,y, c", Wire.Render(message, _edits, message.Headers[1].Value));
        ValueEdits.RemoveValue(message, _edits, b);
        ValueEdits.RemoveValue(message, _edits, a);
        Assert.Equal("x,y,c", Wire.Render(message, _edits, message.Headers[1].Value));
    }

    [Theory]
    [InlineData("l:  3\nX: 1\n", true, false, "l:  10\nX: 1\n")]
    [InlineData("X: 1\n", true, false, "X: 1\nContent-Length: 10\n")]
    [InlineData("l: 1\nX: 1\nContent-Length: 2\nl: 3\n", true, false, "l: 10\nX: 1\n")]
    [InlineData("l: 20\n", false, false, "l: 20\n")]
    [InlineData("l: 20\n", false, true, "l: 3\n")]
    [InlineData("", false, true, "Content-Length: 3\n")]
    public void Content_length_is_made_true_for_an_edited_body_or_a_stream(
        string headers, bool editBody, bool forStream, string expected)
    {
        Message message = Wire.Request(headers, body: "abc");
        if (editBody)
        {
            _edits.Insert(message.Length, "defghij"u8);
        }

        string sent = Wire.Written(writer =>
        {
            writer.Write("earlier\r\n\r\n"u8);
            Assert.True(MessageRenderer.Write(message, _edits, writer, "sip:new"u8, forStream: forStream));
        });

        string body = editBody ? "abcdefghij" : "abc";
        Assert.Equal(Wire.Crlf($"earlier\n\nOPTIONS sip:new SIP/2.0\nVia: SIP/2.0/UDP h\n{expected}\n{body}"), sent);
        Assert.False(_edits.Touches(message.RequestUri));
    }

    [Fact]
    public void A_message_that_edits_made_too_long_is_not_written()
    {
        Message message = Wire.Request("");
        _edits.Insert(message.Length, new byte[Message.MaxLength]);

        Assert.Empty(Wire.Written(writer => Assert.False(MessageRenderer.Write(message, _edits, writer))));
    }
}
