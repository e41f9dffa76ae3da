using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Media;

public sealed class NatPingTests : IDisposable
{
    private const string Zeros = "\0\0\0\0";
    private const string Path = "Path: <sip:127.0.0.8:5080;lr>\nSupported: path";

    private static readonly string[] SipPings = ["sipping_bflag=7", "sipping_from=\"sip:pinger@example.test\""];

    private readonly MemoryServer _server = MediaCalls.NewServer();

    public void Dispose() => _server.Dispose();

    [Theory]
    [InlineData("ping_nated_only=0", 0, Zeros)]
    [InlineData("ping_nated_only=1", 0, null)]
    [InlineData("ping_nated_only=1", 1 << 6, Zeros)]
    [InlineData("natping_disable_bflag=8", 1 << 8, null)]
    [InlineData("filter_server_id=1", 0, Zeros)]
    public void Flags_choose_who_gets_zero_bytes(string parameter, int flags, string? ping)
    {
        Load(parameter);

        Register(flags);

        Assert.Equal(ping is null ? [] : [ping], Round().Select(sent => sent.Text));
    }

    [Theory]
    [InlineData(0, 0, "OPTIONS")]
    [InlineData(1, 1 << 6, Zeros)]
    [InlineData(1, 3 << 6, "OPTIONS")]
    public void Flags_choose_who_gets_a_request(int onlyBehindNat, int flags, string start)
    {
        Load([$"ping_nated_only={onlyBehindNat}", .. SipPings]);

        Register(flags);

        Assert.StartsWith(start, Assert.Single(Round()).Text, StringComparison.Ordinal);
    }

    [Fact]
    public void A_request_goes_to_the_received_address_and_names_the_contact()
    {
        Load(["sipping_method=\"INFO\"", .. SipPings]);

        Register(contact: "10.0.0.9;line=1");

        SentDatagram ping = Assert.Single(Round());
        Assert.Equal(("127.0.0.1:5060", Phones.Caller), ($"{ping.From}", $"{ping.To}"));
        Assert.Matches(
            @"^INFO sip:bob@10.0.0.9;line=1 SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.1:5060;branch=z9hG4bK\w+\r\n"
                + @"From: sip:pinger@example.test;tag=\S+\r\nTo: <sip:bob@10.0.0.9;line=1>\r\nCall-ID: \w+\r\n"
                + @"CSeq: 1 INFO\r\nMax-Forwards: 70\r\nContent-Length: 0\r\n\r\n$",
            ping.Text);
    }

    [Theory]
    [InlineData("ignore_path=0", "127.0.0.1:5060", "127.0.0.8:5080")]
    [InlineData("ignore_path=1", "127.0.0.1:5060", Phones.Caller)]
    [InlineData("udpping_from_path=1", "127.0.0.8:5080", Phones.Caller)]
    [InlineData("natping_socket=\"127.0.0.9:5006\"", "127.0.0.9:5006", "127.0.0.8:5080")]
    [InlineData("force_socket=\"127.0.0.1:5062\"", "127.0.0.1:5062", "127.0.0.8:5080")]
    public void Parameters_choose_the_ends_of_a_ping(string parameter, string from, string to)
    {
        Load(parameter);

        Register(more: Path);

        SentDatagram ping = Assert.Single(Round());
        Assert.Equal((from, to), ($"{ping.From}", $"{ping.To}"));
    }

    [Fact]
    public void A_request_follows_the_path()
    {
        Load(SipPings);

        Register(more: Path);

        Assert.Contains("\r\nRoute: <sip:127.0.0.8:5080;lr>\r\n", Assert.Single(Round()).Text);
    }

    [Fact]
    public void Only_UDP_is_pinged()
    {
        Load();

        Register(contact: "127.0.0.2;transport=tcp", more: "X-Direct: yes");

        Assert.Empty(Round());
    }

    [Fact]
    public void Each_phone_is_pinged_once_a_round_and_the_pings_are_spread_over_it()
    {
        Load(SipPings);
        for (int phone = 0; phone < 500; phone++)
        {
            Register(user: $"u{phone}");
        }

        SentDatagram[] pings = Round();

        Assert.Equal(500, pings.DistinctBy(ping => ping.FirstLine).Count());
        Assert.Equal(500, Round().Length);
        Assert.InRange(pings.CountBy(ping => ping.At.Seconds).Max(second => second.Value), 50, 100);
    }

    [Theory]
    [InlineData(true, false, true)]
    [InlineData(false, false, false)]
    [InlineData(true, true, false)]
    public void Only_a_true_answer_keeps_a_binding(bool answers, bool isForged, bool stays)
    {
        Load(["keepalive_timeout=25", .. SipPings]);
        Register();

        for (int round = 0; round < 6; round++)
        {
            foreach (SentDatagram ping in Round().Where(_ => answers))
            {
                byte[] bytes = [.. ping.Bytes];
                bytes[ping.Text.IndexOf("\r\nTo:", StringComparison.Ordinal) - 1] ^= (byte)(isForged ? 1 : 0);
                _server.Answer(ping with { Bytes = bytes }, "404 Not Here");
            }
        }

        Assert.Equal(stays ? 1 : 0, Round().Length);
    }

    [Fact]
    public void Pings_stay_off_across_a_reload_and_that_silence_costs_no_binding()
    {
        Load(["keepalive_timeout=25", .. SipPings]);
        Register();
        _server.Call("nathelper.enable_ping", 0);
        Load(["keepalive_timeout=25", .. SipPings]);
        _server.Wait(100_000);
        Assert.Empty(_server.TakeSent());

        _server.Call("nathelper.enable_ping", 1);

        Assert.Equal([1, 1, 1], [Round().Length, Round().Length, Round().Length]);
    }

    [Theory]
    [InlineData("sipping_bflag=7", "needs a URI in sipping_from")]
    [InlineData("natping_socket=\"nowhere\"", "must be an IPv4 address and a port")]
    public void Pings_that_cannot_be_made_stop_the_load(string parameter, string reason) =>
        Assert.Contains(reason, Assert.Throws<ConfigRefusedException>(() => Load(parameter)).Message);

    private void Load(params string[] parameters) => _server.Load(MediaCalls.Config(
        "nathelper",
        """
        listen = udp:127.0.0.1:5062
        modparam("usrloc", "nat_bflag", 6)
        modparam("registrar", "use_path", 1)
        modparam("nathelper|registrar", "received_avp", "$avp(received)")
        request_route {
            $bf = $(hdr(X-Flags){s.int});
            if (!is_present_hf("X-Direct")) fix_nated_register();
            save("location");
        }
        """,
        ["natping_interval=10", .. parameters]));

    private void Register(int flags = 0, string contact = "10.0.0.9", string more = "", string user = "bob")
    {
        string headers = $"Contact: <sip:bob@{contact}>\nX-Flags: {flags}\n{more}";
        string request = Phones.Request("REGISTER", user, more: headers);
        _server.Send(Phones.Caller, request.Replace("sip:bob@", $"sip:{user}@"));
        _server.Take("200");
    }

    private SentDatagram[] Round()
    {
        _server.Wait(10_000);
        return _server.TakeSent();
    }
}
