using SQLitePCL;
using Tandem.Data.Sqlite;

namespace Tandem.Data.TextFiles;

/// <summary>The SQLite database in which text tables are queried. It takes only what a file can hold.</summary>
internal sealed class MemoryDatabase : IDisposable
{
    private readonly sqlite3 _handle = SqliteDriver.OpenHandle(":memory:", raw.SQLITE_OPEN_READWRITE);
    private readonly SqliteConnection _connection;
    private Access? _access;

    public MemoryDatabase(DatabaseUrl url)
    {
        _connection = new SqliteConnection(_handle, new SqliteDriver(url));
        Run($"pragma temp_store = memory");
        _ = raw.sqlite3_set_authorizer(_handle, (strdelegate_authorizer)Authorize, null);
        raw.sqlite3_progress_handler(_handle, 10_000, _ => _access?.IsCancelled() == true ? 1 : 0, null);
    }

    /// <summary>Grows with each row that is written.</summary>
    public int Changes => raw.sqlite3_total_changes(_handle);

    /// <summary>Runs a statement of our own.</summary>
    public long Run(Statement statement, Action<Row>? onRow = null) => _connection.Execute(statement, onRow);

    /// <summary>Runs a user's SQL, and notes the tables that it names.</summary>
    public long Run(byte[] sql, Access access, Action<Row>? onRow)
    {
        _access = access;
        try
        {
            return Run(Statement.FromScript(new Text(sql)), onRow);
        }
        finally
        {
            _access = null;
        }
    }

    public void Replace(string name, TextColumn[] columns, List<Value[]> rows, TextSettings settings)
    {
        var table = new SqlName(name);
        Run($"begin");
        try
        {
            Run($"drop table if exists {table}");
            Run($"create table {table} ({Statement.Join(", ", columns.Select(column => Define(column, settings)))})");
            Fill(name, columns.Length, rows);
            CompleteNewRows(name, columns, settings);
            Run($"commit");
        }
        catch (DatabaseException)
        {
            Run($"rollback");
            throw;
        }
    }

    public void Dispose() => _connection.Dispose();

    // The checks keep out what could be written to the file, but not read back.
    private static Statement Define(TextColumn column, TextSettings settings)
    {
        var name = new SqlName(column.Name);
        bool isRequired = !column.IsNullable && !column.IsAuto;
        Statement required = Statement.Verbatim(isRequired ? "not null" : "");
        var isNumber = new SqlName($"{column.Name} must be a number");
        return column.Type switch
        {
            TextType.Integer => (Statement)
                $"{name} integer {required} constraint {isNumber} check (typeof({name}) in ('integer', 'null'))",
            TextType.Double => (Statement)
                $"{name} real {required} constraint {isNumber} check (abs({name}) < 9e999 and {name} < '')",
            _ when settings.HasEmptyStrings => (Statement)$"{name} text collate nocase {required} default ''",
            _ => (Statement)$"{name} text collate nocase {required}",
        };
    }

    // Values are bound, since SQL text cannot hold a NUL.
    private void Fill(string name, int width, List<Value[]> rows)
    {
        string places = string.Join(',', Enumerable.Repeat('?', width));
        string sql = $"insert into {SqlDialect.Sqlite.Quote(name)} values ({places})";
        Require(raw.sqlite3_prepare_v2(_handle, sql, out sqlite3_stmt statement), raw.SQLITE_OK);
        using (statement)
        {
            foreach (Value[] row in rows)
            {
                for (int index = 0; index < width; index++)
                {
                    Require(Bind(statement, index + 1, row[index]), raw.SQLITE_OK);
                }

                Require(raw.sqlite3_step(statement), raw.SQLITE_DONE);
                _ = raw.sqlite3_reset(statement);
            }
        }
    }

    private static int Bind(sqlite3_stmt statement, int place, Value value) => value switch
    {
        { IsNumber: true } => raw.sqlite3_bind_int64(statement, place, value.Number),
        { IsText: true } => raw.sqlite3_bind_text(statement, place, value.Text.Span),
        _ => raw.sqlite3_bind_null(statement, place),
    };

    private void CompleteNewRows(string name, TextColumn[] columns, TextSettings settings)
    {
        var table = new SqlName(name);
        List<Statement> steps = [];
        foreach (SqlName auto in columns.Where(column => column.IsAuto).Select(column => new SqlName(column.Name)))
        {
            Run($"create index {new SqlName($"{name}/{auto.Name}")} on {table} ({auto})");
            steps.Add($"""
                update {table} set {auto} = (select coalesce(max({auto}), 0) + 1 from {table})
                where _rowid_ = new._rowid_ and {auto} is null;
                """);
        }

        if (settings.InsertsOnTop)
        {
            steps.Add(
                $"update {table} set _rowid_ = (select min(_rowid_) - 1 from {table}) where _rowid_ = new._rowid_;");
        }

        if (steps.Count > 0)
        {
            var trigger = new SqlName($"{name}/");
            Run($"create trigger {trigger} after insert on {table} begin {Statement.Join(" ", steps)} end");
        }
    }

    private void Require(int code, int wanted)
    {
        if (code != wanted)
        {
            throw new DatabaseException(raw.sqlite3_errmsg(_handle).utf8_to_string());
        }
    }

    private int Authorize(object state, int action, string first, string second, string database, string trigger)
    {
        switch (action)
        {
            case var _ when _access is null:
            case raw.SQLITE_SELECT or raw.SQLITE_FUNCTION or raw.SQLITE_RECURSIVE:
                break;
            case raw.SQLITE_READ:
                _access.Read.Add(first);
                break;
            case raw.SQLITE_PRAGMA when first is "table_info" && second is not null:
                _access.Read.Add(second);
                break;
            case raw.SQLITE_INSERT or raw.SQLITE_UPDATE or raw.SQLITE_DELETE:
                _access.Written.Add(first);
                break;
            default:
                _access.IsRefused = true;
                return raw.SQLITE_DENY;
        }

        return raw.SQLITE_OK;
    }

    /// <summary>What a user's SQL has asked for.</summary>
    internal sealed record Access(Func<bool> IsCancelled)
    {
        public HashSet<string> Read { get; } = [];

        public HashSet<string> Written { get; } = [];

        /// <summary>It would have begun a transaction, changed the schema or opened a file.</summary>
        public bool IsRefused { get; set; }
    }
}
