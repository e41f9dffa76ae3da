using static Tandem.Net.Tests.Party;

namespace Tandem.Net.Tests;

/// <summary>What needs virtual time, or a network whose every step can be seen.</summary>
public sealed class ConnectionLimitTests : IDisposable
{
    private static readonly ConnectionOptions Raw = new() { Framing = Framing.None };

    private readonly Rig _rig = new(NetworkKind.Memory);
    private readonly Party _client = new();
    private readonly Party _server = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Connecting_to_a_silent_peer_fails_at_the_time_limit()
    {
        _rig.Memory.IsSilent = _ => true;
        _rig.Connect(Endpoint.Parse("192.0.2.1:5060"), _client);
        Assert.Equal("no answer within 10 s", AssertClosesAfter(10_000, _client, CloseCause.ConnectFailed));
    }

    [Fact]
    public void Connecting_without_a_route_fails_at_once()
    {
        _rig.Memory.IsUnreachable = _ => true;
        _rig.Connect(Endpoint.Parse("192.0.2.1:5060"), _client);
        Assert.Equal([(CloseCause.ConnectFailed, "Network is unreachable")], _client.Closed);
    }

    [Fact]
    public void A_message_that_trickles_gets_no_more_time_but_the_next_one_does()
    {
        Connection client = _rig.Connect(_rig.Listen(_server).Local, _client);
        client.Send("A\r\n"u8);
        Advance(50_000);
        client.Send("\r\nB"u8);
        Advance(50_000);
        client.Send("B"u8);
        AssertClosesAfter(10_000, _server, CloseCause.TooSlow);
        Assert.Equal(["A\r\n\r\n"], _server.Messages);
    }

    [Fact]
    public void Traffic_either_way_puts_off_the_idle_limit()
    {
        Endpoint address = _rig.Listen(_server, new() { IdleTimeout = TimeSpan.FromSeconds(5) }).Local;
        Connection client = _rig.Connect(address, _client);
        Advance(4000);
        client.Send("\r\n"u8);
        Advance(4000);
        _server.Opened.Single().Send("\r\n"u8);
        AssertClosesAfter(5000, _server, CloseCause.Idle);
        _client.AwaitClosed(_rig, CloseCause.PeerClosed);
    }

    [Fact]
    public void Progress_puts_off_the_send_limit()
    {
        var slow = new Party { WhenMessage = (connection, _) => connection.IsReadingPaused = true };
        Connection client = _rig.Connect(_rig.Listen(slow, Raw with { ReceiveBuffer = 10 }).Local, _client);
        client.Send(new byte[1000]);
        Advance(20_000);
        slow.Opened.Single().IsReadingPaused = false;
        AssertClosesAfter(30_000, _client, CloseCause.TooSlow);
    }

    [Theory]
    [InlineData(5, 5_000)]
    [InlineData(1000, 30_000)]
    public void A_peer_that_ignores_a_close_holds_the_socket_only_so_long(int queued, int limitMs)
    {
        Endpoint address = _rig.Listen(Deaf(), Raw with { ReceiveBuffer = 10 }).Local;
        Connection client = _rig.Connect(address, _client, new() { SendTimeout = null });
        client.Send(new byte[queued]);
        client.Close();
        Advance(limitMs - 1);
        Assert.Equal(1, client.Loop.Connections.Count);
        Advance(1);
        Assert.Equal((0, 0), (client.Loop.Connections.Count, client.Loop.Timers.Count));
        Assert.Empty(_client.Closed);
    }

    [Fact]
    public void The_sends_of_one_turn_leave_in_one_write()
    {
        Connection client = _rig.Connect(_rig.Listen(_server, Raw).Local, _client);
        _rig.On(client.Loop, () =>
        {
            client.Send("a"u8);
            client.Loop.Timers.Schedule(new ActionTimer(() => Assert.Equal(2, client.QueuedBytes)), 0);
            client.Send("b"u8);
        });
        Assert.Equal(["ab"], _server.Messages);
    }

    [Fact]
    public void Once_a_loop_has_queued_its_budget_only_connections_that_lag_are_refused()
    {
        Endpoint address = _rig.Listen(_server, Raw).Local;
        Connection lagging = _rig.Connect(address, _client), other = _rig.Connect(address, _client);
        Assert.True(lagging.Send(new byte[20_000]));
        lagging.Loop.Connections.CountQueued((int)ConnectionTable.MaxQueuedBytes - 20_000);
        Assert.False(lagging.Send("x"u8));
        Assert.True(other.Send("x"u8));

        _rig.Memory.RunUntilIdle();
        Assert.False(lagging.Loop.Connections.IsOverBudget);
    }

    [Fact]
    public void Stopping_delivers_what_is_queued()
    {
        Connection client = _rig.Connect(_rig.Listen(_server, Raw with { ReceiveBuffer = 100 }).Local, _client);
        client.Send(new byte[1000]);
        _rig.Network.Stop();
        Assert.Equal(1000, _server.Messages.Sum(message => message.Length));
        Assert.True(client.IsClosed);
        Assert.Empty(_client.Closed.Concat(_server.Closed));
    }

    private void Advance(int milliseconds) => _rig.Memory.Advance(TimeSpan.FromMilliseconds(milliseconds));

    private string AssertClosesAfter(int milliseconds, Party party, CloseCause cause)
    {
        Advance(milliseconds - 1);
        Assert.Empty(party.Closed);
        Advance(1);
        Assert.NotEmpty(party.Closed);
        return party.AwaitClosed(_rig, cause);
    }
}
