namespace Tandem.Data;

/// <summary>Statements for which nobody waits. With one lane they run in the order given.</summary>
/// <param name="onFailure">Told of each that failed, and why.</param>
internal sealed class WriteQueue(Database database, int lanes, Action<Statement, string> onFailure)
{
    public const int MaxStatements = 10_000;

    private readonly Queue<Statement> _statements = new();
    private readonly LinkedList<Statement> _running = [];
    private readonly Lock _lock = new();
    private int _busyLanes;

    /// <summary>False if the queue is full. The statement's texts must last.</summary>
    public bool TryAdd(EventLoop loop, Statement statement)
    {
        lock (_lock)
        {
            if (_statements.Count >= MaxStatements)
            {
                return false;
            }

            _statements.Enqueue(statement);
            if (_busyLanes == lanes)
            {
                return true;
            }

            _busyLanes++;
        }

        _ = RunLaneAsync(loop);
        return true;
    }

    /// <summary>Runs what still waits, for when the loops have ended. Blocks.</summary>
    public void Drain()
    {
        lock (_lock)
        {
            foreach (Statement running in _running)
            {
                onFailure(running, "the server stopped before the database answered");
            }
        }

        Connection? connection = null;
        string? outage = null;
        while (TryTake(isLane: false, out Statement statement))
        {
            try
            {
                connection ??= outage is null ? database.Open() : throw new DatabaseException(outage);
                connection.Execute(statement);
            }
            catch (DatabaseException error)
            {
                outage ??= error.Failure == Failure.Rejected ? null : error.Message;
                onFailure(statement, error.Message);
            }
        }

        connection?.Dispose();
    }

    private async Task RunLaneAsync(EventLoop loop)
    {
        while (TryTake(isLane: true, out Statement statement))
        {
            var running = new LinkedListNode<Statement>(statement);
            lock (_lock)
            {
                _running.AddLast(running);
            }

            QueryResult result = await database.QueryAsync(loop, statement);
            lock (_lock)
            {
                _running.Remove(running);
            }

            if (result.Error is { } error)
            {
                onFailure(statement, error);
            }
        }
    }

    private bool TryTake(bool isLane, out Statement statement)
    {
        lock (_lock)
        {
            bool hasOne = _statements.TryDequeue(out statement);
            _busyLanes -= isLane && !hasOne ? 1 : 0;
            return hasOne;
        }
    }
}
