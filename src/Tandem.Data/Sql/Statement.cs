using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;

namespace Tandem.Data;

/// <summary>
/// SQL that is not yet spelt for an engine. Written as an interpolated string, each hole is a value, a
/// <see cref="SqlName"/> or another statement, and so none can be read as SQL by mistake.
/// </summary>
[InterpolatedStringHandler]
internal readonly struct Statement
{
    private readonly List<(Part Kind, Value Value)>? _parts;

    public Statement(int literalLength, int formattedCount)
    {
        _ = literalLength;
        _parts = new((formattedCount * 2) + 1);
    }

    private Statement(Text script) => Script = script;

    private enum Part
    {
        Sql,
        Name,
        Value,
        Time,
    }

    /// <summary>Tests whether a connection still works.</summary>
    public static Statement Ping { get; } = Verbatim("select 1");

    /// <summary>What a script wrote, if it did.</summary>
    public Text Script { get; }

    /// <summary>A script's query, in which text from outside is kept inside its literal.</summary>
    public static Statement FromScript(Text query) => new(query);

    /// <summary>SQL that is sent as it stands, so it must hold nothing from outside.</summary>
    public static Statement Verbatim(string sql)
    {
        var statement = new Statement(0, 0);
        statement.AppendLiteral(sql);
        return statement;
    }

    public static Statement Join(string separator, IEnumerable<Statement> statements)
    {
        var joined = new Statement(0, 0);
        Text between = Text.From(separator);
        foreach ((int index, Statement statement) in statements.Index())
        {
            joined._parts!.Add((Part.Sql, index == 0 ? Text.Empty : between));
            joined.AppendFormatted(statement);
        }

        return joined;
    }

    public void AppendLiteral(string sql) => _parts!.Add((Part.Sql, Text.From(sql)));

    public void AppendFormatted(Statement part) => _parts!.AddRange(part._parts ?? []);

    public void AppendFormatted(SqlName name) => _parts!.Add((Part.Name, Text.From(name.Name)));

    public void AppendFormatted(Value value) => _parts!.Add((Part.Value, value));

    /// <summary>A moment, to the second, as Kamailio stores one on that engine.</summary>
    public void AppendFormatted(DateTimeOffset time) => _parts!.Add((Part.Time, time.ToUnixTimeSeconds()));

    public void AppendFormatted(string? text) => AppendFormatted(text is null ? Value.Null : Text.From(text));

    /// <summary>Gives why it cannot be written, if it cannot.</summary>
    public string? Write(SqlDialect dialect, ArrayBufferWriter<byte> sql)
    {
        if (_parts is null)
        {
            return new ScriptQuery(Script, dialect, sql).Write();
        }

        foreach ((Part kind, Value value) in _parts)
        {
            if (kind == Part.Name)
            {
                sql.Write(Encoding.UTF8.GetBytes(dialect.Quote(value.ToString())));
            }
            else if (kind == Part.Sql)
            {
                sql.Write(value.Text.Span);
            }
            else if (kind == Part.Time)
            {
                Encoding.ASCII.GetBytes(dialect.SpellTime(value.Number), sql);
            }
            else if (!dialect.TryWriteValue(value, sql))
            {
                return SqlDialect.NulFault;
            }
        }

        return null;
    }

    /// <summary>For the log.</summary>
    public override string ToString()
    {
        if (_parts is null)
        {
            return Script.ToString();
        }

        var sql = new ArrayBufferWriter<byte>();
        Write(SqlDialect.Postgres, sql);
        return Encoding.UTF8.GetString(sql.WrittenSpan);
    }
}
