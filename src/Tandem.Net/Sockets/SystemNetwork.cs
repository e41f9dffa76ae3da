using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>The host's own network, with a thread for each loop.</summary>
/// <param name="portable">Whether to use the base library's sockets even where Linux's batches can be had.</param>
internal sealed class SystemNetwork(bool portable = false) : Network
{
    private const int BlockingNiceness = 5;

    private const int MaxCachedRoutes = 4096;
    private const long RouteLifetimeMs = 5000;

    private readonly bool _isLinux = !portable && Libc.IsSupported;
    private readonly List<SystemLoop> _loops = [];
    private readonly List<ManagementServer> _servers = [];
    private readonly ConcurrentDictionary<IpAddress, (IpAddress? Source, long ExpiresAt)> _routes = new();
    private bool _isStarted;
    private bool _isStopped;

    /// <summary>Who gets a management file, or its new directory, for which no owner is named.</summary>
    public (string? User, string? Group) FileOwner { get; set; }

    /// <summary>For the one network of a process that wants short pauses.</summary>
    public CollectionPacer? Pacer { get; init; }

    /// <summary>Read afresh each time, from the interfaces that are not down.</summary>
    public override IReadOnlyList<LocalAddress> LocalAddresses =>
    [
        .. from each in NetworkInterface.GetAllNetworkInterfaces()
           where each.OperationalStatus != OperationalStatus.Down
           from unicast in each.GetIPProperties().UnicastAddresses
           select new LocalAddress(each.Name, IpAddress.From(unicast.Address)),
    ];

    public override IReadOnlyList<EventLoop> Loops => _loops;

    public override Resolver Resolver { get; } = new SystemResolver();

    public override DateTimeOffset UtcNow => TimeProvider.System.GetUtcNow();

    public override long Microseconds => Stopwatch.GetElapsedTime(0).Ticks / TimeSpan.TicksPerMicrosecond;

    public override IReadOnlyList<EventLoop> CreateLoops(int count)
    {
        CheckLoopCount(count, _loops.Count);
        for (int index = 0; index < count; index++)
        {
            _loops.Add(_isLinux ? new LinuxLoop(this, index) : new PortableLoop(this, index));
            _loops[index].Pacer = Pacer;
        }

        foreach (SystemUdpSocket socket in Sockets.Cast<SystemUdpSocket>())
        {
            Spread(socket);
            OnBound(socket);
        }

        return _loops;
    }

    public override MachineLoad ReadLoad() =>
        MachineLoad.Read(Sockets.Cast<SystemUdpSocket>().Sum(socket => socket.CountQueuedBytes()));

    // A file system that hangs must not use up the thread pool.
    /// <summary>On a thread of its own, which gives way to the workers.</summary>
    public override Task<T> RunBlocking<T>(Func<T> work) => Task.Factory.StartNew(
        () =>
        {
            // On Linux this is about the calling thread alone.
            _ = Libc.IsSupported ? Libc.Nice(BlockingNiceness) : 0;
            return work();
        },
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);

    public override Task<byte[]?> AskAsync(string path, byte[] request, TimeSpan limit) =>
        RunAside(() => UnixClient.AskAsync(path, request, limit));

    public override Task<T> RunAside<T>(Func<Task<T>> work) => Task.Run(work);

    public override void Start()
    {
        ObjectDisposedException.ThrowIf(_isStopped, this);
        if (_isStarted || _loops.Count == 0)
        {
            throw new InvalidOperationException("A network starts once, after its loops are created.");
        }

        _isStarted = true;
        long startedAt = Stopwatch.GetTimestamp();
        _loops.ForEach(loop => loop.Start(startedAt));
    }

    public override void Stop()
    {
        if (_loops.Exists(loop => loop.IsCurrent))
        {
            throw new InvalidOperationException("A loop cannot wait for its own end; stop from another thread.");
        }

        _isStopped = true;
        _servers.ForEach(server => server.Dispose());
        using var lastTurns = new Barrier(_loops.Count);
        _loops.ForEach(loop => loop.RequestStop(lastTurns));
        _loops.ForEach(loop => loop.Join());
        _loops.ForEach(loop => loop.CloseAll());
        _loops.ForEach(loop => loop.Dispose());
        foreach (SystemUdpSocket socket in Sockets.Cast<SystemUdpSocket>())
        {
            socket.Close();
        }
    }

    /// <summary>Any thread may ask. An answer is kept for five seconds.</summary>
    public override IpAddress? SourceFor(IpAddress destination)
    {
        long now = Environment.TickCount64;
        if (_routes.TryGetValue(destination, out var route) && now < route.ExpiresAt)
        {
            return route.Source;
        }

        if (_routes.Count >= MaxCachedRoutes)
        {
            _routes.Clear();
        }

        IpAddress? source = AskRoutingTable(destination);
        _routes[destination] = (source, now + RouteLifetimeMs);
        return source;
    }

    public override DatagramServer ServeDatagrams(Endpoint local, Func<byte[], ValueTask<byte[]?>> handler) =>
        Serve(SocketFactory.BindUdp(local, new UdpOptions { ReceiveBuffer = null }), handler);

    public override DatagramServer ServeDatagrams(
        string path, Func<byte[], ValueTask<byte[]?>> handler, UnixFileMode mode = OwnerOnly) =>
        Serve(UnixSocketFile.Bind(path, mode), handler);

    public override ManagementServer Serve(
        ManagementAddress address, IManagementProtocol protocol, ManagementOptions options)
    {
        _servers.Add(SystemManagement.Open(this, address, protocol, options));
        return _servers[^1];
    }

    public override async Task CloseUdpAsync(UdpSocket socket)
    {
        var own = (SystemUdpSocket)socket;
        own.MarkClosed();

        // The descriptors stay until no loop can still use them.
        await Task.WhenAll(_loops.Select(loop =>
        {
            var done = new TaskCompletionSource();
            loop.Post(() =>
            {
                loop.LetGo(own);
                done.SetResult();
            });
            return done.Task;
        }));
        own.Close();
    }

    protected override UdpSocket Bind(int index, Endpoint local, UdpOptions options)
    {
        ObjectDisposedException.ThrowIf(_isStopped, this);
        var socket = new SystemUdpSocket(index, SocketFactory.BindUdp(local, options), options);
        try
        {
            Spread(socket);
            return socket;
        }
        catch (NetworkException)
        {
            socket.Close();
            throw;
        }
    }

    // A descriptor has one reader, or a peer's datagrams could overtake each other.
    protected override void OnBound(UdpSocket socket)
    {
        var own = (SystemUdpSocket)socket;
        foreach (SystemLoop loop in _loops)
        {
            if (own.DescriptorCount > 1 || loop.Index == socket.Index % _loops.Count)
            {
                loop.Post(() => loop.Share(own));
            }
        }
    }

    // Connecting a UDP socket chooses its source address, and sends nothing.
    private static IpAddress? AskRoutingTable(IpAddress destination)
    {
        try
        {
            using var probe = new Socket(SocketFactory.FamilyOf(destination), SocketType.Dgram, ProtocolType.Udp);
            probe.Connect(destination.ToIPAddress(), 5060);
            return IpAddress.From(((IPEndPoint)probe.LocalEndPoint!).Address);
        }
        catch (SocketException)
        {
            return null;
        }
    }

    private void Spread(SystemUdpSocket socket) => socket.SpreadOver(_isLinux ? _loops.Count : 1);

    private SystemDatagramServer Serve(Socket socket, Func<byte[], ValueTask<byte[]?>> handler)
    {
        var server = new SystemDatagramServer(this, socket, handler);
        _servers.Add(server);
        return server;
    }
}
