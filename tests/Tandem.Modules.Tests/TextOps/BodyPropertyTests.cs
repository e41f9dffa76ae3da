using System.Text;
using Tandem.Modules.Tests.Pv;
using Tandem.Net;
using Tandem.Sip;
using Tandem.Testing;

namespace Tandem.Modules.Tests.TextOps;

public sealed class BodyPropertyTests
{
    private const string Modules = "loadmodule \"textops\"\nloadmodule \"textopsx\"";

    private static readonly string[] Calls =
    [
        """set_body("new", "text/plain")""",
        """set_body_hex("41 0a", "a/b")""",
        """set_body_multipart()""",
        """set_body_multipart("first", "a/b", "edge")""",
        """append_body_part("more", "text/plain")""",
        """remove_body_part("text/plain")""",
        """filter_body("a/b")""",
        """get_body_part_raw("a/b", "$var(part)")""",
        """is_audio_on_hold()""",
        """replace_all("red", "crimson")""",
        """replace_body_atonce("e.*e", "")""",
        """search_append_body("^", "top")""",
        """subst_body('/^(.*)$/\1\1/')""",
        """append_hf("X-New: 1")""",
        """remove_hf("Content-Length")""",
        """remove_hf("Content-Type")""",
        """msg_apply_changes()""",
    ];

    private static readonly string[] Pieces =
    [
        "--b1\r\n", "--b1\r\n", "--b1--", "--b1", "--b1 \n", "--", "\r\n", "\n", "red", "m=audio 9\r\n", "c=\r\n",
        "Content-Type: a/b\r\n", "Content-Type:text/plain\r\n\r\n", "Content-Type: application/sdp\n\n",
    ];

    private static readonly string[] Types =
        ["multipart/mixed;boundary=b1", "multipart/related;boundary=\"b1\"", "multipart/mixed", "application/sdp", ""];

    [Fact]
    public void Any_edits_of_any_body_leave_one_message_with_the_right_Content_Length()
    {
        var random = new Random(2046);
        for (int round = 0; round < 150; round++)
        {
            string route = string.Concat(random.GetItems(Calls, random.Next(1, 6)).Select(call => $"{call};\n"));
            using MemoryServer server = PvScript.Start($"{route} forward();", Modules);
            bool mayLackLength = route.Contains("Content-Length", StringComparison.Ordinal);
            for (int call = 0; call < 10; call++)
            {
                string body = string.Concat(random.GetItems(Pieces, random.Next(12)));
                Send(server, Types[random.Next(Types.Length)], body);

                SentDatagram sent = Assert.Single(server.TakeSent());
                Assert.True(IsFramed(sent.Bytes, mayLackLength), $"{route}\n{body}\nleft as\n{sent.Text}");
            }
        }
    }

    [Fact]
    public void More_replacements_than_a_message_can_hold_fail_the_call_and_send_nothing()
    {
        using MemoryServer server = PvScript.Start("""subst_body('/a/b/g'); xerr(">$rc"); forward();""", Modules);
        Send(server, "text/plain", new string('a', EditList.MaxEdits + 1));

        Assert.Empty(server.TakeSent());
        Assert.Equal("-1", server.Printed());
    }

    // Each byte of the outcome has another origin than the one before. A quadratic copy of it would never end.
    [Fact]
    public void Substitutions_can_be_chained_on_a_text_of_many_origins()
    {
        string doubled = string.Concat(Enumerable.Repeat(@"{re.subst,/a/\0-\0/g}", 4));
        string route = $$"""$var(n) = $(rb{{doubled}}{s.len}); xerr(">$var(n)");""";
        using MemoryServer server = PvScript.Start(route, Modules);
        Send(server, "text/plain", new string('a', 20_000));

        Assert.Equal("620000", server.Printed());
    }

    private static void Send(MemoryServer server, string type, string body)
    {
        string request = "MESSAGE sip:bob@127.0.0.3:5070 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK1\r\n"
            + "From: <sip:al@example.test>;tag=1\r\nTo: <sip:bob@example.test>\r\nCall-ID: 1\r\nCSeq: 1 MESSAGE\r\n"
            + $"Content-Type: {type}\r\nContent-Length: {body.Length}\r\n\r\n{body}";
        var phone = new Endpoint(IpAddress.Loopback, 5062);
        Assert.True(server.Inject(phone, new Endpoint(IpAddress.Loopback, 5060), Encoding.ASCII.GetBytes(request)));
    }

    private static bool IsFramed(byte[] bytes, bool mayLackLength)
    {
        var message = new Message();
        if (message.Load(bytes) != ParseError.None || message.Fault != ParseError.None)
        {
            return false;
        }

        return message.TryGetContentLength(out int length)
            ? length == message.Body.Length
            : mayLackLength;
    }
}
