using Tandem.Net;
using Tandem.Scenarios.Calls;
using Tandem.Sip;

namespace Tandem.Scenarios.Channels;

/// <summary>A TCP or TLS connection, and those that take its place under <c>-max_reconnect</c>.</summary>
internal sealed class ConnectionChannel : Channel
{
    private const int MaxWaiting = 10_000;

    private readonly Lock _lock = new();
    private volatile Connection _connection;
    private List<byte[]>? _waiting;

    public ConnectionChannel(Worker reader, Connection connection, bool isForCalls)
        : base(reader, isForCalls)
    {
        _connection = connection;
        connection.Tag = this;
    }

    public Connection Connection => _connection;

    public override Transport Transport => _connection.Transport;

    public override Endpoint Local => _connection.Local;

    public override string Obstacle =>
        _connection.IsClosed ? "the connection is closed" : "the peer has stopped reading";

    public override bool TrySend(EventLoop loop, in Endpoint destination, ReadOnlySpan<byte> message)
    {
        if (_connection.Send(message))
        {
            return true;
        }

        lock (_lock)
        {
            if (_waiting is not { Count: < MaxWaiting })
            {
                return _connection.Send(message);
            }

            _waiting.Add(message.ToArray());
            return true;
        }
    }

    public override void Close() => _connection.Close();

    /// <summary>Keeps what is sent until <see cref="Resume"/>.</summary>
    public void Suspend()
    {
        lock (_lock)
        {
            _waiting ??= [];
        }
    }

    public void Resume(Connection connection)
    {
        lock (_lock)
        {
            connection.Tag = this;
            _waiting!.ForEach(message => connection.Send(message));
            _waiting = null;
            _connection = connection;
        }
    }
}
