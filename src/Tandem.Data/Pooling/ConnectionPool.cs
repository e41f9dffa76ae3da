namespace Tandem.Data;

/// <summary>The connections to one database, which all workers share.</summary>
internal sealed class ConnectionPool(Driver driver, Network network, int size) : IDisposable
{
    /// <summary>More queries than this that wait for a connection fail at once.</summary>
    public const int MaxWaiting = 1024;

    private const int OpenedAtOnce = 4;
    private const int KeptIdle = 4;
    private const long IdleMs = 60_000;

    // After a refusal the server is left alone for so long.
    private const long PauseMs = 250;

    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(10);

    private readonly Turnstile _places = new(size);
    private readonly Turnstile _opening = new(OpenedAtOnce);
    private readonly List<Connection> _idle = [];
    private readonly Lock _lock = new();
    private Refused? _refused;
    private bool _isClosed;

    /// <summary>An idle connection, if one can be had without waiting.</summary>
    public Connection? TryTake()
    {
        if (!_places.TryEnter())
        {
            return null;
        }

        Connection? connection = TakeIdle();
        if (connection is null)
        {
            _places.Leave();
        }

        return connection;
    }

    /// <summary>Gives a connection, or the failure of the query that wanted one.</summary>
    public async ValueTask<(Connection? Connection, QueryResult? Failure)> TakeAsync(Deadline deadline)
    {
        if (_places.Waiting >= MaxWaiting)
        {
            return (null, QueryResult.Failed($"{MaxWaiting} queries already wait for a connection"));
        }

        if (!await _places.EnterAsync(deadline))
        {
            return (null, deadline.Missed($"none of the {size} connections came free"));
        }

        (Connection? connection, QueryResult? failure) = await FindAsync(deadline);

        // If the server allows fewer connections than the pool does, those that it gave are shared.
        while (failure?.Failure == Failure.ServerFull && deadline.Left > Poll)
        {
            await deadline.Loop.Delay(Poll);
            (connection, failure) = await FindAsync(deadline);
        }

        if (connection is null)
        {
            _places.Leave();
        }

        return (connection, failure);
    }

    public void Return(Connection connection, EventLoop loop)
    {
        Keep(connection, loop.Now);
        _places.Leave();
    }

    /// <summary>Adds a connection that nobody took.</summary>
    public void Keep(Connection connection, long now)
    {
        Connection? surplus = null;
        lock (_lock)
        {
            if (_isClosed || !connection.IsReusable)
            {
                surplus = connection;
            }
            else
            {
                connection.IdleSince = now;
                _idle.Add(connection);
                if (_idle.Count > KeptIdle && now - _idle[0].IdleSince > IdleMs)
                {
                    surplus = _idle[0];
                    _idle.RemoveAt(0);
                }
            }
        }

        if (surplus is not null)
        {
            CloseAside(surplus);
        }
    }

    /// <summary>One connection broke, so the others are unlikely to work.</summary>
    public void Flush()
    {
        while (TakeIdle() is { } connection)
        {
            CloseAside(connection);
        }
    }

    /// <summary>It still serves, for the transactions of a replaced program, but keeps no connection.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            _isClosed = true;
        }

        while (TakeIdle() is { } connection)
        {
            connection.Dispose();
        }
    }

    private async ValueTask<(Connection?, QueryResult?)> FindAsync(Deadline deadline)
    {
        if (TakeIdle() is { } idle)
        {
            return (idle, null);
        }

        if (!await _opening.EnterAsync(deadline))
        {
            return (null, deadline.Missed("no connection was made"));
        }

        try
        {
            return TakeIdle() is { } freed ? (freed, null) : await OpenAsync(deadline);
        }
        finally
        {
            _opening.Leave();
        }
    }

    private async ValueTask<(Connection?, QueryResult?)> OpenAsync(Deadline deadline)
    {
        EventLoop loop = deadline.Loop;
        if (_refused is { } refused && loop.Now < refused.Until)
        {
            return (null, refused.Failure);
        }

        Task<Connection> opening = network.RunAside(driver.OpenAsync);
        if (!await deadline.MeetsAsync(opening))
        {
            _ = KeepLateAsync(opening, loop);
            return (null, deadline.Missed("no connection was made"));
        }

        try
        {
            return (await opening, null);
        }
        catch (DatabaseException error)
        {
            QueryResult failure = QueryResult.Failed(error.Message, error.Failure);
            _refused = new Refused(failure, loop.Now + PauseMs);
            return (null, failure);
        }
    }

    private async Task KeepLateAsync(Task<Connection> opening, EventLoop loop)
    {
        try
        {
            Keep(await opening, loop.Now);
        }
        catch (DatabaseException)
        {
            // Its query has failed already, and said so.
        }
    }

    // The latest comes first, so that the others can grow old.
    private Connection? TakeIdle()
    {
        lock (_lock)
        {
            if (_idle is not [.., var connection])
            {
                return null;
            }

            _idle.RemoveAt(_idle.Count - 1);
            return connection;
        }
    }

    private void CloseAside(Connection connection) => _ = network.RunAside(() =>
    {
        connection.Dispose();
        return Task.FromResult(true);
    });

    private sealed record Refused(QueryResult Failure, long Until);
}
