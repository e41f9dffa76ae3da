namespace Tandem.Net;

/// <summary>What is done with a connection. Called on its loop, and never from inside one of its methods.</summary>
internal interface IConnectionHandler
{
    /// <summary>Whether to take one that has arrived; else it is reset. Called on the listener's loop.</summary>
    bool Admits(Connection connection) => true;

    /// <summary>It holds no socket any more, whoever closed it.</summary>
    void OnReleased(Connection connection)
    {
    }

    /// <summary>It is connected or accepted, and any TLS handshake is done.</summary>
    void OnOpened(Connection connection);

    /// <summary>One whole frame. The bytes are valid only during the call.</summary>
    void OnMessage(Connection connection, ReadOnlySpan<byte> message);

    /// <summary>
    /// Called once, also if it never opened; but not after <see cref="Connection.Close"/> or <see cref="Network.Stop"/>.
    /// </summary>
    void OnClosed(Connection connection, CloseCause cause, string detail);
}

internal enum CloseCause
{
    PeerClosed,

    /// <summary>The peer reset it, or the system gave it up.</summary>
    Reset,

    /// <summary>It was refused, had no route, took too long, or was one too many.</summary>
    ConnectFailed,

    /// <summary>The TLS handshake failed, or took too long.</summary>
    HandshakeFailed,

    /// <summary>A message was too long, or did not say where it ends.</summary>
    BadFrame,

    /// <summary>The peer stopped reading, or stopped in the middle of a message.</summary>
    TooSlow,

    /// <summary>Nothing passed for <see cref="ConnectionOptions.IdleTimeout"/>.</summary>
    Idle,

    /// <summary>After the handshake came a TLS alert, or a record that could not be read.</summary>
    TlsFailed,
}
