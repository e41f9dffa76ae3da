using System.Collections.Concurrent;

namespace Tandem.Net;

/// <summary>
/// A worker: it runs datagrams, connections, timers and posted actions one at a time. Members are for use on the loop,
/// or before the network starts, unless they say otherwise.
/// </summary>
internal abstract class EventLoop
{
    /// <summary>The longest datagram that is received.</summary>
    public const int MaxDatagram = 65_535;

    /// <summary>The bytes that may wait in hand-overs to one loop, with about 32 for each datagram's header.</summary>
    public const int HandOverCapacity = 2 * 1024 * 1024;

    /// <summary>The failed sends that may wait for <see cref="OnSendError"/>; more are only counted.</summary>
    public const int MaxSendFailures = 1024;

    /// <summary>Why a datagram fails whose socket another loop closed while it was queued.</summary>
    protected const string SocketClosed = "The socket is closed";

    // The most that one kind of work may do in a turn, so that none starves the others.
    private const int TurnBudget = 256;

    private readonly ConcurrentQueue<(SendOrPostCallback Callback, object? State)> _posted = new();
    private readonly SendBatch _batch = new();
    private readonly Queue<SendFailure> _failures = new();
    private readonly HashSet<UdpSocket> _ownSockets = [];
    private HandOverRing? _handOvers;
    private Backlog _handOverBacklog;
    private bool _hasEnded;

    protected EventLoop(Network network, int index)
    {
        Network = network;
        Index = index;
        Context = new LoopContext(this);
        Connections = new ConnectionTable(this);
        OnError = error => network.OnError(error);
    }

    public Network Network { get; }

    public int Index { get; }

    /// <summary>Datagrams that arrive while there is none are dropped.</summary>
    public IDatagramHandler? Handler { get; set; }

    /// <summary>Gets what a handler, timer or posted action threw; the loop goes on.</summary>
    public Action<Exception> OnError { get; set; }

    /// <summary>Called on the loop, and never from inside <see cref="Send"/>.</summary>
    public Action<SendFailure>? OnSendError { get; set; }

    public TimerWheel Timers { get; } = new();

    /// <summary>
    /// While it is set, an idle loop sleeps for this long and nothing wakes it, so that work is done in fewer and larger
    /// batches and may be that much later. Any thread may set it. On virtual time it has no effect.
    /// </summary>
    public int RestMilliseconds { get; set; }

    public LoopCounters Counters { get; } = new();

    /// <summary>That of the queue from which the message at hand was taken.</summary>
    public Lag Lag { get; set; }

    public ConnectionTable Connections { get; }

    /// <summary>Current whenever the loop runs anything.</summary>
    public SynchronizationContext Context { get; }

    /// <summary>Milliseconds since the network started, as of this wake-up.</summary>
    public long Now => Timers.Now;

    public DateTimeOffset UtcNow => Network.UtcNow;

    /// <summary>Whether the caller is running on this loop. Any thread may ask.</summary>
    public bool IsCurrent => SynchronizationContext.Current == Context;

    /// <summary>Whether <see cref="RunTurn"/> has anything to do.</summary>
    protected bool HasWork =>
        !_posted.IsEmpty
        || Volatile.Read(ref _handOvers) is { IsEmpty: false }
        || Timers.NextEventAt <= Now
        || _batch.Count > 0
        || Connections.HasWork
        || _failures.Count > 0;

