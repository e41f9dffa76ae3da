using SQLitePCL;

namespace Tandem.Data.Sqlite;

internal sealed class SqliteRow : Row
{
    private const double JulianDayOf1970 = 2_440_587.5;
    private const double MaxDays = 700_000;

    public sqlite3_stmt Statement { get; set; } = null!;

    /// <summary>What <see cref="Statement"/> belongs to, if it is one that is kept.</summary>
    public PreparedRead? Prepared { get; set; }

    public override int Count => raw.sqlite3_column_count(Statement);

    public override string NameOf(int column) => raw.sqlite3_column_name(Statement, column).utf8_to_string();

    public override string[] Names() => Prepared is null ? base.Names() : Prepared.Columns ??= base.Names();

    public override bool IsNull(int column) => raw.sqlite3_column_type(Statement, column) == raw.SQLITE_NULL;

    public override bool TryGetInteger(int column, out long number)
    {
        bool isInteger = raw.sqlite3_column_type(Statement, column) == raw.SQLITE_INTEGER;
        number = isInteger ? raw.sqlite3_column_int64(Statement, column) : 0;
        return isInteger;
    }

    /// <summary>False unless the database holds the value as a fraction.</summary>
    public bool TryGetReal(int column, out double number)
    {
        bool isReal = raw.sqlite3_column_type(Statement, column) == raw.SQLITE_FLOAT;
        number = isReal ? raw.sqlite3_column_double(Statement, column) : 0;
        return isReal;
    }

    // Kamailio writes a time as a Julian day. One that is held as text is left as it is.
    public override bool TryGetTime(int column, out DateTimeOffset time)
    {
        bool isTime = raw.sqlite3_column_type(Statement, column) == raw.SQLITE_FLOAT
            && raw.sqlite3_column_decltype(Statement, column).utf8_to_string() is { } type
            && (type.StartsWith("date", StringComparison.OrdinalIgnoreCase)
                || type.StartsWith("timestamp", StringComparison.OrdinalIgnoreCase));
        double days = isTime ? raw.sqlite3_column_double(Statement, column) - JulianDayOf1970 : double.NaN;
        isTime = Math.Abs(days) < MaxDays;
        time = isTime ? DateTimeOffset.UnixEpoch.AddSeconds(Math.Round(days * TimeSpan.SecondsPerDay)) : default;
        return isTime;
    }

    public override ReadOnlySpan<byte> Bytes(int column) => raw.sqlite3_column_blob(Statement, column);
}
