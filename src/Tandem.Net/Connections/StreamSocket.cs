namespace Tandem.Net;

/// <summary>One end of a TCP connection, real or in memory. No call waits, or throws for the peer's sake.</summary>
internal abstract class StreamSocket
{
    /// <summary>In place of a count: try again when the socket is ready.</summary>
    public const int NotReady = -1;

    /// <summary>In place of a count: the connection is lost, and <see cref="Error"/> says why.</summary>
    public const int Failed = -2;

    public const string NoFreePort = "no local port is free for a connection to there";

    public Endpoint Local { get; protected init; }

    public Endpoint Remote { get; protected init; }

    public string? Error { get; protected set; }

    /// <summary>Whether the <see cref="Error"/> is that the peer answered no probe or retransmission.</summary>
    public bool HasTimedOut { get; protected set; }

    /// <summary>Names the loop that will use it, and what that loop calls when the socket is ready.</summary>
    public abstract void Attach(EventLoop loop, Action<Readiness> onReady);

    /// <summary>Replaces what it is to be told of. A socket that is connecting gets writable when that ends.</summary>
    /// <exception cref="NetworkException">The system has no room for another watch.</exception>
    public abstract void WaitFor(Readiness wanted);

    /// <summary>Whether connecting, which has ended, went well.</summary>
    public abstract bool HasConnected();

    /// <returns>The count, which is 0 once the peer has sent its last.</returns>
    public abstract int Receive(Span<byte> buffer);

    /// <returns>The count that the system took.</returns>
    public abstract int Send(ReadOnlySpan<byte> data);

    /// <summary>Takes over the tuning's four settings for keep-alive probes.</summary>
    public abstract void SetKeepAlive(TcpTuning tuning);

    /// <summary>Sends FIN, after what the system has taken.</summary>
    public abstract void EndSending();

    /// <param name="resets">Whether to drop what the system has taken, and send RST.</param>
    public abstract void Close(bool resets);
}
