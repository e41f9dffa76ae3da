using SQLitePCL;

namespace Tandem.Data.Sqlite;

/// <summary>
/// SQLite only blocks. A look-up by an index costs less than handing it to a thread, so a read is first tried on
/// the worker, without waiting for a lock and for a bounded number of steps. All else leaves the worker.
/// </summary>
internal class SqliteConnection : Connection
{
    /// <summary>The instructions of SQLite's machine that a read may run on a worker: about 0.1 ms.</summary>
    public const int WorkerSteps = 5000;

    private const long SlowDiskPauseMs = 100;

    private static readonly TimeSpan SlowDisk = TimeSpan.FromMilliseconds(10);

    private readonly sqlite3 _handle;
    private readonly SqliteDriver _driver;
    private readonly SqliteRow _row = new();
    private readonly PreparedReads _prepared;
    private bool? _isBrief;
    private bool _isWriter;
    private volatile bool _isInterrupted;

    public SqliteConnection(sqlite3 handle, SqliteDriver driver)
    {
        _handle = handle;
        _driver = driver;
        _prepared = new PreparedReads(handle);
    }

    private enum Attempt
    {
        Done,
        TooLong,
        NeedsLock,
    }

    public override SqlDialect Dialect => SqlDialect.Sqlite;

    public override bool InTransaction => !IsSpoilt && raw.sqlite3_get_autocommit(_handle) == 0;

    protected override long Execute(ReadOnlyMemory<byte> sql, Action<Row>? onRow)
    {
        SetPatience(isBrief: false);
        long affected = 0;
        for (ReadOnlySpan<byte> rest = sql.Span; !rest.IsEmpty && !_isInterrupted;)
        {
            int code = raw.sqlite3_prepare_v2(_handle, rest, out sqlite3_stmt statement, out rest);
            using (statement)
            {
                // What is left may be only spaces or a comment.
                if (code == raw.SQLITE_OK && statement.IsInvalid)
                {
                    break;
                }

                int before = raw.sqlite3_total_changes(_handle);
                if (code != raw.SQLITE_OK || Step(statement, onRow) != raw.SQLITE_DONE)
                {
                    throw new DatabaseException(LastError());
                }

                affected = raw.sqlite3_total_changes(_handle) == before ? 0 : raw.sqlite3_changes(_handle);
            }
        }

        return affected;
    }

    protected override ValueTask<QueryResult> QueryAsync(ReadOnlyMemory<byte> sql, Deadline deadline)
    {
        ReadOnlySpan<byte> text = sql.Span.TrimStart(" \t\r\n"u8);
        if (!SqlWords.StartsWith(text, "select"u8) && !SqlWords.StartsWith(text, "with"u8))
        {
            return QueryAsWriterAsync(TakesLockAtOnce(text) ? "begin immediate"u8.ToArray() : sql, deadline);
        }

        EventLoop loop = deadline.Loop;
        if (loop.Now < _driver.SlowUntil)
        {
            return TryAsideAsync(sql, deadline);
        }

        DateTimeOffset start = loop.UtcNow;
        Attempt attempt = TryBriefly(text, out QueryResult result);
        if (loop.UtcNow - start > SlowDisk)
        {
            _driver.SlowUntil = loop.Now + SlowDiskPauseMs;
        }

        return attempt == Attempt.Done ? new(result) : RetryAsync(attempt, sql, deadline);
    }

    protected override void Interrupt(EventLoop loop)
    {
        _isInterrupted = true;
        raw.sqlite3_interrupt(_handle);
    }

    protected override void Close()
    {
        _prepared.Dispose();
        _handle.Dispose();
        EndWriting();
    }

    // Two calls that both read and then write would lock each other out; this way they take turns.
    private bool TakesLockAtOnce(ReadOnlySpan<byte> sql) =>
        !_driver.IsReadOnly
        && SqlWords.StartsWith(sql, "begin"u8)
        && SqlWords.Leading(sql, Dialect) is [["begin"] or ["begin", "transaction"]];

    // A short read must not queue behind long ones only because the disk is slow.
    private async ValueTask<QueryResult> TryAsideAsync(ReadOnlyMemory<byte> sql, Deadline deadline)
    {
        Attempt attempt = Attempt.Done;
        Task<QueryResult> running = deadline.Loop.Network.RunAside(() =>
        {
            attempt = TryBriefly(sql.Span, out QueryResult rows);
            return Task.FromResult(rows);
        });
        QueryResult result = await WithinAsync(running, deadline);
        return IsSpoilt || attempt == Attempt.Done ? result : await RetryAsync(attempt, sql, deadline);
    }

