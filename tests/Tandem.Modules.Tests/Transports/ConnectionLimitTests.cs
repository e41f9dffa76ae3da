using Tandem.Modules.Tests.Calls;
using static Tandem.Modules.Tests.Transports.StreamPeer;

namespace Tandem.Modules.Tests.Transports;

public sealed class ConnectionLimitTests
{
    private const string Answer = """request_route { sl_send_reply("200", "OK"); }""";

    [Theory]
    [InlineData("tcp_max_connections=2", true)]
    [InlineData("tcp_accept_iplimit=2", false)]
    public void One_connection_too_many_is_refused_until_another_ends(string limit, bool refusesOthers)
    {
        using MemoryServer server = StartServer($"{limit}\n{Answer}");
        StreamPeer first = Connect(server);
        Connect(server, "127.0.0.2:40001");

        Assert.True(Connect(server, "127.0.0.2:40002").IsClosed);
        Assert.Equal(refusesOthers, Connect(server, "127.0.0.9:40000").IsClosed);
        Assert.Equal(refusesOthers ? 2 : 1, server.Count("drop_connections"));

        first.Close();
        Assert.False(Connect(server, "127.0.0.2:40003").IsClosed);
    }

    [Theory]
    [InlineData("", 20)]
    [InlineData("OPTIONS sip:", 5)]
    [InlineData("\r\n\r\n", 120)]
    public void A_connection_is_closed_when_it_is_silent_slow_or_idle(string start, int seconds)
    {
        using MemoryServer server = StartServer($"tcp_msg_read_timeout=5\n{Answer}");
        StreamPeer peer = Connect(server);
        peer.Send(start);

        server.Wait((seconds * 1000) - 1);
        Assert.False(peer.IsClosed);

        server.Wait(10_000);
        Assert.True(peer.IsClosed);
        Assert.Equal((0, 0), (server.Server.Connections.All.Count(), server.Server.Connections.Quota.Count));
    }

    [Theory]
    [InlineData("", "\r\n")]
    [InlineData("tcp_crlf_ping=no", "")]
    public void Two_line_ends_get_one(string setting, string answer)
    {
        using MemoryServer server = StartServer($"{setting}\n{Answer}");
        StreamPeer peer = Connect(server);

        peer.Send("\r\n\r\n");

        Assert.Equal(answer, peer.Take());
    }

    [Theory]
    [InlineData("", "Content-Length: 0\r\n", "", true)]
    [InlineData("tcp_accept_no_cl=yes", "Content-Length: 0\r\n", "", false)]
    [InlineData("", "Length: 0", "Length: 70000", true)]
    [InlineData("tcp_rd_buf_size=1000", "Length: 0", "Length: 900", true)]
    [InlineData("", "SIP/2.0\r\n", "\r\n", true)]
    [InlineData("tcp_script_mode=1", "SIP/2.0\r\n", "\r\n", false)]
    public void A_stream_that_cannot_be_followed_is_closed(string setting, string good, string bad, bool closes)
    {
        using MemoryServer server = StartServer($"{setting}\n{Answer}");
        StreamPeer peer = Connect(server);

        peer.Send(Request("OPTIONS", "a").Replace(good, bad));

        Assert.Equal(closes, peer.IsClosed);
    }

    [Fact]
    public void A_bad_message_does_not_end_the_other_calls_of_a_trunk()
    {
        using MemoryServer server = StartServer(Answer);
        StreamPeer trunk = Connect(server);

        trunk.Send(Request("OPTIONS", "a") + Request("OPTIONS", "b", uri: "a b") + Request("OPTIONS", "c"));

        Assert.Equal(["a", "c"], Lines(trunk.Take(), "Call-ID"));
    }

    [Fact]
    public void A_burst_for_other_workers_holds_its_sender_back_and_loses_nothing()
    {
        using MemoryServer server = StartServer(Answer, workers: 4);
        StreamPeer trunk = Connect(server);

        trunk.Send(string.Concat(Enumerable.Range(0, 8000).Select(call => Request("OPTIONS", $"c{call}"))));

        Assert.Equal(8000, trunk.TakeKinds().Length);
    }
}
