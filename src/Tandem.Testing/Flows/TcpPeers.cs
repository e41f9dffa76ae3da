using Tandem.Net;

namespace Tandem.Testing.Flows;

/// <summary>The peers that a flow names with <c>tcp:</c>. Each takes connections, and opens one if it has none.</summary>
internal sealed class TcpPeers(MemoryNetwork network) : IConnectionHandler
{
    private static readonly ConnectionOptions Options = new() { SharesPort = true };

    private readonly List<Connection> _connections = [];
    private readonly List<PeerMessage> _received = [];

    /// <exception cref="NetworkException">The address is the server's.</exception>
    public void Listen(Endpoint peer) => network.Loops[0].Listen(peer, Options, this);

    /// <param name="takesAny">Whether any connection of the peer's will do, and not only one to that address.</param>
    /// <returns>False if the server takes no connection there.</returns>
    public bool Send(PeerMessage message, bool takesAny)
    {
        Connection? connection = _connections.FindLast(known =>
            !known.IsClosed && known.Local == message.Peer.Endpoint && (takesAny || known.Remote == message.Server));
        connection ??= network.Loops[0].Connect(message.Peer.Endpoint, message.Server, Options, this);
        network.RunUntilIdle();
        bool isSent = connection.IsOpen && connection.Send(message.Bytes);
        network.RunUntilIdle();
        return isSent;
    }

    /// <summary>What has arrived since this was last asked.</summary>
    public PeerMessage[] Take()
    {
        PeerMessage[] received = [.. _received];
        _received.Clear();
        return received;
    }

    public void OnOpened(Connection connection) => _connections.Add(connection);

    public void OnMessage(Connection connection, ReadOnlySpan<byte> message) =>
        _received.Add(new PeerMessage(new PeerAddress(connection.Local, IsTcp: true), connection.Remote, [.. message]));

    public void OnClosed(Connection connection, CloseCause cause, string detail) => _connections.Remove(connection);
}
