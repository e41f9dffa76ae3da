namespace Tandem.Net;

/// <summary>
/// A network on virtual time. Nothing happens except inside <see cref="RunUntilIdle"/> and <see cref="Advance"/>, on
/// the caller's thread and the same way each time. Any address can be bound.
/// </summary>
internal sealed class MemoryNetwork : Network
{
    private const ushort FirstEphemeralPort = 49_152;

    // Runs the resolver's delays and the management sockets.
    private readonly MemoryLoop _ownLoop;
    private readonly List<MemoryLoop> _loops = [];
    private readonly List<MemoryDatagramServer> _servers = [];
    private readonly Queue<(Endpoint From, Endpoint To, byte[] Data, bool IsInbound)> _inFlight = new();
    private readonly object _workSignal = new();
    private TimeSpan _elapsed;
    private bool _isRunning;
    private bool _isStopped;

    public MemoryNetwork()
    {
        _ownLoop = new MemoryLoop(this, -1);
        Resolver = new MemoryResolver(_ownLoop);
    }

    /// <summary>A datagram (from, to, bytes) left for an endpoint that is not one of this network's.</summary>
    public event Action<Endpoint, Endpoint, byte[]>? Sent;

    /// <summary>The date at which virtual time begins.</summary>
    public DateTimeOffset StartDate { get; set; } = new(2026, 1, 1, 12, 0, 0, TimeSpan.Zero);

    public TimeSpan Elapsed => _elapsed;

    /// <summary>The rounds of work at one instant after which it is taken to be endless.</summary>
    public int MaxRounds { get; set; } = 1_000_000;

    /// <summary>Destinations to which a send fails late, as it does without a route.</summary>
    public Predicate<Endpoint>? IsUnreachable { get; set; }

    /// <summary>The virtual time that <see cref="RunBlocking"/> takes.</summary>
    public TimeSpan BlockingDelay { get; set; }

    /// <summary>What <see cref="LocalAddresses"/> gives.</summary>
    public List<LocalAddress> Interfaces { get; } = [new("lo", IpAddress.Loopback), new("lo", IpAddress.LoopbackV6)];

    public override IReadOnlyList<LocalAddress> LocalAddresses => Interfaces;

    public override MemoryResolver Resolver { get; }

    public override DateTimeOffset UtcNow => StartDate + _elapsed;

    private IEnumerable<MemoryLoop> AllLoops => _loops.Append(_ownLoop);

    private IEnumerable<MemoryDatagramServer> OpenServers => _servers.Where(server => server.IsOpen);

    private IEnumerable<Endpoint> BoundEndpoints =>
        Sockets.Select(socket => socket.Local).Concat(OpenServers.Select(server => server.Local).OfType<Endpoint>());

    private IEnumerable<IpAddress> OwnAddresses =>
        Interfaces.Select(local => local.Address)
            .Concat(BoundEndpoints.Select(bound => bound.Address))
            .Where(address => !address.IsAny && !address.IsMulticast);

    public override IReadOnlyList<EventLoop> CreateLoops(int count)
    {
        CheckLoopCount(count, _loops.Count);
        _loops.AddRange(Enumerable.Range(0, count).Select(index => new MemoryLoop(this, index)));
        SetTime(_elapsed);
        return _loops;
    }

    /// <summary>The work is done later on the caller's loop, so that the caller waits as for a thread.</summary>
    public override async Task<T> RunBlocking<T>(Func<T> work)
    {
        await Task.Yield();
        if (BlockingDelay > TimeSpan.Zero)
        {
            await Resolver.Wait(BlockingDelay);
        }

        return work();
    }

    /// <summary>Virtual time stands still meanwhile, so a real server's answer comes at the same point each time.</summary>
    public override Task<T> RunAside<T>(Func<Task<T>> work) =>
        RunBlocking(() => Task.Run(work).GetAwaiter().GetResult());

    /// <summary>There is no thread to start: the loops run when they are asked to.</summary>
    public override void Start() => ObjectDisposedException.ThrowIf(_isStopped, this);

