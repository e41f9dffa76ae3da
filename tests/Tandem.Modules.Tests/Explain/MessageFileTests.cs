using System.Text;
using Tandem.Testing.Explain;

namespace Tandem.Modules.Tests.Explain;

public sealed class MessageFileTests
{
    private const string Head = """
        INVITE sip:bob@example.test SIP/2.0
        Via: SIP/2.0/UDP 192.0.2.7;branch=z9hG4bK1
        From: "Zoë" <sip:zoe@example.test>;tag=a
        To: <sip:bob@example.test>
        Call-ID: 1
        CSeq: 1 INVITE
        Subject: a
         fold
        Content-Length: 10
        """;

    private const string Typed = $"{Head}\n\nv=0\ns=-\n";

    private static readonly string Wire = Typed.ReplaceLineEndings("\r\n");

    public static TheoryData<string> Spellings =>
    [
        Wire,
        Typed,
        Typed.TrimEnd(),
        Typed + "\n\n",
        Typed.ReplaceLineEndings("\r"),
        "\uFEFF" + Wire,
        Typed.Replace("\n", " \t\n"),
        Typed.Replace("Length: 10", "Length: 999"),
        "U 192.0.2.7:5060 -> 192.0.2.1:5060 #1\n\n" + Typed,
        "    " + Typed.Replace("\n", "\n    "),
    ];

    [Theory]
    [MemberData(nameof(Spellings))]
    public void A_request_reads_the_same_however_it_was_saved(string text)
    {
        var file = MessageFile.Read(Encoding.UTF8.GetBytes(text));

        Assert.Equal(Wire, Encoding.UTF8.GetString(file.Bytes));
        Assert.Equal(Endpoint.Parse("192.0.2.7:5060"), file.Source);
    }

    [Fact]
    public void A_file_in_utf16_reads_the_same() =>
        Assert.Equal(Encoding.UTF8.GetBytes(Wire), MessageFile.Read(Encoding.Unicode.GetBytes("\uFEFF" + Wire)).Bytes);

    [Fact]
    public void A_binary_body_of_the_stated_length_stays_as_it_is()
    {
        byte[] bytes =
            [.. Encoding.UTF8.GetBytes($"{Head}\n\n".ReplaceLineEndings("\r\n")), 10, 0, 255, 13, 1, 2, 3, 4, 32, 10];

        Assert.Equal(bytes, MessageFile.Read(bytes).Bytes);
    }

    [Theory]
    [InlineData("", "it has no line such as `INVITE sip:bob@example.com SIP/2.0`")]
    [InlineData("SIP/2.0 200 OK\n", "it holds no request; a reply is played with --answer")]
    [InlineData("BYE sip:a SIP/2.0\nVia: SIP/2.0/UDP h\nFrom: <sip:a>\nTo: <sip:b>\n", "the request has no Call-ID")]
    public void A_file_without_a_request_says_what_it_lacks(string text, string fault) => Assert.Equal(
        fault, Assert.Throws<InvalidDataException>(() => MessageFile.Read(Encoding.UTF8.GetBytes(text))).Message);
}
