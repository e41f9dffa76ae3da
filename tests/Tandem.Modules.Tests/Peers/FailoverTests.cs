using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Pv;

namespace Tandem.Modules.Tests.Peers;

public sealed class FailoverTests : IDisposable
{
    private const string Two = "a,pstn,127.0.0.2,sip:127.0.0.3,1\nb,pstn,,sip:127.0.0.4,2";
    private const string PrintAll = """load_peers("pstn"); xerr(">$rc"); while (next_peer()) xerr(">$peer(name)");""";
    private const string Events = """
        event_route[peers:down] { xerr(">down $peer(name) $peer(uri)"); }
        event_route[peers:up] { xerr(">up $peer(name) $peer(uri)"); }
        """;

    private readonly Trunks _trunks = new();

    private MemoryServer Server => _trunks.Server;

    public void Dispose() => _trunks.Dispose();

    [Fact]
    public void Peers_go_by_priority_and_share_the_first_try_by_weight()
    {
        _trunks.Start(
            "last,pstn,,sip:192.0.2.1,2,9\nspare,pstn,,sip:192.0.2.2,1,0\n"
                + "big,pstn,,sip:192.0.2.3,1,3\nsmall,pstn,,sip:192.0.2.4,1,1\nother,media,,sip:192.0.2.5",
            PrintAll);

        string[] orders = [.. Enumerable.Range(0, 1000).Select(_ => _trunks.Ask())];
        Assert.Equal(["1\nbig\nsmall\nspare\nlast", "1\nsmall\nbig\nspare\nlast"], orders.Distinct().Order());
        Assert.InRange(orders.Count(order => order.StartsWith("1\nbig", StringComparison.Ordinal)), 700, 800);
    }

    [Fact]
    public void Any_of_many_equal_peers_may_come_first_and_only_so_many_are_listed()
    {
        _trunks.Start(string.Concat(Enumerable.Range(1, 40).Select(n => $"p{n},pstn,,sip:192.0.2.{n}\n")), PrintAll);

        string[][] orders = [.. Enumerable.Range(0, 400).Select(_ => _trunks.Ask().Split('\n')[1..])];
        Assert.All(orders, order => Assert.Equal(32, order.Distinct().Count()));
        Assert.Equal(40, orders.DistinctBy(order => order[0]).Count());
    }

    [Theory]
    [InlineData("sip:12:secret@a.test:5080;x=1", "sip:192.0.2.1:5070;y=2", "sip:12@192.0.2.1:5070;y=2")]
    [InlineData("sip:+12;npdi@a.test;user=phone", "sip:192.0.2.1", "sip:+12;npdi@192.0.2.1;user=phone")]
    [InlineData("tel:12;phone-context=+44", "sip:192.0.2.1", "sip:12;phone-context=+44@192.0.2.1;user=phone")]
    [InlineData("sip:a.test", "sip:192.0.2.1", "sip:192.0.2.1")]
    [InlineData("sip:12@a.test", "sip:voicemail@192.0.2.1", "sip:voicemail@192.0.2.1")]
    [InlineData("sip:12@a.test", "sips:[2001:db8::1]", "sips:12@[2001:db8::1]")]
    [InlineData("urn:service:sos", "sip:192.0.2.1", "sip:192.0.2.1")]
    public void The_request_keeps_its_user_and_takes_the_rest_from_the_peer(string called, string uri, string sent)
    {
        _trunks.Start($"a,pstn,,{uri}", """
            $ru = $hdr(X-Uri); $du = "sip:192.0.2.99"; load_peers("pstn"); next_peer(); xerr(">$ru $du");
            """);

        Assert.Equal($"{sent} <null>", _trunks.Ask($"X-Uri: {called}"));
    }

    [Fact]
    public void A_prefix_for_one_peer_does_not_reach_the_next()
    {
        _trunks.Start(Two, """load_peers("pstn"); $rU = "1"; while (next_peer()) { prefix("9"); xerr(">$ru"); }""");

        Assert.Equal("sip:91@127.0.0.3\nsip:91@127.0.0.4", _trunks.Ask());
    }

