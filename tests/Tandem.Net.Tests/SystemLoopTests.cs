using System.Net;
using System.Net.Sockets;

namespace Tandem.Net.Tests;

public sealed class NativeLoopTests() : SystemLoopTests(portable: false);

public sealed class PortableLoopTests() : SystemLoopTests(portable: true);

public abstract class SystemLoopTests : IDisposable
{
    private const int PatienceMs = 30_000;

    private static readonly Endpoint AnyPort = new(IpAddress.Loopback, 0);

    private readonly SystemNetwork _network;
    private readonly IReadOnlyList<EventLoop> _loops;
    private readonly UdpSocket _socket;
    private readonly Socket _peer = NewPeer(IPAddress.Loopback);

    protected SystemLoopTests(bool portable)
    {
        _network = new SystemNetwork(portable);
        _socket = _network.BindUdp(AnyPort, new UdpOptions { Tos = 0x60 });
        _loops = _network.CreateLoops(3);
        foreach (EventLoop loop in _loops)
        {
            loop.Handler = new ActionHandler(
                (socket, source, data) => loop.TryHandOver(_loops[2], socket, source, data),
                (socket, source, data) => loop.Send(socket, source, data));
        }

        _network.Start();
    }

    private Endpoint Peer => Endpoint.From((IPEndPoint)_peer.LocalEndPoint);