    /// <summary>Binds a socket that this loop alone reads, and on which any loop may send.</summary>
    /// <param name="receiver">With none, the socket is never read.</param>
    /// <exception cref="NetworkException">The address cannot be had.</exception>
    public UdpSocket OpenUdp(Endpoint local, UdpOptions options, IDatagramReceiver? receiver)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        UdpSocket socket = BindUdp(local, options, receiver);
        _ownSockets.Add(socket);
        return socket;
    }

    /// <summary>Closes a socket of <see cref="OpenUdp"/>, after sending what this loop has queued on it.</summary>
    public void Close(UdpSocket socket)
    {
        if (socket.Loop != this)
        {
            throw new ArgumentException($"This loop did not open {socket}.", nameof(socket));
        }

        if (_ownSockets.Remove(socket))
        {
            Flush();
            socket.MarkClosed();
            ReleaseUdp(socket);
        }
    }

    /// <summary>Accepts connections, for this loop or, if the options say so, for all. Any thread may call it.</summary>
    /// <exception cref="NetworkException">The address cannot be had, or TLS has no certificate.</exception>
    public ConnectionListener Listen(Endpoint local, ConnectionOptions options, IConnectionHandler handler)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        options.Validate();
        if (options.Tls is { HasCertificate: false })
        {
            throw NetworkException.CannotListen($"tls:{local}", "a TLS server needs a certificate and its key");
        }

        ConnectionListener listener = BindListener(local, options, handler);
        Connections.Add(listener);
        return listener;
    }

    /// <summary>Begins to connect. The handler hears of the outcome later, never from inside this call.</summary>
    /// <exception cref="NetworkException">The local address cannot be had.</exception>
    public Connection Connect(Endpoint local, Endpoint remote, ConnectionOptions options, IConnectionHandler handler)
    {
        ObjectDisposedException.ThrowIf(_hasEnded, this);
        options.Validate();
        StreamSocket socket = BindStream(local, remote, options, Connections.RefusalOf(local, remote, options));
        var connection = new Connection(this, socket, options, handler, listener: null);
        Connections.Add(connection);
        Connections.Schedule(connection);
        return connection;
    }

    /// <summary>Closes all that the loop has opened. Its network calls this, once every loop has ended.</summary>
    public void CloseAll()
    {
        _hasEnded = true;
        Connections.FinishClosing();
        Array.ForEach([.. _ownSockets], Close);
    }

    /// <summary>Copies a datagram, to leave in order before the loop next waits.</summary>
    /// <returns>False if it is too large, is for port 0, is not of the socket's family, or that is closed.</returns>
    public bool Send(UdpSocket socket, in Endpoint destination, ReadOnlySpan<byte> data)
    {
        if (data.Length > socket.MaxPayload
            || socket.IsClosed
            || destination.Port == 0
            || destination.Address.IsV6 != socket.Local.Address.IsV6)
        {
            Counters.SendErrors++;
            return false;
        }

        if (!_batch.HasRoomFor(data.Length))
        {
            Flush();
        }

        _batch.Add(socket, destination, data);
        return true;
    }

    /// <summary>Copies a datagram to another loop's <see cref="IDatagramHandler.OnHandOver"/>, in order.</summary>
    /// <returns>False if that loop is <see cref="HandOverCapacity"/> behind.</returns>
    public bool TryHandOver(EventLoop target, UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        if (socket.Loop is not null)
        {
            throw new ArgumentException("Only datagrams of the network's sockets can be handed over.", nameof(socket));
        }

        var ring = LazyInitializer.EnsureInitialized(ref target._handOvers, () => new HandOverRing(HandOverCapacity));
        if (!ring.TryWrite(socket.Index, source, data))
        {
            Counters.HandOversRefused++;
            return false;
        }

        target.Wake();
        return true;
    }

    /// <summary>Runs the action on the loop, later and in order. Any thread may call it.</summary>
    /// <remarks>A continuation cannot be refused, so it is for the callers to bound what they post.</remarks>
    public void Post(Action action) => Post(static state => ((Action)state!)(), action);

    /// <inheritdoc cref="Post(Action)"/>
    public void Post(SendOrPostCallback callback, object? state)
    {
        _posted.Enqueue((callback, state));
        Signal();
    }

    /// <summary>Completes on the loop, by its timers. Any thread may call it.</summary>
    public Task Delay(TimeSpan delay)
    {
        var timer = new DelayTimer();
        long delayMs = (long)Math.Ceiling(delay.TotalMilliseconds);
        if (IsCurrent)
        {
            Timers.Schedule(timer, delayMs);
        }
        else
        {
            Post(() => Timers.Schedule(timer, delayMs));
        }

        return timer.Elapsed.Task;
    }

    /// <summary>Waits for a task up to a limit, and leaves no timer behind. False if the task still runs.</summary>
    public async ValueTask<bool> EndsWithinAsync(Task task, TimeSpan limit)
    {
        var timer = new DelayTimer();
        Timers.Schedule(timer, (long)Math.Ceiling(limit.TotalMilliseconds));
        await Task.WhenAny(task, timer.Elapsed.Task);
        Timers.Cancel(timer);
        return task.IsCompleted;
    }

    /// <summary>Has the loop look for work that was just added. Any thread may call it.</summary>
    internal void Signal()
    {
        Interlocked.MemoryBarrier();
        Wake();
    }

    internal void Report(Exception error)
    {
        try
        {
            OnError(error);
        }
        catch (Exception second)
        {
            Console.Error.WriteLine(new AggregateException("The error handler failed.", error, second));
        }
    }

    /// <summary>Ends the loop's wait, if it is in one. Called from any thread, after a full fence.</summary>
    protected abstract void Wake();

    /// <summary>Sends every datagram, counting each as sent or passing it to <see cref="FailSend"/>.</summary>
    protected abstract void Transmit(SendBatch batch);

    protected abstract UdpSocket BindUdp(Endpoint local, UdpOptions options, IDatagramReceiver? receiver);

    protected abstract void ReleaseUdp(UdpSocket socket);

    protected abstract ConnectionListener BindListener(
        Endpoint local, ConnectionOptions options, IConnectionHandler handler);

    /// <param name="refusal">If there is one, the socket fails with it and sends nothing.</param>
    protected abstract StreamSocket BindStream(
        Endpoint local, Endpoint remote, ConnectionOptions options, string? refusal);

    protected void Deliver(UdpSocket socket, in Endpoint source, ReadOnlySpan<byte> data)
    {
        Counters.Received++;
        try
        {
            (socket.Receiver ?? Handler)?.OnDatagram(socket, source, data);
        }
        catch (Exception error)
        {
            Report(error);
        }
    }

    /// <summary>Does a bounded share of all the work that is not receiving, and sends what is waiting.</summary>
    protected void RunTurn()
    {
        RunHandOvers();
        RunPosted();

        // Messages do not wait for housekeeping.
        Flush();
        RunTimers();
        Connections.RunDue();
        Flush();
        RunSendFailures();
    }

    /// <summary>Runs what was posted or handed over so far, and sends what that leaves.</summary>
    protected void RunLastTurn()
    {
        int rounds = Math.Max(_posted.Count, HandOverCapacity / 32) / TurnBudget;
        for (int round = 0; round <= rounds; round++)
        {
            RunHandOvers();
            RunPosted();
        }

        Flush();
    }

    protected void FailSend(int index, string reason)
    {
        Counters.SendErrors++;
        if (OnSendError is not null && _failures.Count < MaxSendFailures)
        {
            SendBatch.Entry item = _batch[index];
            _failures.Enqueue(new SendFailure(item.Socket, item.Destination, _batch.DataOf(index).ToArray(), reason));
        }
    }

    protected void Flush()
    {
        if (_batch.Count > 0)
        {
            Transmit(_batch);
            _batch.Clear();
        }
    }

    private void RunHandOvers()
    {
        if (Volatile.Read(ref _handOvers) is not { } ring)
        {
            return;
        }

        int standing = _handOverBacklog.Note(Now, isEmptied: false);
        Lag = new Lag(standing, IsSevere: standing >= Lag.Patience && ring.IsHalfFull);
        int done = 0;
        for (; done < TurnBudget && ring.TryPeek(out int socket, out var source, out var data); done++)
        {
            try
            {
                Handler?.OnHandOver(Network.Sockets[socket], source, data);
            }
            catch (Exception error)
            {
                Report(error);
            }

            ring.Release();
        }

        _handOverBacklog.Note(Now, isEmptied: done < TurnBudget);
    }

    private void RunPosted()
    {
        for (int done = 0; done < TurnBudget && _posted.TryDequeue(out var posted); done++)
        {
            try
            {
                posted.Callback(posted.State);
            }
            catch (Exception error)
            {
                Report(error);
            }
        }
    }

    private void RunTimers()
    {
        for (int done = 0; done < TurnBudget && Timers.TryTakeDue(out TimerEntry? timer); done++)
        {
            try
            {
                timer.OnTimer();
            }
            catch (Exception error)
            {
                Report(error);
            }
        }
    }

    private void RunSendFailures()
    {
        for (int waiting = _failures.Count; waiting > 0; waiting--)
        {
            SendFailure failure = _failures.Dequeue();
            try
            {
                OnSendError?.Invoke(failure);
            }
            catch (Exception error)
            {
                Report(error);
            }
        }
    }

    private sealed class DelayTimer : TimerEntry
    {
        public TaskCompletionSource Elapsed { get; } = new();

        protected internal override void OnTimer() => Elapsed.SetResult();
    }
}
