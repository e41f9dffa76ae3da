using SQLitePCL;

namespace Tandem.Data.Sqlite;

/// <summary>A statement that is kept for the queries of one <see cref="QueryShape"/>.</summary>
internal sealed class PreparedRead(byte[] shape, sqlite3_stmt statement)
{
    private const int StepsRun = 4;
    private const int TimesPreparedAnew = 5;

    public ReadOnlySpan<byte> Shape => shape;

    public sqlite3_stmt Statement => statement;

    /// <summary>The names of the columns. Null until they are set, and again after a change of schema.</summary>
    public string[]? Columns
    {
        get => field = raw.sqlite3_stmt_status(statement, TimesPreparedAnew, resetFlg: 1) > 0 ? null : field;
        set;
    }

    /// <summary>Lets go of the file's lock. The limit on steps would otherwise count those of all its runs.</summary>
    public void Reset()
    {
        _ = raw.sqlite3_reset(statement);
        _ = raw.sqlite3_stmt_status(statement, StepsRun, resetFlg: 1);
    }
}