    public void Dispose()
    {
        _network.Stop();
        _peer.Dispose();
        GC.SuppressFinalize(this);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1200)]
    [InlineData(65_507)]
    public void A_datagram_of_any_size_crosses_whole(int size)
    {
        byte[] data = new byte[size];
        new Random(size).NextBytes(data);
        _peer.SendTo(data, _socket.Local.ToIPEndPoint());
        Assert.Equal(data, Receive(_peer));
    }

    [Fact]
    public void A_burst_from_each_of_many_peers_keeps_its_order()
    {
        for (int peers = 0; peers < 12; peers++)
        {
            using Socket peer = NewPeer(IPAddress.Loopback);
            byte[] numbers = [.. Enumerable.Range(0, 100).Select(number => (byte)number)];
            Array.ForEach(numbers, number => peer.SendTo([number], _socket.Local.ToIPEndPoint()));
            Assert.Equal(numbers, numbers.Select(_ => Receive(peer)[0]).ToArray());
        }

        _network.Stop();
        Assert.Equal(1200, _loops.Sum(loop => loop.Counters.Received));
        Assert.Equal(1200, _loops[2].Counters.Sent);
    }

    [Fact]
    public void An_IPv6_socket_bound_while_running_works_beside_IPv4()
    {
        Assert.SkipUnless(_network.LocalAddresses.Any(local => local.Address == IpAddress.LoopbackV6), "no IPv6");
        UdpSocket socket = _network.BindUdp(new Endpoint(IpAddress.LoopbackV6, 0), new UdpOptions { Tos = 0x60 });
        using Socket peer = NewPeer(IPAddress.IPv6Loopback);
        _peer.SendTo([4], _socket.Local.ToIPEndPoint());
        Assert.Equal([4], Receive(_peer));
        peer.SendTo([6], socket.Local.ToIPEndPoint());
        Assert.Equal([6], Receive(peer));
    }

    [Fact]
    public void A_second_server_cannot_bind_the_same_port()
    {
        var second = new SystemNetwork();
        second.CreateLoops(2);
        var error = Assert.Throws<NetworkException>(() => second.BindUdp(_socket.Local));
        second.Stop();
        Assert.StartsWith($"cannot listen on {_socket}: the address is in use", error.Message);
    }

    [Fact]
    public async Task A_datagram_that_fails_does_not_lose_the_rest_of_its_batch()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "only Linux has a broadcast address on loopback");
        var broadcast = new Endpoint(IpAddress.Parse("127.255.255.255"), Peer.Port);
        var failed = new TaskCompletionSource<SendFailure>(TaskCreationOptions.RunContinuationsAsynchronously);
        _loops[1].Post(() =>
        {
            _loops[1].OnSendError = failed.SetResult;
            _loops[1].Send(_socket, Peer, [1]);
            _loops[1].Send(_socket, broadcast, [2]);
            _loops[1].Send(_socket, Peer, [3]);
        });
        Assert.Equal([1], Receive(_peer));
        Assert.Equal([3], Receive(_peer));
        SendFailure failure = await Patiently(failed.Task);
        Assert.Equal((broadcast, 2, "Permission denied"), (failure.Destination, failure.Data[0], failure.Reason));
    }

    [Fact]
    public async Task A_near_timer_wakes_a_loop_that_sleeps_for_a_far_one()
    {
        EventLoop loop = _loops[0];
        await OnLoop(loop, () => Task.FromResult(loop.Delay(TimeSpan.FromDays(2))));
        foreach (int delay in new[] { 70, 1, 0 })
        {
            Assert.True(await OnLoop(loop, async () =>
            {
                long dueAt = loop.Now + delay;
                await loop.Delay(TimeSpan.FromMilliseconds(delay));
                return loop.IsCurrent && loop.Now >= dueAt;
            }));
        }
    }

    [Fact]
    public async Task No_wake_up_is_lost_between_loops()
    {
        int hops = await OnLoop(_loops[0], async () =>
        {
            int count = 0;
            while (count < 2000)
            {
                count = await OnLoop(_loops[1], () => Task.FromResult(count + 1));
            }

            return count;
        });
        Assert.Equal(2000, hops);
    }

    [Fact]
    public void A_timer_that_is_always_due_does_not_starve_the_sockets()
    {
        ActionTimer? busy = null;
        busy = new ActionTimer(() => _loops[2].Timers.Schedule(busy, 0));
        _loops[2].Post(busy.OnTimer);
        _peer.SendTo([1], _socket.Local.ToIPEndPoint());
        Assert.Equal([1], Receive(_peer));
    }

    [Fact]
    public void Relaying_allocates_nothing_once_warm()
    {
        foreach (EventLoop loop in _loops)
        {
            var timer = new ActionTimer();
            loop.Handler = new ActionHandler((socket, source, _) =>
            {
                Span<byte> allocated = stackalloc byte[sizeof(long)];
                BitConverter.TryWriteBytes(allocated, GC.GetAllocatedBytesForCurrentThread());
                loop.Timers.Schedule(timer, 500);
                loop.Send(socket, source, allocated);
            });
        }

        // The runtime allocates now and then as it compiles, so most round trips must be free, not all.
        long[] totals = [.. Enumerable.Range(0, 200).Select(_ => RoundTrip())];
        Assert.InRange(totals.Distinct().Count(), 1, 10);

        long RoundTrip()
        {
            _peer.SendTo([0], _socket.Local.ToIPEndPoint());
            return BitConverter.ToInt64(Receive(_peer));
        }
    }

    [Fact]
    public void Stopping_sends_what_was_posted_and_frees_the_port()
    {
        _loops[1].Post(() => _loops[1].Send(_socket, Peer, [7]));
        _network.Stop();
        Assert.Equal([7], Receive(_peer));
        var next = new SystemNetwork();
        Assert.Equal(_socket.Local, next.BindUdp(_socket.Local).Local);
        next.Stop();
    }

    private static Socket NewPeer(IPAddress address)
    {
        var peer = new Socket(address.AddressFamily, SocketType.Dgram, ProtocolType.Udp);
        peer.ReceiveTimeout = PatienceMs;
        peer.SendBufferSize = 128 * 1024;
        peer.Bind(new IPEndPoint(address, 0));
        return peer;
    }

    private static byte[] Receive(Socket peer)
    {
        byte[] buffer = new byte[EventLoop.MaxDatagram];
        return buffer[..peer.Receive(buffer)];
    }

    private static Task<T> Patiently<T>(Task<T> task) => task.WaitAsync(TimeSpan.FromMilliseconds(PatienceMs));

    private static Task<T> OnLoop<T>(EventLoop loop, Func<Task<T>> work)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        loop.Post(async () => result.SetResult(await work()));
        return Patiently(result.Task);
    }
}
