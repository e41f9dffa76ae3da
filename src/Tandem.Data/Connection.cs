using System.Buffers;

namespace Tandem.Data;

/// <summary>One connection, for one user at a time.</summary>
internal abstract class Connection : IDisposable
{
    private const int LargestKept = 64 * 1024;

    private readonly TaskCompletionSource _closed = new();
    private ArrayBufferWriter<byte> _sql = new(256);
    private Task? _abandoned;

    public abstract SqlDialect Dialect { get; }

    public abstract bool InTransaction { get; }

    /// <summary>Whether it must be closed, because it broke or its state is unknown.</summary>
    public bool IsSpoilt { get; protected set; }

    /// <summary>Whether the next user would find it as if new.</summary>
    public virtual bool IsReusable => !IsSpoilt && !InTransaction;

    /// <summary>When it went back to its pool, by the loops' clock.</summary>
    public long IdleSince { get; set; }

    /// <summary>Is shown the SQL before it is run.</summary>
    public Action<ReadOnlyMemory<byte>>? OnStatement { get; set; }

    /// <summary>A result that nobody needs any more, for the next query to fill if its engine can.</summary>
    public QueryResult? Spare { get; set; }

    /// <summary>Whether the other end can go away unnoticed.</summary>
    public virtual bool IsRemote => false;

    /// <summary>After <see cref="Dispose"/> it stays open while a query that missed its deadline runs.</summary>
    public Task Closed => _closed.Task;

    /// <summary>Runs statements and gives the rows that the last changed. Blocks, so it is not for a worker.</summary>
    /// <exception cref="DatabaseException">It failed.</exception>
    public long Execute(Statement statement, Action<Row>? onRow = null) =>
        Write(statement) is { } fault ? throw new DatabaseException(fault) : Execute(_sql.WrittenMemory, onRow);

    /// <summary>Runs statements for a worker, which it holds up for no more than a moment.</summary>
    public ValueTask<QueryResult> QueryAsync(Statement statement, Deadline deadline) =>
        Write(statement) is { } fault ? new(QueryResult.Failed(fault)) : QueryAsync(_sql.WrittenMemory, deadline);

    /// <summary>Runs PostgreSQL's <c>COPY … FROM STDIN</c>. False if it failed, or the engine has none. Blocks.</summary>
    public virtual bool TryCopy(string command, string rows) => false;

    /// <summary>Whether the last statement can be sent again without harm.</summary>
    public bool LastOnlyRead() => SqlWords.IsSingleSelect(_sql.WrittenSpan);

    public void Dispose()
    {
        if (_abandoned is { IsCompleted: false } running)
        {
            running.ContinueWith(
                _ => End(), CancellationToken.None, TaskContinuationOptions.ExecuteSynchronously, TaskScheduler.Default);
        }
        else
        {
            End();
        }
    }

    protected abstract long Execute(ReadOnlyMemory<byte> sql, Action<Row>? onRow);

    protected abstract ValueTask<QueryResult> QueryAsync(ReadOnlyMemory<byte> sql, Deadline deadline);

    /// <summary>Asks the running statement to end, without waiting for it.</summary>
    protected abstract void Interrupt(EventLoop loop);

    protected abstract void Close();

    /// <summary>Keeps the deadline whether or not the database heeds the interruption.</summary>
    protected async ValueTask<QueryResult> WithinAsync(Task<QueryResult> running, Deadline deadline)
    {
        if (await deadline.MeetsAsync(running))
        {
            return await running;
        }

        IsSpoilt = true;
        _abandoned = running;
        Interrupt(deadline.Loop);
        return deadline.Missed("the query did not end");
    }

    /// <summary>Executes, which may block, and gives the rows or the failure.</summary>
    protected QueryResult Collect(ReadOnlyMemory<byte> sql)
    {
        try
        {
            var result = new QueryResult();
            result.Affected = Execute(sql, result.Add);
            return result;
        }
        catch (DatabaseException error)
        {
            return QueryResult.Failed(error.Message, error.Failure);
        }
    }

    private void End()
    {
        Close();
        _closed.TrySetResult();
    }

    private string? Write(Statement statement)
    {
        if (_sql.Capacity > LargestKept)
        {
            _sql = new ArrayBufferWriter<byte>(256);
        }

        _sql.ResetWrittenCount();
        string? fault = statement.Write(Dialect, _sql);
        if (fault is null)
        {
            OnStatement?.Invoke(_sql.WrittenMemory);
        }

        return fault;
    }
}
