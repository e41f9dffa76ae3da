using System.Buffers;
using System.Globalization;

namespace Tandem.Data;

internal enum Engine
{
    Sqlite,
    Postgres,
    MySql,
}

/// <summary>How one connection reads SQL.</summary>
internal sealed record SqlDialect(Engine Engine)
{
    public const string NulFault = "a value holds a NUL byte, which SQL text cannot";

    public static SqlDialect Sqlite { get; } = new(Engine.Sqlite);

    public static SqlDialect TextFiles { get; } = new(Engine.Sqlite) { HasUnixTimes = true };

    public static SqlDialect Postgres { get; } = new(Engine.Postgres);

    public static SqlDialect MySql { get; } = new(Engine.MySql) { HasBackslashEscapes = true };

    /// <summary>Whether a backslash in a plain literal escapes what follows. A server's settings decide it.</summary>
    public bool HasBackslashEscapes { get; init; }

    /// <summary>MySQL's <c>ANSI_QUOTES</c>: double quotes hold a name, as they always do in PostgreSQL.</summary>
    public bool HasAnsiQuotes { get; init; }

    /// <summary>Whether a time is stored as its seconds since 1970.</summary>
    public bool HasUnixTimes { get; init; }

    /// <summary>Starts a transaction that sees all tables as of one moment.</summary>
    public string BeginReading => Engine switch
    {
        Engine.Sqlite => "begin deferred",
        Engine.Postgres => "begin isolation level repeatable read read only",
        _ => "start transaction with consistent snapshot",
    };

    // SQLite would take an unknown name in double quotes for a string.
    private string NameQuote => Engine == Engine.Postgres ? "\"" : "`";

    /// <summary>Writes bytes inside quotes so that they stand for themselves. False for a NUL that cannot.</summary>
    public bool TryEscape(ReadOnlySpan<byte> text, byte quote, bool hasBackslashes, ArrayBufferWriter<byte> sql)
    {
        while (text.IndexOfAny(quote, hasBackslashes ? (byte)'\\' : quote, (byte)0) is >= 0 and var at)
        {
            byte special = text[at];
            if (special == 0 && (Engine != Engine.MySql || !hasBackslashes))
            {
                return false;
            }

            // A doubled quote is right whatever the server makes of backslashes.
            sql.Write(text[..at]);
            sql.Write(special == 0 ? "\\0"u8 : [special, special]);
            text = text[(at + 1)..];
        }

        sql.Write(text);
        return true;
    }

    public bool TryWriteValue(Value value, ArrayBufferWriter<byte> sql)
    {
        if (value.IsNull)
        {
            sql.Write("NULL"u8);
            return true;
        }

        if (value.IsNumber)
        {
            value.Number.TryFormat(sql.GetSpan(20), out int length, default, CultureInfo.InvariantCulture);
            sql.Advance(length);
            return true;
        }

        sql.Write("'"u8);
        bool isWritten = TryEscape(value.Text.Span, (byte)'\'', HasBackslashEscapes, sql);
        sql.Write("'"u8);
        return isWritten;
    }

    /// <summary>Kamailio writes a Julian day to SQLite, and the local time to a server.</summary>
    public string SpellTime(long unixSeconds) => Engine switch
    {
        _ when HasUnixTimes => unixSeconds.ToString(CultureInfo.InvariantCulture),
        Engine.Sqlite => string.Create(CultureInfo.InvariantCulture, $"julianday({unixSeconds}, 'unixepoch')"),
        _ => DateTimeOffset.FromUnixTimeSeconds(unixSeconds).ToLocalTime()
            .ToString(@"\'yyyy-MM-dd HH:mm:ss\'", CultureInfo.InvariantCulture),
    };

    public string Quote(string name) => string.Join(
        '.', name.Split('.').Select(part => NameQuote + part.Replace(NameQuote, NameQuote + NameQuote) + NameQuote));

    /// <summary>Gives each column's name, and no row and no error if the table is missing.</summary>
    public Statement ListColumns(string table)
    {
        string[] parts = table.Split('.', 2);
        string? schema = parts.Length > 1 ? parts[0] : null;
        return Engine switch
        {
            Engine.Sqlite => (Statement)$"select name from pragma_table_info({parts[^1]})",
            Engine.Postgres => (Statement)$"""
                select attname from pg_attribute
                where attrelid = to_regclass({Quote(table)}) and attnum > 0 and not attisdropped order by attnum
                """,
            _ => (Statement)$"""
                select column_name from information_schema.columns
                where table_schema = coalesce({schema}, database()) and table_name = {parts[^1]}
                order by ordinal_position
                """,
        };
    }
}