    public override void Stop()
    {
        if (_isRunning)
        {
            throw new InvalidOperationException("The network cannot be stopped from inside one of its own callbacks.");
        }

        if (_isStopped)
        {
            return;
        }

        _isStopped = true;
        _servers.ForEach(server => server.Dispose());
        _loops.ForEach(loop => loop.Finish());
        while (_inFlight.Count > 0)
        {
            DeliverNext();
        }
    }

    /// <summary>A loopback address for loopback; else the own address that shares the longest prefix.</summary>
    public override IpAddress? SourceFor(IpAddress destination)
    {
        if (destination.IsLoopback)
        {
            return destination.IsV6 ? IpAddress.LoopbackV6 : IpAddress.Loopback;
        }

        return OwnAddresses
            .Where(address => address.IsV6 == destination.IsV6 && !address.IsLoopback)
            .OrderByDescending(address => UInt128.LeadingZeroCount(address.Bits ^ destination.Bits))
            .Cast<IpAddress?>()
            .FirstOrDefault();
    }

    public override DatagramServer ServeDatagrams(Endpoint local, Func<byte[], ValueTask<byte[]?>> handler)
    {
        _servers.Add(new MemoryDatagramServer(_ownLoop, Claim(local), null, handler));
        return _servers[^1];
    }

    public override DatagramServer ServeDatagrams(
        string path, Func<byte[], ValueTask<byte[]?>> handler, UnixFileMode mode = OwnerOnly)
    {
        if (OpenServers.Any(server => server.Path == path))
        {
            throw NetworkException.InUse($"unix:{path}");
        }

        _servers.Add(new MemoryDatagramServer(_ownLoop, null, path, handler));
        return _servers[^1];
    }

    /// <summary>
    /// But for UDP, a client sends whole requests to <see cref="Request"/>, with the address as the path.
    /// </summary>
    public override ManagementServer Serve(
        ManagementAddress address, IManagementProtocol protocol, ManagementOptions options)
    {
        async ValueTask<byte[]?> AnswerAsync(byte[] request) => (await protocol.AnswerAsync(request))?.Bytes;

        return address.Kind == ManagementKind.Udp
            ? ServeDatagrams(address.Endpoint, AnswerAsync)
            : ServeDatagrams(address.ToString(), AnswerAsync);
    }

    /// <summary>Queues a datagram from outside, to arrive when the network next runs.</summary>
    /// <returns>False if nothing listens there, or if it is longer than a datagram can be.</returns>
    public bool Inject(Endpoint from, Endpoint to, ReadOnlySpan<byte> data)
    {
        if (_isStopped || data.Length > EventLoop.MaxDatagram || !BoundEndpoints.Any(bound => Covers(bound, to)))
        {
            return false;
        }

        _inFlight.Enqueue((from, to, data.ToArray(), true));
        return true;
    }

    /// <summary>Queues a datagram for a Unix socket. The task ends, as the network runs, with any answer.</summary>
    public Task<byte[]?> Request(string path, ReadOnlySpan<byte> data)
    {
        MemoryDatagramServer server = OpenServers.FirstOrDefault(open => open.Path == path)
            ?? throw new NetworkException($"nothing listens on unix:{path}");
        var answer = new TaskCompletionSource<byte[]?>();
        server.Receive(data.ToArray(), answer.SetResult);
        return answer.Task;
    }

    /// <summary>Does all that can be done without time passing.</summary>
    /// <exception cref="NetworkException">It takes over <see cref="MaxRounds"/>.</exception>
    public void RunUntilIdle()
    {
        if (_isRunning)
        {
            throw new InvalidOperationException("The network cannot be run from inside one of its own callbacks.");
        }

        _isRunning = true;
        try
        {
            for (int round = 0; !_isStopped && RunRound(); round++)
            {
                if (round == MaxRounds)
                {
                    throw new NetworkException($"still busy after {MaxRounds} rounds: a message or a timer is looping");
                }
            }
        }
        finally
        {
            _isRunning = false;
        }
    }

