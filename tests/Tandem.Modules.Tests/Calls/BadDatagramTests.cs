using System.Text;
using static Tandem.Modules.Tests.Calls.Phones;

namespace Tandem.Modules.Tests.Calls;

/// <summary>What is not SIP is dropped or answered 400, is counted, and harms no call.</summary>
public sealed class BadDatagramTests
{
    private const string Routes = """
        loadmodule "sanity"
        loadmodule "maxfwd"
        loadmodule "siputils"
        request_route {
            if (!sanity_check()) exit;
            if (!mf_process_maxfwd_header(10)) exit;
            if (has_totag()) loose_route(); else record_route();
            if ($rm == "REGISTER") { save("location"); exit; }
            t_check_trans();
            lookup("location");
            t_relay();
        }
        """;

    private static readonly Endpoint Stranger = Endpoint.Parse("127.0.0.9:5070");
    private static readonly Endpoint Proxy = Endpoint.Parse("127.0.0.1:5060");

    [Theory]
    [InlineData("\u0001\u0002\u0003 not SIP at all, and long enough to be no keep-alive")]
    [InlineData("INVITE sip:bob@example.test")]
    [InlineData("INVITE sip:bob@example.test SIP/2.0\r\nVia: SIP/2.0/UD")]
    [InlineData("SIP/2.0 20x OK\r\nVia: SIP/2.0/UDP 127.0.0.1\r\n\r\n")]
    public void Garbage_is_dropped_and_counted(string garbage)
    {
        using MemoryServer server = Start(Routes);

        server.Inject(Stranger, Proxy, Encoding.UTF8.GetBytes(garbage));

        Assert.Empty(server.TakeSent());
        Assert.Equal(1, server.Count("drop_malformed"));
    }

    [Fact]
    public void A_truncated_body_gets_400_and_is_counted()
    {
        using MemoryServer server = Start(Routes);

        server.Send(Caller, Request("INVITE", "cut", more: "Content-Length: 500\n\nv=0"));

        Assert.Equal(["400"], server.TakeKinds());
        Assert.Equal(1, server.Count("refused"));
    }

    [Fact]
    public void An_oversized_datagram_is_dropped_and_counted()
    {
        using MemoryServer server = Start(Routes);

        server.Send(Caller, Request("INVITE", "big", more: $"Subject: {new string('x', 40_000)}"));

        Assert.Empty(server.TakeSent());
        Assert.Equal(1, server.Count("drop_oversized"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_call_completes_amid_mangled_messages_and_nothing_is_left_behind(int seed)
    {
        using MemoryServer server = Start(Routes, workers: 2);
        server.Send(Caller, Request("INVITE", "the-call"));
        SentDatagram invite = server.Take("INVITE");
        var random = new Random(seed);

        for (int i = 0; i < 4000; i++)
        {
            server.Inject(Stranger, Proxy, Mangle(Sample(i), random));

            // Mangled replies reach live transactions too.
            foreach (SentDatagram sent in server.TakeSent().Where(sent => sent.Kind() == "INVITE"))
            {
                string reply = $"SIP/2.0 {random.Next(100, 700)} Any" + sent.Text[sent.FirstLine.Length..];
                server.Inject(Stranger, Proxy, Mangle(reply, random));
            }
        }

        server.TakeSent();
        server.Answer(invite, "200 OK");
        Assert.Contains("Call-ID: the-call", server.Take("200").Text);
        server.Wait(300_000);
        Assert.Empty(server.Log.Where(entry => entry.Level == LogLevel.Bug).Select(entry => entry.Text));
        Assert.All(server.Server.Workers, worker => Assert.Equal(0, worker.Transactions.Count));
    }

    private static string Sample(int number)
    {
        const string More = """
            Route: <sip:127.0.0.1;lr>, "Next" <sip:[::1]:5070;lr>
            Contact: "A \" B" <sip:alice@127.0.0.2:5070;transport=udp>;q=0.5;expires=60
            Content-Type: application/sdp
            Content-Length: 3

            v=0
            """;
        string[] methods = ["INVITE", "CANCEL", "ACK", "BYE", "REGISTER"];
        (int call, int method) = Math.DivRem(number, methods.Length);
        return Request(methods[method], $"noise{call}", more: More).ReplaceLineEndings("\r\n");
    }

    private static byte[] Mangle(string message, Random random)
    {
        ReadOnlySpan<byte> awkward = "\0\r\n \t\"\\<>[];:,=@%/9"u8;
        List<byte> bytes = [.. Encoding.UTF8.GetBytes(message)];
        for (int edits = random.Next(4); edits > 0 && bytes.Count > 0; edits--)
        {
            int at = random.Next(bytes.Count);
            switch (random.Next(8))
            {
                case 0:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                case 1 or 2:
                    bytes.RemoveRange(at, Math.Min(random.Next(1, 30), bytes.Count - at));
                    break;
                case 3:
                    bytes[at] = (byte)random.Next(256);
                    break;
                default:
                    bytes.Insert(at, awkward[random.Next(awkward.Length)]);
                    break;
            }
        }

        return [.. bytes];
    }
}
