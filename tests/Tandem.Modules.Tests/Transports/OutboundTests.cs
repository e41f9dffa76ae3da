using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class OutboundTests
{
    private const string Edge = """
        loadmodule "outbound"
        loadmodule "stun"
        modparam("outbound", "flow_token_secret", "abc")
        modparam("outbound", "force_no_outbound_flag", 1)
        request_route {
            if ($rU == "plain") { setflag(1); }
            $var(alive) = check_flow_token();
            $var(routed) = loose_route();
            probe_say("$var(alive) $var(routed)");
            if ($var(routed) == -2) { exit; }
            record_route();
            t_relay();
        }
        """;

    private const string Contact = "Contact: <sip:a@10.0.0.7;transport=tcp;ob>";

    [Theory]
    [InlineData("bob", Contact, true)]
    [InlineData("plain", Contact, false)]
    [InlineData("bob", "Contact: <sip:a@10.0.0.7>", false)]
    [InlineData("bob", $"{Contact}\nVia: SIP/2.0/UDP 10.0.0.7;branch=z9hG4bK1", false)]
    public void Only_a_first_hop_that_asks_gets_a_token(string user, string headers, bool hasToken)
    {
        using MemoryServer server = StartServer(Edge);

        Connect(server).Send(Request("INVITE", "a", $"sip:{user}@{Phones.Callee}", headers));

        Assert.All(Lines(server.Take("INVITE").Text, "Record-Route"), route => Assert.Equal(hasToken, route.Contains('@')));
    }

    [Fact]
    public void A_token_leads_back_over_its_flow_and_nowhere_else()
    {
        using MemoryServer server = StartServer(Edge, workers: 2);
        StreamPeer phone = Connect(server);
        phone.Send(Request("INVITE", "a", more: Contact));
        string[] recorded = Lines(server.Take("INVITE").Text, "Record-Route");
        string routes = $"Route: {string.Join(',', recorded)}";
        phone.Take();
        server.TakeLog();

        server.Send(Phones.Callee, Phones.Request("INFO", "a", 2, "sip:a@10.0.0.7", routes));
        string delivered = phone.Take();
        Assert.StartsWith("INFO sip:a@10.0.0.7 ", delivered);
        Assert.Empty(Lines(delivered, "Route"));

        phone.Send(Request("MESSAGE", "b", more: $"Route: {string.Join(',', recorded.Reverse())}"));
        Assert.Equal(Phones.Callee, $"{server.Take("MESSAGE").To}");

        server.Send(Phones.Callee, Phones.Request("INFO", "a", 3, "sip:a@10.0.0.7", $"{routes[..12]}AAAA{routes[16..]}"));
        Assert.Equal(["1 2", "1 -3", "-4 -2"], server.TakeSaid());

        phone.Close();
        server.Send(Phones.Callee, Phones.Request("INFO", "a", 4, "sip:a@10.0.0.7", routes));
        Assert.Equal("-5 2", server.TakeSaid()[0]);
        Assert.Equal(["477"], server.TakeKinds());
    }

    [Fact]
    public void A_token_of_Kamailio_with_the_same_secret_is_taken()
    {
        using MemoryServer server = StartServer(Edge);
        const string Route = "Route: <sip:9ZJW23eK8liirwV/AAABE8R/AAABhqo=@127.0.0.1;lr;ob>";

        server.Send(Phones.Callee, Phones.Request("INVITE", "a", more: Route));

        string[] said = server.TakeSaid();
        Assert.Equal("-5 2", said[0]);
        Assert.Contains("127.0.0.1:34474: it has no WebSocket connection", said[1]);
    }

    // The addresses are as Kamailio 5.6 writes them.
    [Theory]
    [InlineData("000100002112A442", "0101000C2112A442", "002000080001 3A4F 5E12A443")]
    [InlineData("0001000061616161", "0101000C61616161", "000100080001 1B5D 7F000001")]
    [InlineData("001100002112A442", null, null)]
    public void A_binding_request_is_told_its_address(string request, string? answer, string? attribute)
    {
        const string Identity = "616161616161616161616161";
        using MemoryServer server = StartServer(Edge);

        server.Inject(Endpoint.Parse("127.0.0.1:7005"), Endpoint.Parse(Tcp), Convert.FromHexString(request + Identity));

        Assert.Equal(
            answer is null ? [] : [answer + Identity + attribute.Replace(" ", "")],
            server.TakeSent().Select(sent => Convert.ToHexString(sent.Bytes)));
        Assert.Empty(server.TakeSaid());
    }
}
