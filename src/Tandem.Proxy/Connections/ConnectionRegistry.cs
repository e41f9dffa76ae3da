using System.Collections.Concurrent;

namespace Tandem.Proxy;

/// <summary>All the server's connections, by number and by peer. Any worker may use it; reading takes no lock.</summary>
internal sealed class ConnectionRegistry
{
    /// <summary>The further ports under which one connection may be found.</summary>
    public const int MaxAliases = 8;

    private readonly ConcurrentDictionary<int, SipConnection> _byId = new();
    private readonly ConcurrentDictionary<Endpoint, SipConnection[]> _byPeer = new();
    private int _lastId;

    /// <summary>Raised once for each, on the worker that read it, when it can no longer be found.</summary>
    public event Action<Worker, SipConnection>? Closed;

    public ConnectionQuota Quota { get; } = new();

    /// <summary>Held while one is added, and by whoever adds one only if there is none.</summary>
    public Lock Lock { get; } = new();

    public IEnumerable<SipConnection> All =>
        _byId.Select(known => known.Value).Where(connection => !connection.Link.IsClosed).OrderBy(open => open.Id);

    /// <summary>Null if it is closed.</summary>
    public SipConnection? Find(int id) =>
        _byId.TryGetValue(id, out SipConnection? found) && !found.Link.IsClosed ? found : null;

    /// <summary>
    /// The same for a number that came from outside, or from before a restart: it must lead to that host.
    /// </summary>
    public SipConnection? Find(int id, IpAddress peer) =>
        id != 0 && Find(id) is { } found && found.Remote.Address == peer ? found : null;

    /// <summary>One with that peer or alias, and best of all of that socket. Ws finds Wss too.</summary>
    /// <param name="socket">One that the server has opened counts only if it is from this address.</param>
    /// <param name="tls">If given, one that the server has opened counts only if it did so in this way.</param>
    public SipConnection? Find(Transport transport, Endpoint peer, Endpoint? socket = null, TlsChoice? tls = null)
    {
        SipConnection? second = null;
        foreach (SipConnection candidate in _byPeer.TryGetValue(peer, out SipConnection[]? known) ? known : [])
        {
            bool isOfKind = candidate.Transport == transport
                || (transport.IsWebSocket() && candidate.WebSocket is not null);
            bool fits = candidate.Link.IsInbound
                || ((socket is null || socket.Value.Address == candidate.Socket.Address)
                    && (tls is null || tls == candidate.TlsChoice));
            if (!isOfKind || !fits || candidate.Link.IsClosed)
            {
                continue;
            }

            if (candidate.Socket == socket)
            {
                return candidate;
            }

            second ??= candidate;
        }

        return second;
    }

    /// <summary>
    /// Lets it carry what goes to another port of its peer. An earlier claim to that port comes first.
    /// </summary>
    public bool AddAlias(SipConnection connection, int port)
    {
        lock (Lock)
        {
            Endpoint alias = connection.Remote with { Port = (ushort)port };
            if (connection.Names.Contains(alias))
            {
                return true;
            }

            bool hasRoom = connection.Names.Count is > 0 and <= MaxAliases;
            if (hasRoom)
            {
                Index(connection, alias);
            }

            return hasRoom;
        }
    }

    internal int NextId()
    {
        int id;
        do
        {
            id = Interlocked.Increment(ref _lastId) & int.MaxValue;
        }
        while (id == 0 || _byId.ContainsKey(id));

        return id;
    }

    internal void Add(SipConnection connection)
    {
        lock (Lock)
        {
            _byId[connection.Id] = connection;
            Index(connection, connection.Remote);
        }
    }

    internal void Remove(Worker worker, SipConnection connection)
    {
        lock (Lock)
        {
            if (!_byId.TryRemove(connection.Id, out _))
            {
                return;
            }

            connection.Names.ForEach(name => Unindex(connection, name));
            connection.Names.Clear();
        }

        Closed?.Invoke(worker, connection);
    }

    private void Index(SipConnection connection, Endpoint name)
    {
        connection.Names.Add(name);
        _byPeer[name] = [.. _byPeer.GetValueOrDefault(name, []), connection];
    }

    private void Unindex(SipConnection connection, Endpoint name)
    {
        if (Array.FindAll(_byPeer[name], other => other != connection) is { Length: > 0 } rest)
        {
            _byPeer[name] = rest;
        }
        else
        {
            _byPeer.TryRemove(name, out _);
        }
    }
}