    [Fact]
    public void An_unknown_class_leaves_nothing_of_an_earlier_list()
    {
        _trunks.Start(Two, """load_peers("pstn"); load_peers("fax"); xerr(">$rc"); next_peer(); xerr(">$rc");""");

        Assert.Equal("-1\n-1", _trunks.Ask());
    }

    [Fact]
    public void Two_missed_probes_take_a_peer_out_and_one_answer_brings_it_back()
    {
        _trunks.Start(Two, PrintAll, Events);
        Assert.Equal("", Round(first: null, second: "200 OK"));
        Assert.Equal("down a sip:127.0.0.3", Round(first: null, second: "404 Not Found"));
        Assert.Equal("1\nb", _trunks.Ask());

        Assert.Equal("", Round(first: null, second: "503 Service Unavailable"));
        Assert.Equal("down b sip:127.0.0.4", Round(first: null, second: "503 Service Unavailable"));
        Assert.Equal("-2", _trunks.Ask());

        Assert.Equal("up a sip:127.0.0.3", Round(first: "200 OK", second: null));
        Assert.Equal("1\na", _trunks.Ask());
    }

    [Fact]
    public void The_config_may_say_which_replies_count_and_how_many()
    {
        _trunks.Start(Two, PrintAll, $"""
            modparam("peers", "ping_reply_codes", "405")
            modparam("peers", "down_threshold", 1)
            modparam("peers", "up_threshold", 2)
            {Events}
            """);

        Assert.Equal("down a sip:127.0.0.3", Round("404 Not Found", "405 Method Not Allowed"));
        Assert.Equal("", Round("200 OK", "200 OK"));
        Assert.Equal("up a sip:127.0.0.3", Round("200 OK", "200 OK"));
    }

    [Fact]
    public void A_peer_stays_down_through_a_reload_and_a_new_config_until_probes_are_turned_off()
    {
        _trunks.Start(Two, PrintAll, """modparam("peers", "down_threshold", 1)""");
        Round(first: null, second: "200 OK");

        _trunks.Write($"{Trunks.Heading}{Two}\nc,pstn,,sip:127.0.0.5,3");
        Server.Call("peers.reload");
        Assert.Equal("1\nb\nc", _trunks.Ask());
        _trunks.Load(PrintAll);
        Assert.Equal("1\nb\nc", _trunks.Ask());

        _trunks.Load(PrintAll, """modparam("peers", "ping_interval", 0)""");
        Assert.Equal("1\na\nb\nc", _trunks.Ask());
        Server.TakeSent();
        Server.Wait(30_000);
        Assert.Empty(Server.TakeSent());
    }

    [Fact]
    public void A_call_passes_over_a_peer_that_went_down_after_it_was_listed()
    {
        _trunks.Start(
            $"{Two}\nslow,pstn,,sip:127.0.0.5,0",
            """load_peers("pstn"); next_peer(); t_on_failure("F"); t_relay();""",
            """
            modparam("peers", "down_threshold", 1)
            failure_route[F] { xerr(">$peer(name)"); next_peer(); xerr(">$peer(name)"); }
            """);
        _trunks.Ask();
        SentDatagram request = Server.Take("OPTIONS");
        Round(first: null, second: "200 OK");

        Server.Answer(request, "500 Server Internal Error");
        Assert.Equal("slow\nb", Server.Printed());
    }

    /// <summary>Answers the next probes of two peers, or lets them time out. Gives what events print.</summary>
    private string Round(string? first, string? second)
    {
        Server.TakeSent();
        Server.Wait(10_100 - (int)(Server.Network.Elapsed.TotalMilliseconds % 10_000));
        SentDatagram[] probes = Server.TakeSent();
        foreach ((string host, string? status) in new[] { ("127.0.0.3", first), ("127.0.0.4", second) })
        {
            SentDatagram probe = Assert.Single(probes, sent => sent.FirstLine == $"OPTIONS sip:{host} SIP/2.0");
            if (status is not null)
            {
                Server.Answer(probe, status);
            }
        }

        Server.Wait(2000);
        return Server.Printed();
    }
}
