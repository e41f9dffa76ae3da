using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>Stands in for the far ends of TCP: connects, accepts, refuses or stays silent as they did.</summary>
internal sealed class OutsideConnections
{
    private const int MaxMessage = 65_535;
    private const int MaxAttemptsOfPeer = 1024;

    private readonly RecentTable<(Endpoint Peer, bool IsInbound), OutsideConnection> _open =
        new(TrafficReader.MaxFlows, connection => connection.Close());

    private readonly RecentTable<Endpoint, List<Attempt>> _attempts = new(TrafficReader.MaxFlows);
    private readonly MemoryNetwork _network;
    private readonly ServerAddresses _addresses;
    private readonly TimeSpan _tolerance;
    private readonly Action<WireEvent> _onMessage;

    /// <param name="onMessage">Gets each message that the server sends over a connection.</param>
    public OutsideConnections(
        MemoryNetwork network, ServerAddresses addresses, TimeSpan tolerance, Action<WireEvent> onMessage)
    {
        _network = network;
        _addresses = addresses;
        _tolerance = tolerance;
        _onMessage = onMessage;
        network.IsSilent = peer => AttemptAt(peer) is { Outcome: WireEventKind.Connecting } silent && Use(peer, silent);
        network.AcceptOutside = Accept;
    }

    /// <summary>Notes how attempts to connect to others than the server will end.</summary>
    public void Foresee(WireEvent traffic)
    {
        if (traffic.Kind == WireEventKind.Connecting && _addresses.SocketAt(traffic.Destination, Transport.Tcp) is null)
        {
            List<Attempt> attempts = _attempts.TryGet(traffic.Destination, out List<Attempt>? known)
                ? known
                : _attempts.Set(traffic.Destination, []);
            attempts.RemoveRange(0, attempts.Count < MaxAttemptsOfPeer ? 0 : 1);
            attempts.Add(new Attempt(traffic.Source, traffic.Time));
        }
        else if (traffic.Kind is WireEventKind.Accepted or WireEventKind.Closed
            && _attempts.TryGet(traffic.Source, out List<Attempt>? attempts)
            && attempts.FindLast(each => each.From == traffic.Destination) is { Outcome: WireEventKind.Connecting } attempt)
        {
            attempt.Outcome = traffic.Kind;
        }
    }

    /// <summary>Sends what a peer sent, over the connection that stands for the captured one.</summary>
    public void Send(WireEvent traffic, ReadOnlySpan<byte> bytes)
    {
        bool isInbound = _addresses.SocketAt(traffic.Destination, Transport.Tcp) is not null;
        OutsideConnection? connection = Find(traffic.Source, isInbound) ?? (isInbound ? null : Find(traffic.Source, true));
        if (connection is null
            && (isInbound ? traffic.Destination : _addresses.ListenerFor(traffic.Destination.Address)) is { } listener
            && _network.ConnectFromOutside(traffic.Source, listener) is { } opened)
        {
            connection = Keep(opened, isInbound: true);
        }

        connection?.Send(bytes);
    }

    /// <summary>A captured connection has ended.</summary>
    public void Close(Endpoint own, Endpoint peer) =>
        Find(peer, _addresses.SocketAt(own, Transport.Tcp) is not null)?.Close();

    private OutsideConnection? Find(Endpoint peer, bool isInbound) =>
        _open.TryGet((peer, isInbound), out OutsideConnection? connection) && !connection.IsClosed ? connection : null;

    private Attempt? AttemptAt(Endpoint peer) => _attempts.TryGet(peer, out List<Attempt>? attempts)
        ? attempts.Find(attempt => (attempt.At - _network.UtcNow).Duration() <= _tolerance)
        : null;

    private bool Use(Endpoint peer, Attempt attempt) =>
        _attempts.TryGet(peer, out var attempts) && attempts.Remove(attempt);

    private bool Accept(OutsideConnection connection)
    {
        if (AttemptAt(connection.Local) is { } attempt
            && Use(connection.Local, attempt)
            && attempt.Outcome == WireEventKind.Closed)
        {
            return false;
        }

        Keep(connection, isInbound: false);
        return true;
    }

    private OutsideConnection Keep(OutsideConnection connection, bool isInbound)
    {
        (Endpoint own, Endpoint peer) = (connection.Remote, connection.Local);
        byte[] partial = [];
        FrameProgress progress = default;
        connection.OnBytes = bytes =>
        {
            ReadOnlySpan<byte> rest = partial.Length == 0 ? bytes : (byte[])[.. partial, .. bytes];
            while (!rest.IsEmpty && Framing.Sip.Find(rest, MaxMessage, ref progress) is { Consumed: > 0 } frame)
            {
                if (frame.Kind == FrameKind.Message)
                {
                    byte[] message = rest[..frame.Length].ToArray();
                    _onMessage(new WireEvent(
                        0, _network.UtcNow, WireEventKind.Data, Transport.Tcp, own, peer, message));
                }

                rest = rest[frame.Consumed..];
            }

            (partial, progress) = rest.Length <= MaxMessage ? (rest.ToArray(), progress) : ([], default);
        };
        return _open.Set((connection.Local, isInbound), connection);
    }

    private sealed record Attempt(Endpoint From, DateTimeOffset At)
    {
        /// <summary>Still <see cref="WireEventKind.Connecting"/> if the peer says nothing.</summary>
        public WireEventKind Outcome { get; set; } = WireEventKind.Connecting;
    }
}