    private ValueTask<QueryResult> RetryAsync(Attempt attempt, ReadOnlyMemory<byte> sql, Deadline deadline) =>
        attempt == Attempt.TooLong && !_isWriter ? QueryAsReaderAsync(sql, deadline) : QueryAsWriterAsync(sql, deadline);

    private Attempt TryBriefly(ReadOnlySpan<byte> sql, out QueryResult result)
    {
        result = Spare?.Clear() ?? new QueryResult();
        Spare = null;
        SetPatience(isBrief: true);
        if (_prepared.Find(sql) is { } read)
        {
            try
            {
                return TryRead(read.Statement, read, ref result);
            }
            finally
            {
                read.Reset();
            }
        }

        int code = raw.sqlite3_prepare_v2(_handle, sql, out sqlite3_stmt statement, out ReadOnlySpan<byte> rest);
        using (statement)
        {
            if (code != raw.SQLITE_OK)
            {
                return Fail(code, out result);
            }

            return PreparedReads.IsLoneRead(statement, rest) ? TryRead(statement, null, ref result) : Attempt.NeedsLock;
        }
    }

    private Attempt TryRead(sqlite3_stmt statement, PreparedRead? prepared, ref QueryResult result)
    {
        try
        {
            int code = Step(statement, result.OnRow, prepared);
            return code == raw.SQLITE_DONE ? Attempt.Done : Fail(code, out result);
        }
        catch (DatabaseException tooLarge)
        {
            result = QueryResult.Failed(tooLarge.Message);
            return Attempt.Done;
        }
    }

    private Attempt Fail(int code, out QueryResult result)
    {
        result = QueryResult.Failed(LastError());
        return code switch
        {
            raw.SQLITE_INTERRUPT => Attempt.TooLong,
            raw.SQLITE_BUSY or raw.SQLITE_LOCKED => Attempt.NeedsLock,
            _ => Attempt.Done,
        };
    }

    private async ValueTask<QueryResult> QueryAsReaderAsync(ReadOnlyMemory<byte> sql, Deadline deadline)
    {
        if (!await _driver.LongReads.EnterAsync(deadline))
        {
            return deadline.Missed("other long queries did not end");
        }

        QueryResult result = await WithinAsync(deadline.Loop.Network.RunBlocking(() => Collect(sql)), deadline);
        _driver.LongReads.Leave();
        return result;
    }

    private async ValueTask<QueryResult> QueryAsWriterAsync(ReadOnlyMemory<byte> sql, Deadline deadline)
    {
        _isWriter = _isWriter || await _driver.Writer.EnterAsync(deadline);
        if (!_isWriter)
        {
            return deadline.Missed("the database was locked, and did not come free");
        }

        QueryResult result =
            await WithinAsync(deadline.Loop.Network.RunAside(() => Task.FromResult(Collect(sql))), deadline);
        if (!IsSpoilt && !InTransaction)
        {
            EndWriting();
        }

        return result;
    }

    private int Step(sqlite3_stmt statement, Action<Row>? onRow, PreparedRead? prepared = null)
    {
        _row.Statement = statement;
        _row.Prepared = prepared;
        _row.Source++;
        int code;
        while ((code = raw.sqlite3_step(statement)) == raw.SQLITE_ROW)
        {
            onRow?.Invoke(_row);
        }

        return code;
    }

    private void SetPatience(bool isBrief)
    {
        if (_isBrief == isBrief)
        {
            return;
        }

        _isBrief = isBrief;
        TimeSpan patience = isBrief ? TimeSpan.Zero : _driver.BusyTimeout ?? _driver.Limit;
        _ = raw.sqlite3_busy_timeout(_handle, (int)patience.TotalMilliseconds);
        raw.sqlite3_progress_handler(_handle, WorkerSteps * (isBrief ? 1 : 100), ShouldStop, this);
    }

    // An interruption that comes before a statement's first step is lost, so it is asked for here too.
    private static int ShouldStop(object state) =>
        state is SqliteConnection { _isBrief: true } or SqliteConnection { _isInterrupted: true } ? 1 : 0;

    private void EndWriting()
    {
        if (_isWriter)
        {
            _isWriter = false;
            _driver.Writer.Leave();
        }
    }

    private string LastError() => raw.sqlite3_errmsg(_handle).utf8_to_string();
}
