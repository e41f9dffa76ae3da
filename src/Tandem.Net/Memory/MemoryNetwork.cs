namespace Tandem.Net;

/// <summary>
/// A network on virtual time. Nothing happens except inside <see cref="RunUntilIdle"/> and <see cref="Advance"/>, on
/// the caller's thread and the same way each time. Any address can be bound.
/// </summary>
internal sealed class MemoryNetwork : Network
{
    // The steps that connections get when the network stops.
    private const int StopGraceRounds = 10_000;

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
        Tcp = new MemoryTcp(this);
        Resolver = new MemoryResolver(_ownLoop);
    }

    /// <summary>A datagram (from, to, bytes) left for an endpoint that is not one of this network's.</summary>
    public event Action<Endpoint, Endpoint, byte[]>? Sent;

    /// <summary>The date at which virtual time begins.</summary>
    public DateTimeOffset StartDate { get; set; } = new(2026, 1, 1, 12, 0, 0, TimeSpan.Zero);

    public MachineLoad Load { get; set; }

    public TimeSpan Elapsed => _elapsed;

    /// <summary>The rounds of work at one instant after which it is taken to be endless.</summary>
    public int MaxRounds { get; set; } = 1_000_000;

    /// <summary>Destinations to which a send fails late, as it does without a route.</summary>
    public Predicate<Endpoint>? IsUnreachable { get; set; }

    /// <summary>Destinations that never answer an attempt to connect.</summary>
    public Predicate<Endpoint>? IsSilent { get; set; }

    /// <summary>
    /// Is offered each connection to an endpoint that is not one of this network's, and refuses it with false. Without
    /// this, all are refused.
    /// </summary>
    public Predicate<OutsideConnection>? AcceptOutside { get; set; }

    /// <summary>Answers what is asked of a Unix socket that is not one of this network's.</summary>
    public Func<byte[], byte[]?>? AnswerOutside { get; set; }

    /// <summary>The virtual time that <see cref="RunBlocking"/> takes.</summary>
    public TimeSpan BlockingDelay { get; set; }

    /// <summary>What <see cref="LocalAddresses"/> gives.</summary>
    public List<LocalAddress> Interfaces { get; } = [new("lo", IpAddress.Loopback), new("lo", IpAddress.LoopbackV6)];

    public override IReadOnlyList<LocalAddress> LocalAddresses => Interfaces;

    public override IReadOnlyList<EventLoop> Loops => _loops;

    public override MemoryResolver Resolver { get; }

    public override DateTimeOffset UtcNow => StartDate + _elapsed;

    public override long Microseconds => _elapsed.Ticks / TimeSpan.TicksPerMicrosecond;

    /// <summary>Each holder is a <see cref="UdpSocket"/> or a <see cref="MemoryDatagramServer"/>.</summary>
    internal PortTable<object> Udp { get; } = new("udp");

    internal MemoryTcp Tcp { get; }

    internal bool HasOutside => AcceptOutside is not null;

    private IEnumerable<MemoryLoop> AllLoops => _loops.Append(_ownLoop);

    private IEnumerable<MemoryDatagramServer> OpenServers => _servers.Where(server => server.IsOpen);

    private IEnumerable<IpAddress> OwnAddresses =>
        Interfaces.Select(local => local.Address)
            .Concat(Udp.Addresses)
            .Concat(Tcp.Addresses)
            .Where(address => !address.IsAny && !address.IsMulticast);

    public override MachineLoad ReadLoad() => Load;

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

    /// <summary>
    /// Virtual time stands still meanwhile, so a real server's answer comes at the same point each time.
    /// </summary>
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
        DrainConnections();
        _loops.ForEach(loop => loop.CloseAll());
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
        Endpoint chosen = Udp.Choose(local);
        var server = new MemoryDatagramServer(_ownLoop, chosen, null, handler);
        server.Closed += () => Udp.Remove(chosen, server);
        Udp.Add(chosen, server);
        _servers.Add(server);
        return server;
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
        if (_isStopped || data.Length > EventLoop.MaxDatagram || !Udp.At(to).Any())
        {
            return false;
        }

        _inFlight.Enqueue((from, to, data.ToArray(), true));
        return true;
    }

    /// <summary>Connects from outside. Null if nothing listens there, or it is refused.</summary>
    public OutsideConnection? ConnectFromOutside(Endpoint from, Endpoint to) =>
        Tcp.ConnectFromOutside(from, to) is { } socket ? new OutsideConnection(_ownLoop, socket) : null;

    /// <summary>Queues a datagram for a Unix socket. The task ends, as the network runs, with any answer.</summary>
    public Task<byte[]?> Request(string path, ReadOnlySpan<byte> data)
    {
        MemoryDatagramServer server = OpenServers.FirstOrDefault(open => open.Path == path)
            ?? throw new NetworkException($"nothing listens on unix:{path}");
        var answer = new TaskCompletionSource<byte[]?>();
        server.Receive(data.ToArray(), answer.SetResult);
        return answer.Task;
    }

    public override Task<byte[]?> AskAsync(string path, byte[] request, TimeSpan limit) =>
        OpenServers.Any(open => open.Path == path)
            ? Request(path, request)
            : Task.FromResult(AnswerOutside?.Invoke(request));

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
            bool hasWork = _inFlight.Count > 0 || Tcp.HasEvents || AllLoops.Any(loop => !loop.IsIdle);
            return hasWork || Monitor.Wait(_workSignal, timeout);
        }
    }

    internal void SignalWork()
    {
        lock (_workSignal)
        {
            Monitor.PulseAll(_workSignal);
        }
    }

    internal bool IsOwn(IpAddress address) => address.IsLoopback || OwnAddresses.Contains(address);

    internal bool TryAcceptOutside(MemoryStreamSocket client)
    {
        var socket = new MemoryStreamSocket(Tcp, client.Remote, client.Local, new ConnectionOptions());
        bool isAccepted = AcceptOutside?.Invoke(new OutsideConnection(_ownLoop, socket)) == true;
        if (isAccepted)
        {
            client.Join(socket);
        }

        return isAccepted;
    }

    internal bool TrySend(Endpoint from, Endpoint to, byte[] data)
    {
        if (IsUnreachable?.Invoke(to) == true)
        {
            return false;
        }

        Endpoint source = from.Address.IsAny ? new Endpoint(SourceFor(to.Address) ?? from.Address, from.Port) : from;
        bool isInbound = Udp.At(to).Any(bound => bound.Local == to || IsOwn(to.Address));
        _inFlight.Enqueue((source, to, data, isInbound));
        return true;
    }

    public override Task CloseUdpAsync(UdpSocket socket)
    {
        socket.MarkClosed();
        Udp.Remove(socket.Local, socket);
        return Task.CompletedTask;
    }

    protected override UdpSocket Bind(int index, Endpoint local, UdpOptions options)
    {
        var socket = new UdpSocket(index, Udp.Choose(local));
        Udp.Add(socket.Local, socket);
        return socket;
    }

    // GetHashCode differs from process to process, and a run must not.
    private static uint StableHash(Endpoint source)
    {
        UInt128 bits = source.Address.Bits;
        ulong mixed = (ulong)bits ^ (ulong)(bits >> 64) ^ ((ulong)source.Port << 16);
        return (uint)((mixed * 0x9E3779B97F4A7C15) >> 40);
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

        if (!hasRun && Tcp.HasEvents)
        {
            Tcp.RunNext();
            hasRun = true;
        }

        return hasRun;
    }

    // Both ends are in this network, so what is queued is delivered before either is closed.
    private void DrainConnections()
    {
        for (int round = 0; round < StopGraceRounds; round++)
        {
            if (_loops.Find(loop => loop.Connections.HasWork) is { } busy)
            {
                busy.StepConnections();
            }
            else if (Tcp.HasEvents)
            {
                Tcp.RunNext();
            }
            else
            {
                return;
            }
        }
    }

    private void DeliverNext()
    {
        (Endpoint from, Endpoint to, byte[] data, bool isInbound) = _inFlight.Dequeue();
        if (!isInbound)
        {
            Sent?.Invoke(from, to, data);
            return;
        }

        switch (Udp.At(to).FirstOrDefault().Holder)
        {
            case MemoryDatagramServer server:
                server.Receive(data, answer => Answer(to, from, answer));
                break;
            case UdpSocket { Loop: MemoryLoop owner, Receiver: not null } socket:
                owner.Receive(socket, from, data);
                break;
            case UdpSocket { Loop: null } socket when !_isStopped && _loops.Count > 0:
                _loops[(int)(StableHash(from) % _loops.Count)].Receive(socket, from, data);
                break;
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
