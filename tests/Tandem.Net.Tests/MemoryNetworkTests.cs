using System.Text;

namespace Tandem.Net.Tests;

public sealed class MemoryNetworkTests
{
    private static readonly Endpoint Proxy = Endpoint.Parse("192.0.2.1:5060");
    private static readonly Endpoint Phone = Endpoint.Parse("192.0.2.9:5062");

    private readonly MemoryNetwork _network = new();
    private readonly List<string> _events = [];
    private readonly IReadOnlyList<EventLoop> _loops;
    private readonly UdpSocket _socket;

    public MemoryNetworkTests()
    {
        _loops = _network.CreateLoops(3);
        _socket = _network.BindUdp(Proxy);
        _network.Sent += (from, to, data) => _events.Add($"{from} > {to} {Text(data)}");
        _network.OnError = error => _events.Add(error.Message);
        _network.Start();
    }

    [Fact]
    public void A_proxy_can_send_to_itself_and_then_outside()
    {
        Handle((loop, source, data) => loop.Send(_socket, source == Phone ? Proxy : Phone, [.. data, (byte)'+']));
        Assert.True(_network.Inject(Phone, Proxy, "a"u8));
        _network.RunUntilIdle();
        Assert.Equal([$"{Proxy} > {Phone} a++"], _events);
    }

    [Fact]
    public void A_datagram_for_no_socket_is_refused() => Assert.False(_network.Inject(Proxy, Phone, "a"u8));

    [Fact]
    public void A_peer_always_reaches_one_loop_and_peers_reach_all()
    {
        var seen = new HashSet<(int Loop, Endpoint Source)>();
        Handle((loop, source, _) => seen.Add((loop.Index, source)));
        for (int sent = 0; sent < 40; sent++)
        {
            _network.Inject(Phone with { Port = (ushort)(5060 + (sent % 20)) }, Proxy, "a"u8);
        }

        _network.RunUntilIdle();
        Assert.Equal(20, seen.Count);
        Assert.Equal([0, 1, 2], seen.Select(each => each.Loop).Distinct().Order());
    }

    [Fact]
    public void Timers_fire_in_order_across_loops_at_their_exact_times()
    {
        foreach ((int index, long delay) in new[] { (0, 32_000L), (2, 500), (1, 1000), (0, 32_001) })
        {
            EventLoop loop = _loops[index];
            loop.Timers.Schedule(new ActionTimer(() => _events.Add($"{loop.IsCurrent} {loop.Now}")), delay);
        }

        _network.Advance(TimeSpan.FromSeconds(32));
        Assert.Equal(["True 500", "True 1000", "True 32000"], _events);
        Assert.Equal(_network.StartDate.AddSeconds(32), _loops[0].UtcNow);
    }

    [Fact]
    public void An_await_resumes_on_its_own_loop()
    {
        _loops[1].Post(async () =>
        {
            await _loops[2].Delay(TimeSpan.FromSeconds(2));
            _events.Add($"{_loops[1].IsCurrent} {_loops[2].IsCurrent} {_loops[1].Now}");
        });
        _network.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal(["True False 2000"], _events);
    }

    [Theory]
    [InlineData(1, "True 1000 0")]
    [InlineData(9, "False 5000 0")]
    public void A_limited_wait_ends_with_its_task_or_its_limit_and_leaves_no_timer(int seconds, string expected)
    {
        EventLoop loop = _loops[1];
        loop.Post(async () =>
        {
            Task task = _loops[2].Delay(TimeSpan.FromSeconds(seconds));
            bool hasEnded = await loop.EndsWithinAsync(task, TimeSpan.FromSeconds(5));
            _events.Add($"{hasEnded} {loop.Now} {loop.Timers.Count}");
        });
        _network.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal([expected], _events);
    }

    [Fact]
    public void Work_from_another_thread_can_be_waited_for()
    {
        Assert.False(_network.WaitForWork(TimeSpan.Zero));
        new Thread(() => _loops[0].Post(() => _events.Add("ran"))).Start();
        Assert.True(_network.WaitForWork(TimeSpan.FromSeconds(30)));
        _network.RunUntilIdle();
        Assert.Equal(["ran"], _events);
    }

    [Fact]
    public void An_exception_is_reported_and_the_loop_goes_on()
    {
        Handle((_, _, _) => throw new InvalidOperationException("handler"));
        _loops[0].Post(() => throw new InvalidOperationException("posted"));
        _loops[0].Timers.Schedule(new ActionTimer(() => throw new InvalidOperationException("timer")), 1);
        _loops[0].Timers.Schedule(new ActionTimer(() => _events.Add("alive")), 1);
        _network.Inject(Phone, Proxy, "a"u8);
        _network.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(["posted", "handler", "timer", "alive"], _events);
    }

