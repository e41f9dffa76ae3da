using Tandem.Data;
using Tandem.Data.Sqlite;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Acc;

/// <summary>
/// The rows that wait for one database. They are written in order, many to a statement, and stay while it is down. The
/// queue outlasts a program. It writes off the workers on a connection of its own, so that a stop can wait for it.
/// </summary>
/// <param name="source">The module, for the log.</param>
internal sealed class RowQueue(Database database, Log log, string source = "acc") : IDisposable
{
    public const int MaxBytes = 64 * 1024 * 1024;

    private const int BatchBytes = 128 * 1024;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    // Rows that come meanwhile share one commit, and readers of an SQLite file find it free.
    private static readonly TimeSpan Gathering = TimeSpan.FromMilliseconds(20);

    private static readonly Statement TakeLock = Statement.Verbatim("begin immediate; commit");

    private readonly Queue<AccRow> _rows = new();
    private readonly Lock _lock = new();
    private readonly Lock _connectionLock = new();
    private Connection? _connection;
    private int _bytes;
    private bool _isWriting;

    /// <summary>That of the latest program.</summary>
    public Database Database { get; set; } = database;

    /// <summary>About the memory that the waiting rows take.</summary>
    public int Bytes => Volatile.Read(ref _bytes);

    private Driver Driver => Database.Driver;

    private bool IsEmpty => Volatile.Read(ref _bytes) == 0;

    /// <summary>False, and the row is logged, if the queue is full.</summary>
    public bool TryAdd(EventLoop loop, AccRow row)
    {
        bool fits;
        bool startsWriting;
        lock (_lock)
        {
            fits = _bytes + row.Size <= MaxBytes;
            startsWriting = fits && !_isWriting;
            if (fits)
            {
                _rows.Enqueue(row);
                _bytes += row.Size;
                _isWriting = true;
            }
        }

        if (!fits)
        {
            RowWriter.ReportLoss(log, row, $"{MaxBytes >> 20} MB of rows already wait for {Driver.Url}", source);
        }
        else if (startsWriting)
        {
            _ = WriteAllAsync(loop);
        }

        return fits;
    }

    /// <summary>Waits for the insert that is under way and writes the rest, for when the loops have ended.</summary>
    public void Dispose()
    {
        lock (_connectionLock)
        {
            string? outage = null;
            while (outage is null && HasMore())
            {
                outage = WriteBatch();
            }

            while (TakeBatch() is [_, ..] batch)
            {
                batch.ForEach(row => RowWriter.ReportLoss(log, row, $"{outage}, and the server stops", source));
            }

            Disconnect();
        }
    }

    private async Task WriteAllAsync(EventLoop loop)
    {
        bool wasDown = false;
        do
        {
            string? outage = await WriteInTurnAsync(loop);
            if (outage is not null)
            {
                if (!wasDown)
                {
                    log.Write(LogLevel.Error, source, $"{outage}; records wait until {Driver.Url} answers");
                }

                await loop.Delay(Pause);
            }
            else if (Volatile.Read(ref _bytes) < BatchBytes)
            {
                await loop.Delay(Gathering);
            }

            wasDown = outage is not null;
        }
        while (HasMore());
    }

    // Calls that find an SQLite file locked wait in this line. Outside it they would have to poll, and could starve.
    private async ValueTask<string?> WriteInTurnAsync(EventLoop loop)
    {
        Turnstile? turns = (Driver as SqliteDriver)?.Writer;
        if (turns is not null && !await turns.EnterAsync(new Deadline(loop, Driver.Limit)))
        {
            return "the database is locked";
        }

        string? outage = await loop.Network.RunAside(() => Task.FromResult(WriteBatch()));
        turns?.Leave();
        return outage;
    }

    /// <summary>Blocks. Gives why the database cannot be written now, in which case the rows stay.</summary>
    private string? WriteBatch()
    {
        lock (_connectionLock)
        {
            // A stop may have taken the rows. A connection that lay idle may be dead while the database is not.
            bool wasConnected = _connection is not null;
            string? outage = IsEmpty ? null : Probe();
            if (outage is not null && wasConnected)
            {
                outage = Probe();
            }

            if (outage is null)
            {
                var writer = new RowWriter(log, statement => new(Execute(statement)), source);
                writer.WriteAsync(TakeBatch()).AsTask().GetAwaiter().GetResult();
            }

            return outage;
        }
    }

    // An insert that fails on the way cannot be sent again, so none is sent until the database answers.
    private string? Probe()
    {
        try
        {
            _connection ??= Database.Open();
            _connection.Execute(_connection is SqliteConnection ? TakeLock : Statement.Ping);
            return null;
        }
        catch (DatabaseException error)
        {
            Disconnect();
            return error.Message;
        }
    }

    private QueryResult Execute(Statement statement)
    {
        try
        {
            return new QueryResult { Affected = _connection!.Execute(statement) };
        }
        catch (DatabaseException error)
        {
            return QueryResult.Failed(error.Message, error.Failure);
        }
    }

    private void Disconnect()
    {
        _connection?.Dispose();
        _connection = null;
    }

    private List<AccRow> TakeBatch()
    {
        lock (_lock)
        {
            List<AccRow> batch = [];
            for (int least = _bytes - BatchBytes; _bytes > least && _rows.TryDequeue(out AccRow? row);)
            {
                batch.Add(row);
                _bytes -= row.Size;
            }

            return batch;
        }
    }

    /// <summary>If there is none, the next row starts the writing anew.</summary>
    private bool HasMore()
    {
        lock (_lock)
        {
            _isWriting = !IsEmpty;
            return _isWriting;
        }
    }
}
