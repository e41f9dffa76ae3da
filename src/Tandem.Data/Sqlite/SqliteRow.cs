using SQLitePCL;

namespace Tandem.Data.Sqlite;

internal sealed class SqliteRow : Row
{
    public sqlite3_stmt Statement { get; set; } = null!;

    public override int Count => raw.sqlite3_column_count(Statement);

    public override string NameOf(int column) => raw.sqlite3_column_name(Statement, column).utf8_to_string();

    public override bool IsNull(int column) => raw.sqlite3_column_type(Statement, column) == raw.SQLITE_NULL;

    public override bool TryGetInteger(int column, out long number)
    {
        bool isInteger = raw.sqlite3_column_type(Statement, column) == raw.SQLITE_INTEGER;
        number = isInteger ? raw.sqlite3_column_int64(Statement, column) : 0;
        return isInteger;
    }

    public override ReadOnlySpan<byte> Bytes(int column) => raw.sqlite3_column_blob(Statement, column);
}