    [Fact]
    public void Hand_overs_beyond_the_limit_are_refused_and_the_rest_arrive()
    {
        int arrived = 0;
        _loops[1].Handler = new ActionHandler(null, (socket, source, data) =>
        {
            Assert.Equal((_socket, Phone, 60_000), (socket, source, data.Length));
            arrived++;
        });
        int taken = 0;
        while (_loops[0].TryHandOver(_loops[1], _socket, Phone, new byte[60_000]))
        {
            taken++;
        }

        _network.RunUntilIdle();
        Assert.Equal(EventLoop.HandOverCapacity / 60_032, taken);
        Assert.Equal(taken, arrived);
        Assert.Equal(1, _loops[0].Counters.HandOversRefused);
    }

    [Fact]
    public void A_send_that_cannot_work_is_refused_at_once()
    {
        Assert.False(_loops[0].Send(_socket, Phone, new byte[65_508]));
        Assert.False(_loops[0].Send(_socket, Endpoint.Parse("[::1]:5060"), "a"u8));
        Assert.False(_loops[0].Send(_socket, Phone with { Port = 0 }, "a"u8));
        Assert.Equal(3, _loops[0].Counters.SendErrors);
    }

    [Fact]
    public void A_late_send_error_is_never_reported_from_inside_a_send()
    {
        int failures = 0;
        _network.IsUnreachable = destination => destination == Phone;
        _loops[0].OnSendError = _ => failures++;
        for (int sent = 0; sent < 200; sent++)
        {
            _loops[0].Send(_socket, Phone, "a"u8);
        }

        Assert.Equal(0, failures);
        _network.RunUntilIdle();
        Assert.Equal(200, failures);
    }

    [Fact]
    public void A_message_that_loops_for_ever_is_an_error()
    {
        _network.MaxRounds = 100;
        Handle((loop, _, data) => loop.Send(_socket, Proxy, data));
        _network.Inject(Phone, Proxy, "a"u8);
        Assert.Contains("looping", Assert.Throws<NetworkException>(_network.RunUntilIdle).Message);
    }

    [Fact]
    public void A_taken_port_cannot_be_bound_even_by_a_wildcard()
    {
        Assert.Throws<NetworkException>(() => _network.BindUdp(Proxy));
        Assert.Throws<NetworkException>(() => _network.BindUdp(new Endpoint(IpAddress.Any, 5060)));
        Endpoint anyPort = Proxy with { Port = 0 };
        Assert.NotEqual(_network.BindUdp(anyPort).Local, _network.BindUdp(anyPort).Local);
    }

    [Fact]
    public void A_wildcard_socket_sends_outside_from_the_nearest_address()
    {
        _network.Interfaces.Add(new LocalAddress("eth1", IpAddress.Parse("10.0.0.1")));
        UdpSocket wildcard = _network.BindUdp(new Endpoint(IpAddress.Any, Phone.Port));
        _loops[0].Send(wildcard, Phone, "a"u8);
        _network.RunUntilIdle();
        Assert.Equal([$"192.0.2.1:5062 > {Phone} a"], _events);
        Assert.Null(_network.SourceFor(IpAddress.Parse("2001:db8::1")));
    }

    [Fact]
    public void Stopping_sends_what_was_posted()
    {
        _loops[0].Post(() => _loops[0].Send(_socket, Phone, "bye"u8));
        _network.Stop();
        Assert.Equal([$"{Proxy} > {Phone} bye"], _events);
    }

    [Fact]
    public void Management_requests_are_answered_one_at_a_time_and_survive_an_error()
    {
        Endpoint rpc = Endpoint.Parse("127.0.0.1:8090");
        using DatagramServer server = _network.ServeDatagrams(rpc, async request =>
        {
            await _loops[0].Delay(TimeSpan.FromSeconds(request.Length));
            return request.Length == 2 ? throw new InvalidOperationException("bad") : request;
        });
        _network.Inject(Phone, rpc, "ccc"u8);
        _network.Inject(Phone, rpc, "bb"u8);
        _network.Inject(Phone, rpc, "a"u8);
        _network.Advance(TimeSpan.FromSeconds(6));
        Assert.Equal([$"{rpc} > {Phone} ccc", "bad", $"{rpc} > {Phone} a"], _events);
    }

    [Fact]
    public async Task A_management_path_answers_until_it_is_closed()
    {
        DatagramServer server = _network.ServeDatagrams("/run/rpc", request => ValueTask.FromResult(request));
        Task<byte[]> answer = _network.Request("/run/rpc", "a"u8);
        _network.RunUntilIdle();
        Assert.Equal("a", Text(await answer));
        server.Dispose();
        Assert.Throws<NetworkException>(() => { _ = _network.Request("/run/rpc", "a"u8); });
    }

    private static string Text(ReadOnlySpan<byte> data) => Encoding.ASCII.GetString(data);

    private void Handle(Action<EventLoop, Endpoint, byte[]> action)
    {
        foreach (EventLoop loop in _loops)
        {
            loop.Handler = new ActionHandler((_, source, data) => action(loop, source, data.ToArray()));
        }
    }
}
