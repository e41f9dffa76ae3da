using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Pv;

namespace Tandem.Modules.Tests.Peers;

public sealed class MatchingTests : IDisposable
{
    private readonly Trunks _trunks = new();

    public void Dispose() => _trunks.Dispose();

    [Theory]
    [InlineData("wide,a,127.0.0.0/8\nnarrow,a,127.0.0.0/24", "", "narrow")]
    [InlineData("any,a,127.0.0.2\nport,a,127.0.0.2:5062", "", "port")]
    [InlineData("wide,a,127.0.0.0/8:5062\nother,a,127.0.0.2:5060", "", "wide")]
    [InlineData("a,a,127.0.0.2,,2\nb,b,127.0.0.2,,1", "", "b")]
    [InlineData("wide,pstn,127.0.0.0/8\nnarrow,media,127.0.0.2", "\"PSTN\"", "wide")]
    [InlineData("a,pstn,127.0.0.2", "\"media\"", "<null>")]
    [InlineData("a,pstn,127.0.0.2", "$avp(unset)", "<null>")]
    [InlineData("a,pstn,::/0 127.0.0.3,sip:127.0.0.2:5062", "", "<null>")]
    public void The_sender_is_the_peer_of_the_class_with_the_closest_source(string rows, string argument, string name)
    {
        _trunks.Start(rows, $"""from_peer({argument}); xerr(">$rc $peer(name)");""");

        Assert.Equal($"{(name is "<null>" ? -1 : 1)} {name}", _trunks.Ask());
    }

    [Theory]
    [InlineData("sip:1@192.0.2.1:5060;transport=UDP", "sip:192.0.2.1")]
    [InlineData("sip:192.0.2.1:5070", "<null>")]
    [InlineData("sip:192.0.2.1;transport=tcp", "<null>")]
    [InlineData("sip:1@GW.example.test:5070", "sip:gw.example.test:5070")]
    [InlineData("sip:[2001:DB8:0::1]:5061;transport=tls", "sips:[2001:db8::1]")]
    [InlineData("sip:192.0.2.2", "<null>")]
    [InlineData("tel:1", "<null>")]
    public void The_receiver_is_found_by_host_port_and_transport(string requestUri, string found)
    {
        _trunks.Start(
            "a,pstn,192.0.2.2,sip:192.0.2.1 sip:gw.example.test:5070 sips:[2001:db8::1]",
            """$ru = $hdr(X-Uri); to_peer(); xerr(">$peer(uri)");""");

        Assert.Equal(found, _trunks.Ask($"X-Uri: {requestUri}"));
    }

    [Fact]
    public void The_destination_uri_counts_before_the_request_uri_and_a_miss_exposes_nobody()
    {
        _trunks.Start("a,pstn,,sip:127.0.0.3:5070,3,7\nb,media,,sip:192.0.2.1", """
            to_peer("pstn"); xerr(">$peer(name) $peer(class) $peer(priority) $peer(weight)");
            $du = "sip:192.0.2.1";
            to_peer("pstn"); xerr(">$rc $peer(name)");
            to_peer("media"); xerr(">$rc $peer(name) $peer(priority) $peer(weight)");
            """);

        Assert.Equal("a pstn 3 7\n-1 <null>\n1 b 0 1", _trunks.Ask());
    }

    [Fact]
    public void A_reply_is_tested_by_its_own_source()
    {
        _trunks.Start(
            "caller,a,127.0.0.2\ncallee,b,127.0.0.3",
            """from_peer(); t_on_reply("R"); t_relay();""",
            """onreply_route[R] { xerr(">$peer(name)"); from_peer(); xerr(">$peer(name)"); }""");
        _trunks.Ask();

        _trunks.Server.Answer(_trunks.Server.Take("OPTIONS"), "200 OK");
        Assert.Equal("caller\ncallee", _trunks.Server.Printed());
    }
}
