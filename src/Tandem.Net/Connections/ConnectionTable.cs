using System.Collections.Concurrent;

namespace Tandem.Net;

/// <summary>The connections and listeners of one loop, and the buffers that they share.</summary>
internal sealed class ConnectionTable(EventLoop loop)
{
    /// <summary>The bytes queued on all of a loop's connections, beyond which those that lag take no more.</summary>
    public const long MaxQueuedBytes = 256 * 1024 * 1024;

    public const int BufferSize = 64 * 1024;

    private readonly HashSet<Connection> _connections = [];
    private readonly ConcurrentDictionary<ConnectionListener, bool> _listeners = [];
    private readonly ConcurrentQueue<Connection> _due = new();
    private long _queuedBytes;
    private int _outboundCount;

    /// <summary>Those that hold a socket, open or not.</summary>
    public int Count => _connections.Count;

    public bool HasWork => !_due.IsEmpty;

    /// <summary>Any thread may ask.</summary>
    public bool IsOverBudget => Volatile.Read(ref _queuedBytes) >= MaxQueuedBytes;

    public BufferPool Pool { get; } = new();

    /// <summary>What one read fills.</summary>
    public byte[] ReceiveBuffer => field ??= new byte[BufferSize];

    /// <summary>What TLS decrypts into.</summary>
    public byte[] PlainBuffer => field ??= new byte[BufferSize];

    /// <summary>What a WebSocket's message is unmasked into.</summary>
    public byte[] MessageBuffer => field ??= new byte[BufferSize];

    /// <summary>What TLS is about to encrypt; empty between calls.</summary>
    public ByteQueue PlainQueue => field ??= new ByteQueue(Pool);

    /// <summary>Any thread may call it.</summary>
    public void CountQueued(int change) => Interlocked.Add(ref _queuedBytes, change);

    /// <summary>Has the connection take a step at the end of the loop's turn. Any thread may call it.</summary>
    public void Schedule(Connection connection)
    {
        _due.Enqueue(connection);
        if (!loop.IsCurrent)
        {
            loop.Signal();
        }
    }

    public void RunDue()
    {
        for (int left = _due.IsEmpty ? 0 : _due.Count; left > 0 && _due.TryDequeue(out Connection? next); left--)
        {
            next.Step();
        }
    }

    /// <summary>Why a connection to there is not to be tried, or null.</summary>
    public string? RefusalOf(Endpoint local, Endpoint remote, ConnectionOptions options)
    {
        if (local.Address.IsV6 != remote.Address.IsV6)
        {
            return $"{local.Address} and {remote.Address} are of different versions of IP";
        }

        bool isFull = _outboundCount >= options.MaxConnections;
        return isFull ? $"the limit of {options.MaxConnections} connections is reached" : null;
    }

    public void Add(Connection connection)
    {
        if (_connections.Add(connection) && !connection.IsInbound)
        {
            _outboundCount++;
        }
    }

    public void Remove(Connection connection)
    {
        if (_connections.Remove(connection) && !connection.IsInbound)
        {
            _outboundCount--;
        }
    }

    public void Add(ConnectionListener listener) => _listeners[listener] = true;

    public void Remove(ConnectionListener listener) => _listeners.TryRemove(listener, out _);

    /// <summary>Closes all in good order, which takes further turns. No handler is called from here on.</summary>
    public void BeginClosing()
    {
        Array.ForEach([.. _listeners.Keys], listener => listener.Close());

        // Those that another loop has accepted for this one are not in the table yet.
        foreach (Connection connection in _connections.Concat(_due))
        {
            connection.Close();
        }

        RunDue();
    }

    /// <summary>Gives up on what has not left.</summary>
    public void FinishClosing()
    {
        BeginClosing();
        Array.ForEach([.. _connections], connection => connection.CloseNow());
    }
}
