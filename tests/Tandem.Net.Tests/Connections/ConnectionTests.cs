using static Tandem.Net.Tests.Party;

namespace Tandem.Net.Tests;

public sealed class MemoryConnectionTests() : ConnectionTests(NetworkKind.Memory);

public sealed class NativeConnectionTests() : ConnectionTests(NetworkKind.Native);

public sealed class PortableConnectionTests() : ConnectionTests(NetworkKind.Portable);

public abstract class ConnectionTests(NetworkKind kind) : IDisposable
{
    private static readonly ConnectionOptions Narrow = new() { ReceiveBuffer = 32_768, SendBuffer = 32_768 };
    private static readonly string Large = SipText(new string('x', 20_000));

    private readonly Rig _rig = new(kind);
    private readonly Party _client = new();

    public void Dispose()
    {
        _rig.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void What_is_sent_while_connecting_arrives_and_both_ends_know_their_addresses()
    {
        Party server = Echo();
        Endpoint address = _rig.Listen(server).Local;
        Connection client = _rig.On(_rig.Loops[1], () =>
        {
            Connection connection = _rig.Loops[1].Connect(new Endpoint(IpAddress.Any, 0), address, new(), _client);
            Assert.False(connection.IsOpen || connection.IsClosed);
            Assert.True(connection.Send(Bytes(SipText("one") + SipText("two"))));
            return connection;
        });

        _rig.Until(() => _client.Messages.Count == 2);
        Assert.Equal([SipText("one"), SipText("two")], _client.Messages);
        Connection accepted = Assert.Single(server.Opened);
        Assert.Equal((client.Local, address, true), (accepted.Remote, accepted.Local, accepted.IsInbound));
        Assert.Equal((address, false, true), (client.Remote, client.IsInbound, client.IsOpen));
        Assert.Equal($"tcp:{client.Local} with {address}", client.ToString());
    }

    [Fact]
    public void A_port_with_no_listener_refuses()
    {
        ConnectionListener listener = _rig.Listen(new Party());
        _rig.On(listener.Loop, listener.Close);
        Connection client = _rig.Connect(listener.Local, _client);
        Assert.Contains("refused", _client.AwaitClosed(_rig, CloseCause.ConnectFailed));
        Assert.Empty(_client.Opened);
        Assert.False(client.Send("x"u8));
    }

    [Fact]
    public void A_peer_of_the_other_version_of_IP_fails_later_and_not_inside_Connect()
    {
        _rig.On(_rig.Loops[0], () =>
        {
            _rig.Loops[0].Connect(Rig.AnyPort, Endpoint.Parse("[::1]:5060"), new(), _client);
            Assert.Empty(_client.Closed);
        });
        Assert.Contains("versions of IP", _client.AwaitClosed(_rig, CloseCause.ConnectFailed));
    }

    [Fact]
    public void Close_sends_the_whole_queue_first_even_while_the_peer_is_sending()
    {
        Party server = Echo();
        Connection client = _rig.Connect(_rig.Listen(server, Narrow).Local, _client, Narrow);
        Assert.All(Enumerable.Range(0, 100), _ => Assert.True(client.Send(Bytes(Large))));
        client.Close();
        Assert.False(client.Send("x"u8));

        server.AwaitClosed(_rig, CloseCause.PeerClosed);
        Assert.Equal(Enumerable.Repeat(Large, 100), server.Messages);
        _rig.UntilReleased();
        Assert.Empty(_client.Closed);
    }

    [Fact]
    public void No_message_follows_a_Close_by_the_handler()
    {
        var server = new Party { WhenMessage = (connection, _) => connection.Close() };
        _rig.Connect(_rig.Listen(server).Local, _client).Send(Bytes(SipText("one") + SipText("two")));
        _client.AwaitClosed(_rig, CloseCause.PeerClosed);
        _rig.UntilReleased();
        Assert.Equal([SipText("one")], server.Messages);
        Assert.Empty(server.Closed);
    }

    [Fact]
    public void A_close_in_the_middle_of_a_message_says_so()
    {
        var server = new Party();
        Connection client = _rig.Connect(_rig.Listen(server).Local, _client);
        client.Send(Bytes(SipText("body")[..^1]));
        client.Close();
        Assert.Contains("in the middle of a message", server.AwaitClosed(_rig, CloseCause.PeerClosed));
        Assert.Empty(server.Messages);
    }

    [Fact]
    public void A_bad_frame_ends_its_connection_after_the_replies_to_those_before_it()
    {
        Party server = Echo();
        Endpoint address = _rig.Listen(server, new() { MaxMessage = 1000 }).Local;
        _rig.Connect(address, _client).Send(Bytes(SipText("one") + Large + SipText("two")));
        Assert.Contains("1000 bytes", server.AwaitClosed(_rig, CloseCause.BadFrame));
        _client.AwaitClosed(_rig, CloseCause.PeerClosed);
        Assert.Equal([SipText("one")], _client.Messages);
    }

    [Fact]
    public void A_handler_that_throws_is_reported_and_gets_the_next_message()
    {
        var server = new Party { WhenMessage = (_, message) => Assert.DoesNotContain("one", message) };
        _rig.Connect(_rig.Listen(server).Local, _client).Send(Bytes(SipText("one") + SipText("two")));
        _rig.Until(() => !server.Messages.IsEmpty);
        Assert.Equal([SipText("two")], server.Messages);
        Assert.True(_rig.Errors.TryDequeue(out _));
    }

    [Fact]
    public void Sends_from_many_loops_keep_their_order_and_never_mix()
    {
        var server = new Party();
        Connection client = _rig.Connect(_rig.Listen(server, Narrow).Local, _client, Narrow);
        string Message(int loop, int number) => SipText($"{number} {new string((char)('a' + loop), number)}{loop}");
        foreach (int number in Enumerable.Range(0, 1000))
        {
            foreach (EventLoop loop in _rig.Loops)
            {
                loop.Post(() => Assert.True(client.Send(Bytes(Message(loop.Index, number)))));
            }
        }

        _rig.Until(() => server.Messages.Count == 3000);
        Assert.All(_rig.Loops, loop => Assert.Equal(
            Enumerable.Range(0, 1000).Select(number => Message(loop.Index, number)),
            server.Messages.Where(message => message[^1] == '0' + loop.Index)));
    }

    [Fact]
    public void A_full_queue_refuses_whole_messages_and_loses_none_that_it_took()
    {
        Party server = Deaf();
        ConnectionOptions options = Narrow with { MaxQueuedBytes = 100_000 };
        Connection client = _rig.Connect(_rig.Listen(server, Narrow).Local, _client, options);
        _rig.Until(() => !server.Opened.IsEmpty);
        int taken = 0;
        while (_rig.On(client.Loop, () => client.Send(Bytes(Large))))
        {
            Assert.InRange(++taken, 1, 100);
        }

        Assert.True(client.IsOpen);
        Assert.Empty(server.Messages);
        server.Opened.Single().IsReadingPaused = false;
        _rig.Until(() => server.Messages.Count == taken && client.QueuedBytes == 0);
        Assert.All(server.Messages, message => Assert.Equal(Large, message));
        Assert.True(client.Send(Bytes(Large)));
    }

    [Fact]
    public void A_peer_that_reads_nothing_is_given_up_and_reset()
    {
        Party server = Deaf();
        ConnectionOptions options = Narrow with { SendTimeout = TimeSpan.FromMilliseconds(50) };
        Connection client = _rig.Connect(_rig.Listen(server, Narrow).Local, _client, options);
        client.Send(Bytes(string.Concat(Enumerable.Repeat(Large, 100))));
        _client.AwaitClosed(_rig, CloseCause.TooSlow);
        Assert.Equal(0, client.QueuedBytes);

        _rig.Until(() => !server.Opened.IsEmpty);
        server.Opened.Single().IsReadingPaused = false;
        server.AwaitClosed(_rig, CloseCause.Reset);
    }

    [Fact]
    public void A_listener_at_its_limit_resets_one_more_until_there_is_room()
    {
        var server = new Party();
        ConnectionListener listener = _rig.Listen(server, new() { MaxConnections = 1 });
        Connection first = _rig.Connect(listener.Local, new Party());
        _rig.Until(() => server.Opened.Count == 1);
        _rig.Connect(listener.Local, _client);
        _rig.Until(() => !_client.Closed.IsEmpty);
        Assert.Contains("reset", _client.Closed.Single().Detail);
        Assert.Equal(1, listener.Refused);

        first.Close();
        _rig.Until(() => listener.Count == 0);
        _rig.Connect(listener.Local, new Party());
        _rig.Until(() => server.Opened.Count == 2);
    }

    [Fact]
    public void A_loop_at_its_limit_does_not_connect()
    {
        Endpoint address = _rig.Listen(new Party()).Local;
        _rig.Connect(address, new Party());
        _rig.Connect(address, _client, new() { MaxConnections = 1 });
        Assert.Contains("limit", _client.AwaitClosed(_rig, CloseCause.ConnectFailed));
    }

    [Theory]
    [InlineData(false, new[] { 0, 0, 0, 0, 0, 0 })]
    [InlineData(true, new[] { 0, 0, 1, 1, 2, 2 })]
    public void Accepted_connections_are_dealt_over_the_loops_if_asked(bool spreads, int[] owners)
    {
        Party server = Echo();
        Endpoint address = _rig.Listen(server, new() { SpreadOverLoops = spreads }).Local;
        Array.ForEach(owners, _ => _rig.Connect(address, _client).Send(Bytes(SipText(""))));
        _rig.Until(() => _client.Messages.Count == owners.Length);
        Assert.Equal(owners, server.Opened.Select(connection => connection.Loop.Index).Order());
    }

    [Fact]
    public void A_connection_leaves_from_a_listeners_port_only_if_both_share_it()
    {
        var shares = new ConnectionOptions { SharesPort = true };
        EventLoop loop = _rig.Loops[1];
        Party near = new(), far = new();
        Endpoint shared = _rig.Listen(near, shares).Local, unshared = _rig.Listen(near).Local;
        Endpoint remote = _rig.Listen(far).Local;
        _rig.On(loop, () => loop.Connect(shared, remote, shares, _client));
        _rig.Connect(shared, new Party());
        _rig.Until(() => !far.Opened.IsEmpty && !near.Opened.IsEmpty);
        Assert.Equal(shared, far.Opened.Single().Remote);

        AssertInUse(() => loop.Listen(shared, shares, near), $"cannot listen on tcp:{shared}");
        AssertInUse(() => loop.Connect(shared, unshared, new(), near), $"cannot connect from tcp:{shared}");
        AssertInUse(() => loop.Connect(unshared, remote, shares, near), $"cannot connect from tcp:{unshared}");
    }

    [Fact]
    public void A_handler_can_connect_again_from_the_same_port_as_soon_as_the_peer_has_closed()
    {
        var shares = new ConnectionOptions { SharesPort = true };
        var server = new Party();
        Endpoint remote = _rig.Listen(server).Local, local = _rig.Listen(new Party(), shares).Local;
        var first = new Party { WhenClosed = old => old.Loop.Connect(old.Local, old.Remote, shares, _client) };
        _rig.On(_rig.Loops[0], () => _rig.Loops[0].Connect(local, remote, shares, first));
        _rig.Until(() => !server.Opened.IsEmpty);
        server.Opened.Single().Close();
        _rig.Until(() => server.Opened.Count == 2 || !_client.Closed.IsEmpty);
        Assert.Empty(_client.Closed);
    }

    [Fact]
    public void A_ping_gets_a_pong_if_asked()
    {
        Endpoint address = _rig.Listen(Echo(), new() { AnswersKeepAlives = true }).Local;
        _rig.Connect(address, _client, new() { Framing = Framing.None }).Send(Bytes("\r\n\r\n" + SipText("x")));
        _rig.Until(() => string.Concat(_client.Messages).EndsWith('x'));
        Assert.Equal("\r\n" + SipText("x"), string.Concat(_client.Messages));
    }

    private void AssertInUse(Action bind, string start)
    {
        var error = Assert.Throws<NetworkException>(() => _rig.On(_rig.Loops[1], bind));
        Assert.True(error.IsAddressInUse);
        Assert.StartsWith(start, error.Message);
    }
}
