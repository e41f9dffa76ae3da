namespace Tandem.Net;

/// <summary>One end of a connection in memory. What it sends lies at once in its peer's bounded buffer.</summary>
internal sealed class MemoryStreamSocket : StreamSocket
{
    private const int DefaultBuffer = 256 * 1024;

    private readonly MemoryTcp _tcp;
    private readonly ByteQueue _received;
    private readonly int _capacity;
    private MemoryStreamSocket? _peer;
    private MemoryLoop? _loop;
    private Action<Readiness>? _onReady;
    private Readiness _wanted;
    private bool _hasPeerEnded;
    private bool _isAnnounced;

    public MemoryStreamSocket(MemoryTcp tcp, Endpoint local, Endpoint remote, ConnectionOptions options)
    {
        _tcp = tcp;
        _received = new ByteQueue(tcp.Pool);
        _capacity = options.ReceiveBuffer ?? DefaultBuffer;
        Local = local;
        Remote = remote;
    }

    public bool IsClosed { get; private set; }

    private int Room => _capacity - _received.Length;

    private Readiness Ready
    {
        get
        {
            bool canRead = Error is not null || !_received.IsEmpty || _hasPeerEnded;
            bool canWrite = Error is not null || _peer is { Room: > 0 };
            return _wanted & ((canRead ? Readiness.Read : 0) | (canWrite ? Readiness.Write : 0));
        }
    }

    public void Join(MemoryStreamSocket peer)
    {
        _peer = peer;
        peer._peer = this;
        Announce();
    }

    public void Fail(string error)
    {
        Error ??= error;
        Announce();
    }

    public override void Attach(EventLoop loop, Action<Readiness> onReady)
    {
        _loop = (MemoryLoop)loop;
        _onReady = onReady;
    }

    public override void WaitFor(Readiness wanted)
    {
        _wanted = wanted;
        Announce();
    }

    // One that is reset at once did connect, and learns of the reset when it reads.
    public override bool HasConnected() => _peer is not null;

    public override int Receive(Span<byte> buffer)
    {
        if (_received.IsEmpty)
        {
            return Error is not null ? Failed : _hasPeerEnded ? 0 : NotReady;
        }

        int count = Math.Min(buffer.Length, _received.Length);
        _received.Span[..count].CopyTo(buffer);
        _received.Remove(count);
        _peer?.Announce();
        return count;
    }

    public override int Send(ReadOnlySpan<byte> data)
    {
        if (Error is not null || _peer is null)
        {
            return Failed;
        }

        if (_peer.IsClosed)
        {
            Fail("Broken pipe");
            return data.Length;
        }

        int count = Math.Min(data.Length, _peer.Room);
        _peer._received.Add(data[..count]);
        _peer.Announce();
        return count > 0 ? count : NotReady;
    }

    // A peer in memory never vanishes, so there is nothing to probe for.
    public override void SetKeepAlive(TcpTuning tuning)
    {
    }

    public override void EndSending()
    {
        _peer?._hasPeerEnded = true;
        _peer?.Announce();
    }

    public override void Close(bool resets)
    {
        // As in TCP, to close with input unread is to reset.
        if (resets || !_received.IsEmpty)
        {
            _peer?.Fail("Connection reset by peer");
        }

        IsClosed = true;
        _wanted = Readiness.None;
        _received.Clear();
        EndSending();
        _tcp.Forget(this);
    }

    // Like epoll, it tells its loop again for as long as it is ready.
    private void Announce()
    {
        if (!_isAnnounced && Ready != Readiness.None)
        {
            _isAnnounced = true;
            _tcp.Enqueue(Notify);
        }
    }

    private void Notify()
    {
        _isAnnounced = false;
        if (Ready != Readiness.None)
        {
            _loop!.Handle(() => _onReady!(Ready));
            Announce();
        }
    }
}
