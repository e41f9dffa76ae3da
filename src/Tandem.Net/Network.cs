namespace Tandem.Net;

/// <summary>
/// The outside world: sockets, loops, names and the time. One thread at a time sets it up, starts it and stops it.
/// </summary>
internal abstract class Network
{
    public const int MaxLoops = 256;

    /// <summary>Who may use a Unix socket unless more is asked for: its owner.</summary>
    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private volatile UdpSocket[] _sockets = [];

    /// <summary>In the order of binding. One that is closed keeps its place.</summary>
    public IReadOnlyList<UdpSocket> Sockets => _sockets;

    /// <summary>Empty until <see cref="CreateLoops"/>.</summary>
    public abstract IReadOnlyList<EventLoop> Loops { get; }

    /// <summary>Gets errors of management sockets, and of loops without a handler of their own.</summary>
    public Action<Exception> OnError { get; set; } = error => Console.Error.WriteLine(error);

    public abstract IReadOnlyList<LocalAddress> LocalAddresses { get; }

    public abstract Resolver Resolver { get; }

    public abstract DateTimeOffset UtcNow { get; }

    /// <summary>A clock that never goes back, for timing what is shorter than a loop's millisecond.</summary>
    public abstract long Microseconds { get; }

    /// <summary>It reads files, so it is not for a worker.</summary>
    public abstract MachineLoad ReadLoad();

    /// <summary>Called once, before <see cref="Start"/>.</summary>
    public abstract IReadOnlyList<EventLoop> CreateLoops(int count);

    /// <summary>May come before or after <see cref="CreateLoops"/> and <see cref="Start"/>.</summary>
    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public UdpSocket BindUdp(Endpoint local, UdpOptions? options = null)
    {
        options ??= new UdpOptions();
        UdpSocket socket = Bind(_sockets.Length, local, options);
        socket.Options = options;
        _sockets = [.. _sockets, socket];
        OnBound(socket);
        return socket;
    }

    /// <summary>Closes a socket of <see cref="BindUdp"/> while the loops run. Its address is free when this ends.</summary>
    public abstract Task CloseUdpAsync(UdpSocket socket);

    public abstract void Start();

    /// <summary>
    /// Runs what was posted, sends what is waiting, ends the loops and closes every socket. Timers do not fire, so
    /// a pending <see cref="EventLoop.Delay"/> never completes. Connections are closed as by
    /// <see cref="Connection.Close"/>, with a moment for their queues. It may be called twice, but not from a loop.
    /// </summary>
    public abstract void Stop();

    /// <summary>The address that a datagram to there would leave from, or null if there is no route.</summary>
    public abstract IpAddress? SourceFor(IpAddress destination);

    /// <summary>Answers each datagram with what the handler returns, if anything: one at a time, on no loop.</summary>
    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public abstract DatagramServer ServeDatagrams(Endpoint local, Func<byte[], ValueTask<byte[]?>> handler);

    /// <summary>The same on a Unix datagram socket. One left behind by a dead server is replaced.</summary>
    /// <exception cref="NetworkException">The path cannot be had.</exception>
    public abstract DatagramServer ServeDatagrams(
        string path, Func<byte[], ValueTask<byte[]?>> handler, UnixFileMode mode = OwnerOnly);

    /// <summary>Answers requests on a socket of any kind, or a FIFO. A missing directory is made.</summary>
    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public abstract ManagementServer Serve(
        ManagementAddress address, IManagementProtocol protocol, ManagementOptions options);

    /// <summary>
    /// Sends a request to a Unix stream socket, and gives the line that answers it; null if none does.
    /// </summary>
    public abstract Task<byte[]?> AskAsync(string path, byte[] request, TimeSpan limit);

    /// <summary>Does work that blocks, such as reading a file, on no loop. The caller bounds how much.</summary>
    public abstract Task<T> RunBlocking<T>(Func<T> work);

    /// <summary>Runs a library that waits for the outside world, such as a database's, on no loop.</summary>
    public abstract Task<T> RunAside<T>(Func<Task<T>> work);

    protected static void CheckLoopCount(int count, int existing)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, MaxLoops);
        if (existing > 0)
        {
            throw new InvalidOperationException("The network already has its loops.");
        }
    }

    protected abstract UdpSocket Bind(int index, Endpoint local, UdpOptions options);

    /// <summary>The socket is now in <see cref="Sockets"/>, so loops may receive from it.</summary>
    protected virtual void OnBound(UdpSocket socket)
    {
    }
}
