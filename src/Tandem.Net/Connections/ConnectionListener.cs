namespace Tandem.Net;

/// <summary>A bound TCP address, on which one loop accepts connections.</summary>
internal abstract class ConnectionListener(
    EventLoop loop, Endpoint local, ConnectionOptions options, IConnectionHandler handler)
{
    private int _count;
    private int _lastLoop = -1;

    public EventLoop Loop => loop;

    /// <summary>With the port that was chosen, if 0 was asked for.</summary>
    public Endpoint Local => local;

    /// <summary>Any thread may replace them, for the connections that come later.</summary>
    public ConnectionOptions Options { get; set; } = options;

    /// <summary>For the listener's owner.</summary>
    public object? Tag { get; set; }

    public bool IsClosed { get; private set; }

    /// <summary>Its connections that still hold a socket. Any thread may ask.</summary>
    public int Count => Volatile.Read(ref _count);

    /// <summary>Those that were reset for being one too many, or by their handler's wish.</summary>
    public long Refused { get; private set; }

    /// <summary>Stops accepting; its connections go on. For use on its loop, or before the network starts.</summary>
    public void Close()
    {
        if (!IsClosed)
        {
            IsClosed = true;
            loop.Connections.Remove(this);
            Release();
        }
    }

    public override string ToString() => $"{(Options.Tls is null ? "tcp" : "tls")}:{Local}";

    /// <summary>Makes a connection of a socket that was accepted.</summary>
    internal void Admit(StreamSocket socket)
    {
        ConnectionOptions current = Options;
        var connection = new Connection(current.SpreadOverLoops ? NextLoop() : loop, socket, current, handler, this);
        if (Count >= current.MaxConnections || !handler.Admits(connection))
        {
            Refused++;
            socket.Close(resets: true);
            return;
        }

        Interlocked.Increment(ref _count);
        connection.Loop.Connections.Schedule(connection);
    }

    /// <summary>One of its connections has let go of its socket, on any loop.</summary>
    internal void CountOut() => Interlocked.Decrement(ref _count);

    protected abstract void Release();

    private EventLoop NextLoop()
    {
        _lastLoop = (_lastLoop + 1) % loop.Network.Loops.Count;
        return loop.Network.Loops[_lastLoop];
    }
}
