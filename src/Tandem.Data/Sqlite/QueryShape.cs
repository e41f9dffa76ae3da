using System.Buffers;
using System.Globalization;
using SQLitePCL;

namespace Tandem.Data.Sqlite;

/// <summary>
/// A <c>select</c> with a parameter in the place of each literal that its <c>where</c> compares with, so that one
/// prepared statement serves for all calls. Any other literal stays, since it may name a column or a position.
/// </summary>
internal sealed class QueryShape
{
    public const int MaxLength = 2048;

    // More may not fit 64 bits, and SQLite then reads a fraction.
    private const int MaxDigits = 18;

    private readonly ArrayBufferWriter<byte> _shape = new(256);
    private readonly List<Range> _literals = [];

    public ReadOnlySpan<byte> Text => _shape.WrittenSpan;

    /// <summary>False for a query that is better run as it stands.</summary>
    public bool TryRead(ReadOnlySpan<byte> sql)
    {
        _shape.ResetWrittenCount();
        _literals.Clear();
        if (sql.Length > MaxLength || !SqlWords.StartsWith(sql, "select"u8))
        {
            return false;
        }

        int copied = 0;
        int depth = 0;
        bool isInCondition = false;
        byte previous = 0;
        for (int at = 0, end; at < sql.Length; at = end)
        {
            end = SqlLexer.EndOfToken(sql, at, SqlDialect.Sqlite, out _);
            ReadOnlySpan<byte> token = sql[at..end];
            if (token[0] is (byte)'?' or (byte)':' or (byte)'@' or (byte)'$' or (byte)'#')
            {
                // It has a parameter of its own.
                return false;
            }

            if (isInCondition && previous is (byte)'=' or (byte)'<' or (byte)'>' && IsPlainLiteral(token, sql[end..]))
            {
                _shape.Write(sql[copied..at]);
                _shape.Write("?"u8);
                _literals.Add(at..end);
                copied = end;
            }

            depth += token[0] == '(' ? 1 : token[0] == ')' ? -1 : 0;
            isInCondition |= depth == 0 && SqlWords.StartsWith(token, "where"u8);
            previous = token[0] > ' ' ? token[0] : previous;
        }

        _shape.Write(sql[copied..]);
        return true;
    }

    /// <param name="sql">What was read.</param>
    public bool TryBind(sqlite3_stmt statement, ReadOnlySpan<byte> sql)
    {
        for (int i = 0; i < _literals.Count; i++)
        {
            ReadOnlySpan<byte> literal = sql[_literals[i]];
            int code = literal[0] == '\''
                ? raw.sqlite3_bind_text(statement, i + 1, literal[1..^1])
                : raw.sqlite3_bind_int64(statement, i + 1, long.Parse(literal, CultureInfo.InvariantCulture));
            if (code != raw.SQLITE_OK)
            {
                return false;
            }
        }

        return true;
    }

    // What follows at once may belong to it: a doubled quote, or a fraction. A word would join the parameter.
    private static bool IsPlainLiteral(ReadOnlySpan<byte> token, ReadOnlySpan<byte> rest) =>
        (rest.IsEmpty || !(rest[0] is (byte)'\'' or (byte)'.' || SqlLexer.IsInWord(rest[0])))
        && (token is [(byte)'\'', .., (byte)'\'']
            || (token.Length <= MaxDigits && !token.ContainsAnyExceptInRange((byte)'0', (byte)'9')));
}
