using System.Buffers;
using System.Text;

namespace Tandem.Data.TextFiles;

/// <summary>One user of a <see cref="TextFolder"/>.</summary>
internal sealed class TextConnection(TextFolder folder, TextSettings settings) : Connection
{
    private static readonly SearchValues<byte> Openers = SearchValues.Create("'\"`[-/"u8);

    private volatile bool _isInterrupted;

    public override SqlDialect Dialect => SqlDialect.TextFiles;

    public override bool InTransaction => false;

    // Files have no common moment for a reader to begin at. It loads a module's table, so a bad file must fail it.
    protected override long Execute(ReadOnlyMemory<byte> sql, Action<Row>? onRow) =>
        Ascii.Equals(sql.Span, Dialect.BeginReading) ? 0 : Run(Requote(sql.Span), needsFiles: true, onRow);

    protected override async ValueTask<QueryResult> QueryAsync(ReadOnlyMemory<byte> sql, Deadline deadline)
    {
        byte[] query = Requote(sql.Span);
        if (!await folder.Queries.EnterAsync(deadline))
        {
            return deadline.Missed("other queries of the text tables did not end");
        }

        QueryResult result =
            await WithinAsync(deadline.Loop.Network.RunAside(() => Task.FromResult(Collect(query))), deadline);
        folder.Queries.Leave();
        return result;
    }

    protected override void Interrupt(EventLoop loop) => _isInterrupted = true;

    protected override void Close()
    {
    }

    /// <summary>Here double quotes always hold a string, where SQLite would first look for a column.</summary>
    private static byte[] Requote(ReadOnlySpan<byte> sql)
    {
        var written = new ArrayBufferWriter<byte>(sql.Length + 1);
        while (sql.Contains((byte)'"'))
        {
            int plain = sql.IndexOfAny(Openers);
            written.Write(sql[..plain]);
            sql = sql[plain..];
            Enclosure enclosure = SqlLexer.Opens(written.WrittenSpan, sql, SqlDialect.Sqlite);
            int length = enclosure.Kind == EnclosureKind.None ? 1 : SqlLexer.LengthOf(enclosure, sql);
            if (sql[..length] is [(byte)'"', .. var inside, (byte)'"'])
            {
                // A doubled quote reads as two literals that touch.
                bool continues = sql[length..] is [(byte)'"', ..];
                written.Write("'"u8);
                _ = SqlDialect.Sqlite.TryEscape(inside, (byte)'\'', hasBackslashes: false, written);
                written.Write(continues ? "\"'||"u8 : "'"u8);
            }
            else
            {
                written.Write(sql[..length]);
            }

            sql = sql[length..];
        }

        return [.. written.WrittenSpan, .. sql];
    }

    private long Run(byte[] sql, bool needsFiles, Action<Row>? onRow) =>
        folder.Execute(sql, settings, needsFiles, () => _isInterrupted, onRow);

    private QueryResult Collect(byte[] sql)
    {
        try
        {
            var result = new QueryResult();
            result.Affected = Run(sql, needsFiles: false, result.Add);
            return result;
        }
        catch (DatabaseException error)
        {
            return QueryResult.Failed(error.Message, error.Failure);
        }
    }
}
