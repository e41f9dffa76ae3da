using System.Diagnostics;
using System.Net.Sockets;

namespace Tandem.Net;

/// <summary>A loop with a thread of its own, which sleeps until a socket, a timer or another thread needs it.</summary>
internal abstract class SystemLoop(Network network, int index) : EventLoop(network, index), IDisposable
{
    // A script's routes and expressions nest, and some C libraries give a thread very little.
    private const int StackSize = 8 * 1024 * 1024;

    // How long connections may take to close when the network stops.
    private const int StopGraceMs = 500;

    private readonly Dictionary<SystemUdpSocket, Watch> _shared = [];
    private Thread? _thread;
    private Barrier? _lastTurns;
    private long _startedAt;
    private int _isSleeping;
    private volatile bool _isStopping;
    private bool _hasRunLastTurn;

    public CollectionPacer? Pacer { get; set; }

    public void Start(long startedAt)
    {
        _startedAt = startedAt;
        _thread = new Thread(Run, StackSize) { Name = $"worker {Index}", IsBackground = true };
        _thread.UnsafeStart();
    }

    /// <param name="lastTurns">Where all loops meet before they close connections on which others may send.</param>
    public void RequestStop(Barrier lastTurns)
    {
        _lastTurns = lastTurns;
        _isStopping = true;
        Signal();
    }

    public void Join() => _thread?.Join();

    /// <summary>Begins to read one of the network's sockets.</summary>
    public void Share(SystemUdpSocket socket) => _shared[socket] = BeginReceiving(socket);

    /// <summary>Sends what is queued on one of the network's sockets, and stops reading it.</summary>
    public void LetGo(SystemUdpSocket socket)
    {
        Flush();
        if (_shared.Remove(socket, out Watch? watch))
        {
            WaitFor(watch, Readiness.None);
        }
    }

    /// <summary>
    /// Replaces what the watch is told of, after each wait. It must be None before the socket closes.
    /// </summary>
    /// <exception cref="NetworkException">The system has no room for another watch.</exception>
    public void WaitFor(Watch watch, Readiness wanted)
    {
        if (wanted != watch.Wanted)
        {
            ChangeWatch(watch, wanted);
            watch.Wanted = wanted;
        }
    }

    public abstract void Dispose();

    /// <summary>Whether the last <see cref="Poll"/> found anything.</summary>
    protected abstract bool IsAnyReady { get; }

    /// <summary>The time now, where <see cref="EventLoop.Now"/> is that of the wake-up.</summary>
    protected long ReadClock() => Stopwatch.GetElapsedTime(_startedAt).Ticks / TimeSpan.TicksPerMillisecond;

    /// <summary>Finds the sockets that are ready; if it may sleep, waits for one, a timer or an interrupt.</summary>
    protected abstract void Poll(bool maySleep);

    /// <summary>The same, but it waits up to a limit and heeds no timer.</summary>
    protected abstract void PollFor(int limitMs);

    /// <summary>Tells each watch what <see cref="Poll"/> found.</summary>
    protected abstract void ReceiveReady();

    /// <summary>Delivers a bounded number of datagrams, and none once the socket is closed.</summary>
    protected abstract void Receive(UdpSocket socket, Socket descriptor, ref Backlog backlog);

    /// <summary>Called on the loop's thread, before its first turn.</summary>
    protected virtual void PrepareThread()
    {
    }

    /// <summary>Readies a socket for <see cref="Receive"/>.</summary>
    protected virtual void Prepare(Socket descriptor)
    {
    }

    protected abstract void ChangeWatch(Watch watch, Readiness wanted);

    /// <summary>Ends the current or the next <see cref="Poll"/>, from any thread.</summary>
    protected abstract void Interrupt();

    protected sealed override UdpSocket BindUdp(Endpoint local, UdpOptions options, IDatagramReceiver? receiver)
    {
        Socket descriptor = SocketFactory.BindUdp(local, options);
        var socket = new SystemUdpSocket(UdpSocket.NoIndex, descriptor, options) { Loop = this, Receiver = receiver };
        try
        {
            socket.Watch = receiver is null ? null : BeginReceiving(socket);
            return socket;
        }
        catch (NetworkException)
        {
            socket.Close();
            throw;
        }
    }

    protected sealed override void ReleaseUdp(UdpSocket socket)
    {
        var own = (SystemUdpSocket)socket;
        if (own.Watch is { } watch)
        {
            WaitFor(watch, Readiness.None);
        }

        own.Close();
    }

    protected sealed override ConnectionListener BindListener(
        Endpoint local, ConnectionOptions options, IConnectionHandler handler) =>
        new SystemListener(this, TcpSockets.Listen(local, options), options, handler);

    protected sealed override void Wake()
    {
        if (Volatile.Read(ref _isSleeping) == 1 && Interlocked.Exchange(ref _isSleeping, 0) == 1)
        {
            try
            {
                Interrupt();
            }
            catch (ObjectDisposedException)
            {
                // The loop woke for another reason and has since stopped.
            }
        }
    }

    private void Run()
    {
        SynchronizationContext.SetSynchronizationContext(Context);
        PrepareThread();
        while (!_isStopping)
        {
            Turn();
        }

        RunLastTurn();
        _hasRunLastTurn = true;
        _lastTurns!.SignalAndWait();
        DrainConnections();
    }

    private void DrainConnections()
    {
        long end = ReadClock() + StopGraceMs;
        Connections.BeginClosing();
        for (long left = StopGraceMs; left > 0 && Connections.Count > 0; left = end - ReadClock())
        {
            PollFor(Connections.HasWork ? 0 : (int)left);
            ReceiveReady();
            Connections.RunDue();
        }
    }

    private void Turn()
    {
        if (RestMilliseconds > 0)
        {
            PollOrRest();
        }
        else
        {
            PollOrSleep();
        }

        TimeSpan wokenAt = Stopwatch.GetElapsedTime(_startedAt);
        Timers.Now = wokenAt.Ticks / TimeSpan.TicksPerMillisecond;

        // Datagrams come first: a reply that is already here should stop its retransmission.
        ReceiveReady();
        RunTurn();
        Pacer?.OnTurn(Now);
        Counters.Busy += Stopwatch.GetElapsedTime(_startedAt) - wokenAt;
    }

    private void PollOrRest()
    {
        Poll(maySleep: false);
        if (!IsAnyReady && !HasWork)
        {
#pragma warning disable RS0030 // The loop has nothing to do, and this is its wait.
            Thread.Sleep(RestMilliseconds);
#pragma warning restore RS0030
            Poll(maySleep: false);
        }
    }

    private void PollOrSleep()
    {
        // The flag goes up before the last look for work, so whoever adds work after that look sees the flag.
        Interlocked.Exchange(ref _isSleeping, 1);
        bool maySleep = !HasWork && !_isStopping;
        if (!maySleep)
        {
            Volatile.Write(ref _isSleeping, 0);
        }

        Poll(maySleep);
        Volatile.Write(ref _isSleeping, 0);
    }

    /// <summary>Begins to receive from the socket. Called on the loop.</summary>
    private Watch BeginReceiving(SystemUdpSocket socket)
    {
        Socket descriptor = socket.DescriptorFor(Index);
        Watch? watch = null;
        Backlog backlog = default;
        Prepare(descriptor);
        watch = new Watch(descriptor, OnReadable);
        WaitFor(watch, Readiness.Read);
        return watch;

        void OnReadable(Readiness ready)
        {
            if (_hasRunLastTurn)
            {
                WaitFor(watch!, Readiness.None);
            }
            else
            {
                Receive(socket, descriptor, ref backlog);
            }
        }
    }
}
