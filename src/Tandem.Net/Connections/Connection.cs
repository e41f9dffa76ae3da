using Tandem.Sip;

namespace Tandem.Net;

/// <summary>
/// A TCP or TLS connection that carries frames. One loop owns it; any may send on it, close it and ask its state.
/// </summary>
internal sealed class Connection
{
    private readonly SendQueue _queue;
    private readonly IConnectionHandler _handler;
    private readonly ConnectionDriver _driver;
    private volatile bool _hasOpened;

    internal Connection(
        EventLoop loop,
        StreamSocket socket,
        ConnectionOptions options,
        IConnectionHandler handler,
        ConnectionListener? listener)
    {
        Loop = loop;
        Local = socket.Local;
        Peer = Remote = socket.Remote;
        Options = options;
        Framing = options.Framing;
        Listener = listener;
        _handler = handler;
        _queue = new SendQueue(loop.Connections, options.MaxQueuedBytes);
        _driver = new ConnectionDriver(this, socket, _queue);
    }

    public EventLoop Loop { get; }

    public Endpoint Local { get; }

    /// <summary>The other end of the TCP connection.</summary>
    public Endpoint Peer { get; }

    /// <summary>The <see cref="Peer"/>, or once it is open, the client that a <see cref="ProxyHeader"/> named.</summary>
    public Endpoint Remote { get; set; }

    public ConnectionOptions Options { get; }

    /// <summary>It may be changed between two messages, before the peer is told so.</summary>
    public Framing Framing { get; set; }

    /// <summary>Null for plain TCP, and until it is open.</summary>
    public TlsFacts? Tls { get; set; }

    /// <summary>The one that accepted it, if any did.</summary>
    public ConnectionListener? Listener { get; }

    public Transport Transport => Options.Tls is null ? Transport.Tcp : Transport.Tls;

    public bool IsInbound => Listener is not null;

    public bool HasOpened => _hasOpened;

    /// <summary>Whether it has opened and is not closed. One that is still connecting is neither.</summary>
    public bool IsOpen => _hasOpened && !IsClosed;

    /// <summary>Whether either side has ended it. What was queued may still be leaving.</summary>
    public bool IsClosed => _queue.IsSealed;

    /// <summary>Whether the system gave it up because the peer was silent, as to keep-alive probes.</summary>
    public bool HasTimedOut => _driver.HasTimedOut;

    /// <summary>The bytes that <see cref="Send"/> has taken and the system has not.</summary>
    public int QueuedBytes => _queue.Length;

    /// <summary>For the connection's owner.</summary>
    public object? Tag { get; set; }

    /// <summary>Whether its socket is left unread, which holds the peer back. Frames already read still come.</summary>
    public bool IsReadingPaused
    {
        get;
        set
        {
            field = value;
            Loop.Connections.Schedule(this);
        }
    }

    /// <summary>Copies bytes, to leave whole and in order at the end of the owner's turn, or once it is open.</summary>
    /// <returns>False if it is closed or its queue is full. Then none of them leave, and it stays as it was.</returns>
    public bool Send(ReadOnlySpan<byte> data)
    {
        if (!_queue.TryAdd(data, out bool isFirst))
        {
            return false;
        }

        if (isFirst)
        {
            Loop.Connections.Schedule(this);
        }

        return true;
    }

    /// <summary>Sends what is queued, and then ends it. Its handler hears no more.</summary>
    public void Close()
    {
        if (_queue.Seal())
        {
            Loop.Connections.Schedule(this);
        }
    }

    /// <summary>Replaces <see cref="ConnectionOptions.IdleTimeout"/>, and counts from now.</summary>
    public void SetIdleTimeout(TimeSpan timeout) => Loop.Post(() => _driver.SetIdleTimeout(timeout));

    /// <summary>Starts or stops the system's keep-alive probes, as the tuning has them.</summary>
    public void SetKeepAlive(TcpTuning tuning) => Loop.Post(() => _driver.SetKeepAlive(tuning));

    public override string ToString() => $"{(Options.Tls is null ? "tcp" : "tls")}:{Local} with {Remote}";

    // What follows is for its loop and its driver.
    internal void Step() => _driver.Step();

    internal void CloseNow() => _driver.CloseNow();

    internal void RaiseOpened()
    {
        if (IsClosed)
        {
            return;
        }

        _hasOpened = true;
        try
        {
            _handler.OnOpened(this);
        }
        catch (Exception error)
        {
            Loop.Report(error);
        }
    }

    internal void RaiseReleased() => _handler.OnReleased(this);

    internal void RaiseMessage(ReadOnlySpan<byte> message)
    {
        try
        {
            _handler.OnMessage(this, message);
        }
        catch (Exception error)
        {
            Loop.Report(error);
        }
    }

    internal void RaiseClosed(CloseCause cause, string detail)
    {
        try
        {
            _handler.OnClosed(this, cause, detail);
        }
        catch (Exception error)
        {
            Loop.Report(error);
        }
    }
}
