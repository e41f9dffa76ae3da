using System.Text;
using System.Text.RegularExpressions;
using Tandem.Data.Servers;

namespace Tandem.Data.Holding;

/// <summary>
/// Sends PostgreSQL or MySQL only what may be a read, each statement in a read-only transaction of its own. So the
/// server itself refuses a write that looks like a read. What is not sent, or so refused, counts as done.
/// </summary>
internal sealed partial class ReadOnlyConnection(Connection real, HeldWrites held) : Connection
{
    private const string ReadOnlyTransaction = "25006";

    private readonly TransactionWatch _transaction = new(real.Dialect);

    public override SqlDialect Dialect => real.Dialect;

    public override bool InTransaction => _transaction.IsOpen;

    public override bool IsRemote => true;

    private bool IsPostgres => Dialect.Engine == Engine.Postgres;

    // The session's mode is set anew each time, since a routine may have changed it. PostgreSQL lets no transaction
    // change its own mode once it has read.
    private string Begin => IsPostgres
        ? "set default_transaction_read_only = on; begin read only; select 1"
        : "set session transaction read only; start transaction read only";

    protected override long Execute(ReadOnlyMemory<byte> sql, Action<Row>? onRow)
    {
        long affected = 0;
        foreach (Range range in SqlWords.Split(sql.Span, Dialect))
        {
            ReadOnlySpan<byte> statement = sql.Span[range];
            if (SqlWords.Leading(statement, Dialect) is [var words])
            {
                affected = Execute(Encoding.UTF8.GetString(statement), words[0], onRow);
                _transaction.Note(statement, succeeded: true);
            }
        }

        return affected;
    }

    protected override ValueTask<QueryResult> QueryAsync(ReadOnlyMemory<byte> sql, Deadline deadline) =>
        WithinAsync(deadline.Loop.Network.RunAside(() => Task.FromResult(Collect(sql))), deadline);

    protected override void Interrupt(EventLoop loop)
    {
        // The statement ends by the library's own limit, and the connection is closed after it.
    }

    protected override void Close() => real.Dispose();

    // A read-only transaction takes no row locks.
    [GeneratedRegex(@"\s+for\s+(update|share)(\s+nowait|\s+skip\s+locked)?\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex RowLock();

    // These write outside the tables, where a transaction's mode does not count.
    [GeneratedRegex(@"\binto\s+(outfile|dumpfile)\b|\b(dblink_exec|lo_export)\s*\(", RegexOptions.IgnoreCase)]
    private static partial Regex OutsideWrite();

    [GeneratedRegex(
        @"\b(global|persist|persist_only|password|role|statement|transaction|autocommit)\b|read_only",
        RegexOptions.IgnoreCase)]
    private static partial Regex GuardedSetting();

    private long Execute(string statement, string verb, Action<Row>? onRow)
    {
        switch (verb)
        {
            case "begin" or "start" or "commit" or "rollback" or "end" or "abort" or "savepoint" or "release":
            case "lock" or "unlock" or "xa":
            case "set" when GuardedSetting().IsMatch(statement):
                return 0;
            case "select" or "with" or "values" or "table" or "show" or "explain" or "describe" or "call" or "set"
                when !OutsideWrite().IsMatch(statement):
                return Read(RowLock().Replace(statement, ""), verb == "set" ? "commit" : "rollback", onRow);
            default:
                return Hold();
        }
    }

    private long Read(string statement, string end, Action<Row>? onRow)
    {
        try
        {
            real.Execute(Statement.Verbatim(Begin));
            try
            {
                return real.Execute(Statement.Verbatim(statement), onRow);
            }
            catch (DatabaseException error) when (error.SqlState == ReadOnlyTransaction)
            {
                return Hold();
            }
            finally
            {
                if (!real.IsSpoilt)
                {
                    real.Execute(Statement.Verbatim(end));
                }
            }
        }
        finally
        {
            IsSpoilt |= real.IsSpoilt;
        }
    }

    private long Hold()
    {
        held.Note(isSeen: false);
        return 1;
    }
}
