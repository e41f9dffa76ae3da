namespace Tandem.Data;

/// <summary>
/// The connections to one database, which all workers share. One counts from the attempt to open it until it is closed,
/// however long ago its query failed. Otherwise a server that hangs would be flooded, and be full once it wakes.
/// </summary>
internal sealed class ConnectionPool(Driver driver, Network network, int size) : IDisposable
{
    /// <summary>More queries than this that wait for a connection fail at once.</summary>
    public const int MaxWaiting = 1024;

    public const int OpenedAtOnce = 4;

    /// <summary>A connection that takes longer to close no longer counts: a standby may have taken over.</summary>
    public static readonly TimeSpan Lingering = TimeSpan.FromSeconds(10);

    private const int KeptIdle = 4;
    private const long IdleMs = 60_000;

    // After a refusal the server is left alone for so long.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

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

        Task<(Connection?, QueryResult?)> filling = FillPlaceAsync(deadline);
        if (filling.IsCompleted || await deadline.MeetsAsync(filling))
        {
            return await filling;
        }

        _ = ReturnLateAsync(filling, deadline.Loop);
        return (null, deadline.Missed("no connection was made"));
    }

    /// <summary>
    /// A connection that does not come back. It may be the pool that has filled the server, so then it gives up one of
    /// its own. Blocks.
    /// </summary>
    /// <exception cref="DatabaseException">The database cannot be opened.</exception>
    public Connection Open()
    {
        for (TimeSpan left = driver.Limit; ; left -= Pause)
        {
            try
            {
                return driver.Open();
            }
            catch (DatabaseException error) when (error.Failure == Failure.ServerFull && left > TimeSpan.Zero)
            {
                if (AwaitIdle() is { } idle)
                {
                    return idle;
                }
            }
        }
    }

    public void Return(Connection connection, EventLoop loop)
    {
        if (connection.IsReusable)
        {
            Keep(connection, loop.Now);
            _places.Leave();
        }
        else
        {
            _ = RetireAsync(connection, loop);
        }
    }

    /// <summary>Adds a connection that nobody took.</summary>
    public void Keep(Connection connection, long now)
    {
        Connection? surplus = null;
        lock (_lock)
        {
            if (_isClosed)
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

    // An attempt to connect cannot be called off, so this may end after the deadline.
    private async Task<(Connection?, QueryResult?)> FillPlaceAsync(Deadline deadline)
    {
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
            return TakeIdle() is { } freed ? (freed, null) : await OpenAsync(deadline.Loop);
        }
        finally
        {
            _opening.Leave();
        }
    }

    private async ValueTask<(Connection?, QueryResult?)> OpenAsync(EventLoop loop)
    {
        if (_refused is { } refused && loop.Now < refused.Until)
        {
            return (null, refused.Failure);
        }

        try
        {
            return (await network.RunAside(driver.OpenAsync), null);
        }
        catch (DatabaseException error)
        {
            QueryResult failure = QueryResult.Failed(error.Message, error.Failure);
            _refused = new Refused(failure, loop.Now + (long)Pause.TotalMilliseconds);
            return (null, failure);
        }
    }

    private async Task ReturnLateAsync(Task<(Connection?, QueryResult?)> filling, EventLoop loop)
    {
        if (await filling is ({ } connection, _))
        {
            Return(connection, loop);
        }
    }

    private async Task RetireAsync(Connection connection, EventLoop loop)
    {
        CloseAside(connection);
        await loop.EndsWithinAsync(connection.Closed, Lingering);
        _places.Leave();
    }

    // Gives one that works, or null after the pause.
    private Connection? AwaitIdle()
    {
        for (TimeSpan waited = TimeSpan.Zero; waited < Pause; waited += Poll)
        {
            while (TakeIdle() is { } connection)
            {
                try
                {
                    connection.Execute(Statement.Ping);
                    return connection;
                }
                catch (DatabaseException)
                {
                    connection.Dispose();
                }
            }

#pragma warning disable RS0030 // The caller is no worker, and blocks anyway.
            Thread.Sleep(Poll);
#pragma warning restore RS0030
        }

        return null;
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
