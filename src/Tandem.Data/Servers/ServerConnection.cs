using System.Data;
using System.Data.Common;
using System.Text;

namespace Tandem.Data.Servers;

/// <summary>A connection to PostgreSQL or MySQL. Its library runs on the thread pool, never on a worker.</summary>
internal abstract class ServerConnection(DbConnection connection, SqlDialect dialect) : Connection
{
    /// <summary>So long after a deadline the library's own limit ends a statement that ignores the interruption.</summary>
    protected const int GraceSeconds = 2;

    /// <summary>How long the server may be silent while a whole table is read or written.</summary>
    private const int TableSeconds = 60;

    private readonly CancellationTokenSource _interruption = new();
    private readonly TransactionWatch _transaction = new(dialect);

    public override SqlDialect Dialect => dialect;

    public override bool InTransaction => _transaction.IsOpen;

    public override bool IsRemote => true;

    public override bool IsReusable => base.IsReusable && !_transaction.HasChangedSession;

    protected override long Execute(ReadOnlyMemory<byte> sql, Action<Row>? onRow) =>
        Task.Run(() => ExecuteAsync(sql, onRow, TableSeconds)).GetAwaiter().GetResult();

    protected override ValueTask<QueryResult> QueryAsync(ReadOnlyMemory<byte> sql, Deadline deadline)
    {
        int seconds = (int)deadline.Left.TotalSeconds + GraceSeconds;
        return WithinAsync(deadline.Loop.Network.RunAside(() => CollectAsync(sql, seconds)), deadline);
    }

    protected override void Interrupt(EventLoop loop) => _ = CancelAsync();

    // The libraries cancel over a second connection, and block on it. A server that hangs must not drain the pool's
    // threads, which other databases need.
    protected Task CancelAsync() => Task.Factory.StartNew(
        _interruption.Cancel, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    protected override void Close()
    {
        try
        {
            connection.Dispose();
        }
        catch (Exception error) when (IsLibraryFault(error))
        {
            // It was broken, and is gone now.
        }
    }

    protected abstract Row RowOf(DbDataReader reader);

    protected virtual DbCommand CreateCommand() => connection.CreateCommand();

    /// <summary>Libraries report a bad statement or a broken socket with any of these.</summary>
    internal static bool IsLibraryFault(Exception error) =>
        error is DbException or IOException or InvalidOperationException or OperationCanceledException
            or TimeoutException or ArgumentException or NotSupportedException or FormatException
            or InvalidCastException or OverflowException or System.Net.Sockets.SocketException
            or System.Security.Authentication.AuthenticationException
            or System.Security.Cryptography.CryptographicException;

    /// <summary>One line, with the cause that a library wraps.</summary>
    internal static string Describe(Exception error)
    {
        string message = error is Npgsql.PostgresException refusal ? refusal.MessageText : error.Message.TrimEnd('.');
        string cause = error.InnerException is null ? "" : $": {error.GetBaseException().Message}";
        return (message + cause).ReplaceLineEndings(" ");
    }

    private async Task<QueryResult> CollectAsync(ReadOnlyMemory<byte> sql, int seconds)
    {
        if (IsSpoilt)
        {
            return QueryResult.Failed("the time ran out before the query was sent", Failure.TimedOut);
        }

        try
        {
            var result = new QueryResult(keepsLast: dialect.Engine == Engine.Postgres);
            result.Affected = await ExecuteAsync(sql, result.Add, seconds);
            return result;
        }
        catch (DatabaseException error)
        {
            return QueryResult.Failed(error.Message, error.Failure);
        }
    }

    private async Task<long> ExecuteAsync(ReadOnlyMemory<byte> sql, Action<Row>? onRow, int seconds)
    {
        CancellationToken token = _interruption.Token;
        bool isDone = false;
        try
        {
            await using DbCommand command = CreateCommand();
            command.CommandText = Encoding.UTF8.GetString(sql.Span);
            command.CommandTimeout = seconds;
            await using DbDataReader reader = await command.ExecuteReaderAsync(token);
            long rows = 0;
            int source = 0;
            do
            {
                Row row = RowOf(reader);
                row.Source = source++;
                for (; await reader.ReadAsync(token); rows++)
                {
                    onRow?.Invoke(row);
                }
            }
            while (await reader.NextResultAsync(token));

            isDone = true;

            // Both servers count the rows of a SELECT as affected.
            return reader.RecordsAffected > 0 ? reader.RecordsAffected : rows;
        }
        catch (Exception error) when (IsLibraryFault(error))
        {
            if (connection.State != ConnectionState.Open || EndsConnection(error))
            {
                IsSpoilt = true;
            }

            throw new DatabaseException(Describe(error), IsSpoilt ? Failure.Disconnected : Failure.Rejected)
            {
                SqlState = (error as DbException)?.SqlState,
            };
        }
        finally
        {
            _transaction.Note(sql.Span, isDone);
        }
    }

    // ER_SERVER_SHUTDOWN and ER_CONNECTION_KILLED come as ordinary errors.
    private static bool EndsConnection(Exception error) =>
        error is MySqlConnector.MySqlException { Number: 1053 or 1927 };
}