    /// <summary>Lets time pass. Each timer fires at its exact time, and what it causes runs before the next.</summary>
    public void Advance(TimeSpan duration)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration, TimeSpan.Zero);
        TimeSpan end = _elapsed + duration;
        RunUntilIdle();
        while (!_isStopped)
        {
            long next = AllLoops.Min(loop => loop.Timers.NextEventAt);
            if (next > end.Ticks / TimeSpan.TicksPerMillisecond)
            {
                break;
            }

            SetTime(TimeSpan.FromMilliseconds(next));
            RunUntilIdle();
        }

        SetTime(end);
    }

    /// <summary>Blocks in real time until there is work to run, such as a real database's answer.</summary>
    /// <returns>False if none came.</returns>
    public bool WaitForWork(TimeSpan timeout)
    {
        lock (_workSignal)
        {
            return _inFlight.Count > 0 || AllLoops.Any(loop => !loop.IsIdle) || Monitor.Wait(_workSignal, timeout);
        }
    }

    internal void SignalWork()
    {
        lock (_workSignal)
        {
            Monitor.PulseAll(_workSignal);
        }
    }

    internal bool TrySend(Endpoint from, Endpoint to, byte[] data)
    {
        if (IsUnreachable?.Invoke(to) == true)
        {
            return false;
        }

        Endpoint source = from.Address.IsAny ? new Endpoint(SourceFor(to.Address) ?? from.Address, from.Port) : from;
        bool isInbound = BoundEndpoints.Any(bound => bound == to || (Covers(bound, to) && IsOwn(to.Address)));
        _inFlight.Enqueue((source, to, data, isInbound));
        return true;
    }

    protected override UdpSocket Bind(int index, Endpoint local, UdpOptions options) => new(index, Claim(local));

    private static bool Covers(Endpoint bound, Endpoint to) =>
        bound == to || (bound.Port == to.Port && bound.Address.IsAny && bound.Address.IsV6 == to.Address.IsV6);

    // GetHashCode differs from process to process, and a run must not.
    private static uint StableHash(Endpoint source)
    {
        UInt128 bits = source.Address.Bits;
        ulong mixed = (ulong)bits ^ (ulong)(bits >> 64) ^ ((ulong)source.Port << 16);
        return (uint)((mixed * 0x9E3779B97F4A7C15) >> 40);
    }

    private bool IsOwn(IpAddress address) => address.IsLoopback || OwnAddresses.Contains(address);

    private bool IsTaken(Endpoint local) => BoundEndpoints.Any(bound => Covers(bound, local) || Covers(local, bound));

    private Endpoint Claim(Endpoint local)
    {
        if (local.Port == 0)
        {
            local = local with { Port = FirstEphemeralPort };
            while (local.Port < ushort.MaxValue && IsTaken(local))
            {
                local = local with { Port = (ushort)(local.Port + 1) };
            }
        }

        return IsTaken(local) ? throw NetworkException.InUse($"udp:{local}") : local;
    }

    private void SetTime(TimeSpan elapsed)
    {
        _elapsed = elapsed;
        foreach (MemoryLoop loop in AllLoops)
        {
            loop.Timers.Now = elapsed.Ticks / TimeSpan.TicksPerMillisecond;
        }
    }

    // One datagram's work ends before the next arrives, so the number of loops does not change the order of events.
    private bool RunRound()
    {
        bool hasRun = false;
        foreach (MemoryLoop loop in AllLoops.Where(loop => !loop.IsIdle))
        {
            loop.Step();
            hasRun = true;
        }

        if (!hasRun && _inFlight.Count > 0)
        {
            DeliverNext();
            hasRun = true;
        }

        return hasRun;
    }

    private void DeliverNext()
    {
        (Endpoint from, Endpoint to, byte[] data, bool isInbound) = _inFlight.Dequeue();
        if (!isInbound)
        {
            Sent?.Invoke(from, to, data);
        }
        else if (OpenServers.FirstOrDefault(open => open.Local is { } local && Covers(local, to)) is { } server)
        {
            server.Receive(data, answer => Answer(to, from, answer));
        }
        else if (!_isStopped && _loops.Count > 0 && Sockets.FirstOrDefault(own => Covers(own.Local, to)) is { } socket)
        {
            _loops[(int)(StableHash(from) % _loops.Count)].Receive(socket, from, data);
        }
    }

    private void Answer(Endpoint from, Endpoint to, byte[]? answer)
    {
        if (answer is not null)
        {
            TrySend(from, to, answer);
        }
    }
}
