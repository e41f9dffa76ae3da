namespace Tandem.Net;

/// <summary>The settings of a connection, or of all that a listener accepts. A time limit of null is none.</summary>
internal sealed record ConnectionOptions
{
    /// <summary>The most that <see cref="MaxMessage"/> and <see cref="MaxQueuedBytes"/> may be.</summary>
    public const int MaxSize = 512 * 1024 * 1024;

    public Framing Framing { get; init; } = Framing.Sip;

    /// <summary>Whether a double CRLF between SIP messages gets a CRLF back (RFC 5626 3.5.1).</summary>
    public bool AnswersKeepAlives { get; init; }

    /// <summary>Null for plain TCP.</summary>
    public TlsSettings? Tls { get; init; }

    /// <summary>For a listener: other settings for the name that a client asks for, or null for the usual.</summary>
    public Func<string, TlsSettings?>? TlsByName { get; init; }

    /// <summary>Whether an accepted connection begins with a <see cref="ProxyHeader"/>.</summary>
    public bool ExpectsProxyHeader { get; init; }

    /// <summary>The name that a TLS client asks for and checks. With none it checks the peer's address.</summary>
    public string? ServerName { get; init; }

    /// <summary>Lets a connection leave from a listener's address and port, if both have this set.</summary>
    public bool SharesPort { get; init; }

    /// <summary>Whether a listener deals its connections over all loops in turn, or keeps them on its own.</summary>
    public bool SpreadOverLoops { get; init; }

    /// <summary>The bytes of a received frame.</summary>
    public int MaxMessage { get; init; } = 65_535;

    /// <summary>The bytes that <see cref="Connection.Send"/> has taken and the system has not.</summary>
    public int MaxQueuedBytes { get; init; } = 4 * 1024 * 1024;

    /// <summary>Those of one listener, or those that one loop has opened. One that is still closing counts.</summary>
    public int MaxConnections { get; init; } = 100_000;

    /// <summary>Further connections wait in the system's backlog. In memory there is no such limit.</summary>
    public int? MaxAcceptsPerSecond { get; init; }

    /// <summary>For connecting and the TLS handshake together.</summary>
    public TimeSpan ConnectTimeout { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>How long queued data may make no progress.</summary>
    public TimeSpan? SendTimeout { get; init; } = TimeSpan.FromSeconds(30);

    /// <summary>How long a frame may take, from its first byte to its last.</summary>
    public TimeSpan? MessageTimeout { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>How long it stays open while nothing is sent or received.</summary>
    public TimeSpan? IdleTimeout { get; init; }

    /// <summary>How long one that was accepted may go without a first message or keep-alive.</summary>
    public TimeSpan? FirstFrameTimeout { get; init; }

    public TcpTuning Tuning { get; init; } = new();

    /// <summary>Bytes asked of the system. Null lets it tune the buffer.</summary>
    public int? ReceiveBuffer { get; init; }

    /// <inheritdoc cref="ReceiveBuffer"/>
    public int? SendBuffer { get; init; }

    /// <summary>The IPv4 type of service, or the IPv6 traffic class.</summary>
    public int? Tos { get; init; }

    /// <exception cref="ArgumentOutOfRangeException">A size is not between 1 and <see cref="MaxSize"/>.</exception>
    public void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxMessage);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(MaxMessage, MaxSize);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(MaxQueuedBytes);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(MaxQueuedBytes, MaxSize);
    }
}
