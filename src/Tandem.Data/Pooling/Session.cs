namespace Tandem.Data;

/// <summary>Queries that share one connection, from the first of them until <see cref="End"/>. For one loop.</summary>
internal sealed class Session(Database database, EventLoop loop)
{
    // A connection that lay idle for longer is tested before a statement that cannot be sent twice.
    private const long TrustedMs = 1000;

    private static readonly Statement Rollback = Statement.Verbatim("rollback");

    private Connection? _connection;
    private bool _isLost;

    public Database Database => database;

    public bool InTransaction => _connection?.InTransaction == true;

    /// <param name="spare">A result that nobody needs any more.</param>
    public async ValueTask<QueryResult> QueryAsync(Statement statement, QueryResult? spare = null)
    {
        if (_isLost)
        {
            return QueryResult.Failed("the transaction was lost with its connection", Failure.Disconnected);
        }

        var deadline = new Deadline(loop, database.Driver.Limit);
        for (int retries = database.Driver.Retries; ; retries--)
        {
            if (_connection is null && await ConnectAsync(deadline) is { } failure)
            {
                return failure;
            }

            Connection connection = _connection!;
            (connection.Spare, spare) = (spare, null);
            bool wasInTransaction = connection.InTransaction;
            QueryResult result = await connection.QueryAsync(statement, deadline);
            if (!connection.IsSpoilt)
            {
                return result;
            }

            // The rest of a transaction must not run by itself on another connection.
            _isLost = wasInTransaction;
            bool mayRetry = result.Failure == Failure.Disconnected && retries > 0 && connection.LastOnlyRead();
            Drop(result);
            if (_isLost || !mayRetry)
            {
                return result;
            }
        }
    }

    /// <summary>Gives the connection back, and rolls back a transaction that is open. It can then be used anew.</summary>
    public void End()
    {
        Connection? connection = _connection;
        _connection = null;
        _isLost = false;
        if (connection is { InTransaction: true })
        {
            _ = RollBackAsync(connection);
        }
        else if (connection is not null)
        {
            database.Pool.Return(connection, loop);
        }
    }

    private async ValueTask<QueryResult?> ConnectAsync(Deadline deadline)
    {
        while (true)
        {
            _connection = database.Pool.TryTake();
            if (_connection is null)
            {
                (_connection, QueryResult? failure) = await database.Pool.TakeAsync(deadline);
                return failure;
            }

            if (!_connection.IsRemote || loop.Now - _connection.IdleSince <= TrustedMs)
            {
                return null;
            }

            QueryResult answer = await _connection.QueryAsync(Statement.Ping, deadline);
            if (!_connection.IsSpoilt)
            {
                return null;
            }

            Drop(answer);
            if (answer.Failure == Failure.TimedOut)
            {
                return answer;
            }
        }
    }

    private void Drop(QueryResult result)
    {
        if (result.Failure == Failure.Disconnected)
        {
            database.Pool.Flush();
        }

        database.Pool.Return(_connection!, loop);
        _connection = null;
    }

    private async Task RollBackAsync(Connection connection)
    {
        await connection.QueryAsync(Rollback, new Deadline(loop, database.Driver.Limit));
        database.Pool.Return(connection, loop);
    }
}
