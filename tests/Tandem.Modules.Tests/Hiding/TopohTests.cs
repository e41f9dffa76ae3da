using System.Text;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Transports;
using Tandem.Modules.Topoh;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Hiding;

public sealed class TopohTests
{
    private const string Contact = "Contact: <sip:alice@10.0.0.7>";

    private const string Proxy = """
        loadmodule "topoh"
        modparam("topoh", "mask_callid", 1)
        request_route { if (!loose_route()) record_route(); t_relay(); }

        """;

    [Fact]
    public void What_is_masked_is_read_back_under_the_same_key_only()
    {
        var random = new Random(1);
        for (int round = 0; round < 200; round++)
        {
            byte[] text = [.. Enumerable.Range(0, random.Next(8, 60)).Select(_ => (byte)random.Next(32, 256))];
            (MessageWriter masked, MessageWriter same, MessageWriter other) = (new(), new(), new());
            Mask.OfKey(Text.From($"key{round}")).Write(text, masked);

            Assert.True(Mask.OfKey(Text.From($"key{round}")).TryRead(masked.Written, same));
            Mask.OfKey(Text.From($"other{round}")).TryRead(masked.Written, other);
            Assert.Equal(text, same.Written.ToArray());
            Assert.NotEqual(text, other.Written.ToArray());
        }
    }

    [Fact]
    public void An_alphabet_that_was_read_off_a_Kamailio_gives_its_masks()
    {
        // What Kamailio shows under the key "secret".
        using MemoryServer server = Phones.Start(Proxy + """
            modparam("topoh", "mask_alphabet", "KqN2loYer3mOwCi-Ldk5Ds1cxQ.XhBM94tbUzA7HRf80GvjIWEFPJTu6SaVgZypn")
            """);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "abc"));

        Assert.Equal(["!!:x13U"], Lines(server.Take("MESSAGE").Text, "Call-ID"));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_call_from_TCP_to_UDP_is_masked_and_finds_its_way_back(int workers)
    {
        using MemoryServer server = StartServer(Proxy, workers);
        StreamPeer caller = Connect(server);

        for (int call = 0; call < 8; call++)
        {
            caller.Send(StreamPeer.Request("MESSAGE", $"call{call}", more: Contact));
            SentDatagram request = server.Take("MESSAGE");
            server.Answer(request, "200 OK\nContact: <sip:bob@10.0.0.9>");

            string reply = caller.Take();
            Assert.DoesNotMatch("127.0.0.2|10.0.0.7|call\\d|TH", request.Text.Replace(Lines(request.Text, "Via")[1], ""));
            Assert.StartsWith("SIP/2.0/UDP 127.0.0.8;branch=z9hG4bKsr-", Lines(request.Text, "Via")[1]);
            Assert.Equal([$"call{call}"], Lines(reply, "Call-ID"));
            Assert.Equal([$"SIP/2.0/TCP {Phones.Caller};branch=z9hG4bK-call{call}-1"], Lines(reply, "Via"));
            Assert.DoesNotContain("10.0.0.9", reply);
        }
    }

    [Fact]
    public void A_browser_s_handshake_is_left_alone_and_its_messages_are_masked()
    {
        using MemoryServer server = StartServer(Browser.Modules + Proxy);
        StreamPeer browser = Browser.Open(server);

        browser.Send(Browser.Frame(StreamPeer.Request("MESSAGE", "a", more: Contact, via: "WS")));
        SentDatagram request = server.Take("MESSAGE");
        server.Answer(request, "200 OK");

        Assert.StartsWith("<sip:127.0.0.8;line=sr-", Lines(request.Text, "Contact")[0]);
        Assert.Equal(["a"], Lines(browser.TakeMessage(), "Call-ID"));
    }

    [Fact]
    public void Without_ftag_the_callee_s_request_is_known_by_its_Call_ID()
    {
        using MemoryServer server = Phones.Start(Proxy + "modparam(\"rr\", \"append_fromtag\", 0)");
        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a", more: $"Contact: <sip:alice@{Phones.Caller}>"));
        string first = server.Take("MESSAGE").Text;

        server.Send(Phones.Callee, InDialog(Lines(first, "Call-ID")[0], Lines(first, "Contact")[0].Trim('<', '>')));

        SentDatagram bye = server.Take("BYE");
        Assert.Equal((Phones.Caller, "a"), ($"{bye.To}", Lines(bye.Text, "Call-ID")[0]));
    }

    [Theory]
    [InlineData("sip:a@127.0.0.3\r\nX-Forged: 1")]
    [InlineData("sip:a@127.0.0.3 SIP/2.0")]
    [InlineData("no URI")]
    public void A_mask_of_anything_but_a_URI_stays_as_it_is(string forged)
    {
        using MemoryServer server = Phones.Start("loadmodule \"topoh\"\nrequest_route { probe_say(\"$rd\"); }");
        var masked = new MessageWriter();
        Mask.OfKey(Text.From(Mask.DefaultKey)).Write(Encoding.ASCII.GetBytes(forged), masked);

        server.Send(Phones.Callee, InDialog("a", $"sip:127.0.0.8;line=sr-{Encoding.ASCII.GetString(masked.Written)}"));

        Assert.Equal(["127.0.0.8"], server.TakeSaid());
    }

    [Fact]
    public void A_message_whose_event_route_waits_is_sent_masked_afterwards()
    {
        using MemoryServer server = Phones.Start(Proxy + "event_route[topoh:msg-sending] { probe_wait(10); }");

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a", more: Contact));
        Assert.Empty(server.TakeSent());
        server.Wait(20);

        Assert.DoesNotContain("10.0.0.7", server.Take("MESSAGE").Text);
    }

    [Fact]
    public void With_sanity_checks_a_malformed_request_is_refused_and_does_not_leave_unmasked()
    {
        using MemoryServer server = Phones.Start(
            $"loadmodule \"sanity\"\n{Proxy}modparam(\"topoh\", \"sanity_checks\", 1)");

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a").Replace("1 MESSAGE", "1 INFO"));

        Assert.Equal(["400"], server.TakeKinds());
    }

    [Fact]
    public void A_message_that_masking_makes_too_long_is_dropped_with_the_reason()
    {
        using MemoryServer server = Phones.Start("msg_recv_max_size=65535\n" + Proxy);

        server.Send(Phones.Caller, Phones.Request("MESSAGE", "a", more: $"Contact: <sip:{new string('a', 55_000)}@b>"));

        Assert.Empty(server.TakeSent());
        Assert.EndsWith("topoh would make it longer than 65535 bytes", Assert.Single(server.TakeSaid()));
    }

    private static string InDialog(string callId, string uri) => Phones
        .Request("BYE", "later", uri: uri, more: "Route: <sip:127.0.0.1;lr>")
        .Replace("Call-ID: later", $"Call-ID: {callId}")
        .Replace("bob@example.test>", "bob@example.test>;tag=b");
}
