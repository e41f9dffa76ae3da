using System.Collections.Concurrent;

namespace Tandem.Net.Tests;

public sealed class MemoryOwnedUdpTests() : OwnedUdpTests(NetworkKind.Memory)
{
    [Fact]
    public void It_takes_injected_datagrams_while_open_and_its_own_leave_the_network()
    {
        var network = new MemoryNetwork();
        EventLoop loop = network.CreateLoops(2)[1];
        Endpoint local = Endpoint.Parse("192.0.2.1:5060"), peer = Endpoint.Parse("192.0.2.2:5060");
        List<(Endpoint, Endpoint)> sent = [];
        network.Sent += (from, to, _) => sent.Add((from, to));
        var echo = new ActionHandler((own, source, data) => loop.Send(own, source, data));
        UdpSocket socket = loop.OpenUdp(local, new(), echo);
        Assert.True(Assert.Throws<NetworkException>(() => network.BindUdp(local)).IsAddressInUse);

        Assert.True(network.Inject(peer, local, "x"u8));
        network.RunUntilIdle();
        Assert.Equal([(local, peer)], sent);
        loop.Close(socket);
        Assert.False(network.Inject(peer, local, "x"u8));
    }

    [Fact]
    public void Fifty_thousand_may_be_open()
    {
        EventLoop loop = new MemoryNetwork().CreateLoops(1)[0];
        var ports = Enumerable.Range(0, 50_000).Select(_ => loop.OpenUdp(Rig.AnyPort, new(), null).Local.Port);
        Assert.Equal(50_000, ports.Distinct().Count());
    }
}

public sealed class NativeOwnedUdpTests() : OwnedUdpTests(NetworkKind.Native);

public sealed class PortableOwnedUdpTests() : OwnedUdpTests(NetworkKind.Portable);

public abstract class OwnedUdpTests(NetworkKind kind) : IDisposable
{
    private readonly Rig _rig = new(kind);
    private readonly ConcurrentQueue<(UdpSocket Socket, Endpoint Source, byte Data)> _received = new();

    private EventLoop Owner => _rig.Loops[1];

    private EventLoop Other => _rig.Loops[2];

    public void Dispose()
    {
        _rig.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Its_loop_reads_it_and_any_loop_sends_on_it()
    {
        UdpSocket from = Open(), to = Open();
        _rig.On(Other, () => Other.Send(from, to.Local, [7]));
        _rig.Until(() => !_received.IsEmpty);
        Assert.Equal([(to, from.Local, (byte)7)], _received);
        Assert.Empty(_rig.Network.Sockets);
    }

    [Fact]
    public void A_close_sends_what_is_queued_frees_the_port_and_refuses_more()
    {
        UdpSocket from = Open(), to = Open();
        _rig.On(Owner, () =>
        {
            Assert.True(Assert.Throws<NetworkException>(() => Owner.OpenUdp(from.Local, new(), null)).IsAddressInUse);
            Owner.Send(from, to.Local, [1]);
            Owner.Close(from);
            Owner.OpenUdp(from.Local, new(), null);
            Assert.False(Owner.Send(from, to.Local, [2]));
        });
        _rig.Until(() => !_received.IsEmpty);
        Assert.Equal([(to, from.Local, (byte)1)], _received);
    }

    [Fact]
    public void A_send_that_a_close_overtakes_fails_and_does_not_leave_by_the_next_socket()
    {
        UdpSocket from = Open(), to = Open();
        ConcurrentQueue<SendFailure> failures = new();
        void Replace()
        {
            Owner.Close(from);
            Owner.OpenUdp(Rig.AnyPort, new(), null);
        }

        _rig.On(Other, () =>
        {
            Other.OnSendError = failures.Enqueue;
            Assert.True(Other.Send(from, to.Local, [1]));
            if (kind == NetworkKind.Memory)
            {
                Replace();
            }
            else
            {
                _rig.On(Owner, Replace);
            }
        });
        _rig.Until(() => !failures.IsEmpty);
        Assert.Equal("The socket is closed", failures.Single().Reason);
        Assert.Equal(0, Other.Counters.Sent);
    }

    [Fact]
    public void Nothing_comes_for_a_closed_socket_though_it_was_ready_in_the_same_wait()
    {
        UdpSocket from = Open();
        List<UdpSocket> doomed = [];
        int calls = 0;
        var closer = new ActionHandler((_, _, _) =>
        {
            calls++;
            doomed.ForEach(Owner.Close);
            UdpSocket[] next = [.. doomed.Select(_ => Owner.OpenUdp(Rig.AnyPort, new(), Recorder()))];
            Owner.Send(from, next[0].Local, [9]);
        });
        _rig.On(Owner, () =>
        {
            doomed.AddRange(Enumerable.Range(0, 5).Select(_ => Owner.OpenUdp(Rig.AnyPort, new(), closer)));
            Assert.All(doomed.Concat(doomed), socket => Assert.True(Owner.Send(from, socket.Local, [1])));
        });
        _rig.Until(() => _received.Any(datagram => datagram.Data == 9));
        Assert.Equal(1, calls);
    }

    [Fact]
    public void Stopping_closes_those_that_are_open()
    {
        UdpSocket socket = Open();
        _rig.Network.Stop();
        Assert.True(socket.IsClosed);
    }

    private ActionHandler Recorder() => new((socket, source, data) =>
    {
        Assert.True(Owner.IsCurrent);
        _received.Enqueue((socket, source, data[0]));
    });

    private UdpSocket Open() => _rig.On(Owner, () => Owner.OpenUdp(Rig.AnyPort, new(), Recorder()));
}
