using Tandem.Proxy.Transactions;

namespace Tandem.Proxy;

/// <summary>
/// A connection as the proxy knows it: with a number, a socket, and maybe WebSocket. Any worker may use it.
/// </summary>
/// <param name="socket">The address of the <c>listen</c> that it belongs to.</param>
internal sealed class SipConnection(int id, Connection link, Endpoint socket)
{
    /// <summary>With this many of its bytes waiting for other workers, it is not read.</summary>
    public const int MaxPostedBytes = 256 * 1024;

    private readonly Lock _lock = new();
    private volatile WebSocketChannel? _webSocket;
    private List<BranchId>? _unsent = link.IsInbound ? null : [];
    private int _postedBytes;

    /// <summary><c>$conid</c>, from 1.</summary>
    public int Id => id;

    public Connection Link => link;

    public Endpoint Socket => socket;

    public Endpoint Remote => link.Remote;

    public WebSocketChannel? WebSocket => _webSocket;

    public Transport Transport => _webSocket is null ? link.Transport : link.Transport.WithWebSocket();

    /// <summary>How the server introduced itself, if it opened this over TLS.</summary>
    public TlsChoice? TlsChoice { get; init; }

    /// <summary>When something was last received, in a worker's milliseconds.</summary>
    public long HeardAt { get; set; } = link.Loop.Now;

    /// <summary>Whether a message that could be read has come over it.</summary>
    public bool HasSpoken { get; set; }

    /// <summary>Why it ended; null while it lasts, and if the server itself closed it.</summary>
    public CloseCause? Ending { get; set; }

    /// <summary>Whether the script has asked to hear of its end.</summary>
    public bool IsWatched { get; set; }

    /// <summary>The addresses under which the registry finds it.</summary>
    internal List<Endpoint> Names { get; } = [];

    /// <summary>False if it is closed, or its queue is full.</summary>
    public bool Send(ReadOnlySpan<byte> message) => _webSocket?.Send(message) ?? link.Send(message);

    /// <summary>What is queued still leaves.</summary>
    public void Close()
    {
        if (_webSocket is { } channel)
        {
            channel.Close(WebSocketChannel.NormalClosure, "Normal closure");
        }

        link.Close();
    }

    /// <summary>Sends the answer to the handshake. From then on both sides speak in frames.</summary>
    public bool Upgrade(ReadOnlySpan<byte> answer)
    {
        _webSocket = new WebSocketChannel(link);
        link.Framing = WebSocketChannel.Framing;
        return link.Send(answer);
    }

    /// <summary>Notes a request that fails if the connection never opens. Call before it is sent.</summary>
    internal void Watch(ReadOnlySpan<byte> message)
    {
        if (!link.IsOpen && BranchId.OfRequest(message) is { } branch)
        {
            lock (_lock)
            {
                _unsent?.Add(branch);
            }
        }
    }

    /// <summary>The branches that waited for it to open. It notes no more.</summary>
    internal List<BranchId> TakeUnsent()
    {
        lock (_lock)
        {
            List<BranchId> unsent = _unsent ?? [];
            _unsent = null;
            return unsent;
        }
    }

    /// <summary>Counts bytes in or out of other workers' queues, and holds the peer back while those are long.</summary>
    internal void CountPosted(int change, bool isCongested = false)
    {
        lock (_lock)
        {
            _postedBytes += change;
            bool pauses = link.IsReadingPaused ? _postedBytes > 0 : isCongested || _postedBytes > MaxPostedBytes;
            if (pauses != link.IsReadingPaused)
            {
                link.IsReadingPaused = pauses;
            }
        }
    }

    public override string ToString() => link.ToString();
}
