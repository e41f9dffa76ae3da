using System.Buffers;

namespace Tandem.Data;

/// <summary>
/// Writes a query that a script put together, so that text from outside stays a value. It follows the script's own
/// quotes as the engine will, and changes only what the script did not write.
/// </summary>
internal ref struct ScriptQuery(Text query, SqlDialect dialect, ArrayBufferWriter<byte> sql)
{
    private static readonly SearchValues<byte> Openers = SearchValues.Create("'\"`[$#-/"u8);

    private static readonly SearchValues<byte> HarmlessInComment =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 @._-:=,"u8);

    private int _at;
    private string? _fault;

    private readonly bool IsAtEnd => _at == query.Length || _fault is not null;

    /// <summary>Gives why the query must not be sent, if it must not.</summary>
    public string? Write()
    {
        _fault = query.Trim().IsEmpty ? "the query is empty" : null;
        while (!IsAtEnd)
        {
            Text piece = query.PieceAt(_at);
            if (piece.Origin is Origin.Script or Origin.Service)
            {
                WriteCode(piece);
            }
            else
            {
                WriteUnquoted(piece);
            }
        }

        return _fault ?? (sql.WrittenSpan.Contains((byte)0) ? SqlDialect.NulFault : null);
    }

    // Outside quotes a service's text is SQL too: configs keep lists, names and whole queries in tables.
    private void WriteCode(Text piece)
    {
        int plain = piece.Span.IndexOfAny(Openers);
        if (plain != 0)
        {
            Copy(plain < 0 ? piece.Length : plain);
            return;
        }

        Enclosure enclosure = SqlLexer.Opens(sql.WrittenSpan, piece.Span, dialect);
        int start = sql.WrittenCount;
        Copy(Math.Max(enclosure.Opening, 1));
        if (enclosure.Kind == EnclosureKind.None)
        {
            return;
        }

        // What a service opened, the same text may close; any later one is data again.
        int ownUntil = _at + piece.Length - enclosure.Opening;
        bool holdsData = WriteEnclosed(enclosure, ownUntil);
        if (holdsData && dialect.Engine == Engine.Sqlite && enclosure.Closing is [(byte)'"'])
        {
            Requote(start);
        }
    }

    /// <returns>Whether any of it came from outside.</returns>
    private bool WriteEnclosed(Enclosure enclosure, int ownUntil)
    {
        bool holdsData = false;
        while (!IsAtEnd)
        {
            Text piece = query.PieceAt(_at);
            if (piece.Origin != Origin.Script && _at >= ownUntil)
            {
                holdsData = true;
                WriteData(piece, enclosure);
            }
            else if (WriteOwn(piece.Span, enclosure))
            {
                return holdsData;
            }
        }

        if (holdsData && enclosure.Kind != EnclosureKind.Comment)
        {
            _fault ??= "a quote before text from outside is never closed";
        }

        return false;
    }

    /// <returns>Whether the enclosure has ended.</returns>
    private bool WriteOwn(ReadOnlySpan<byte> own, Enclosure enclosure)
    {
        ReadOnlySpan<byte> closing = enclosure.Closing;
        int plain = own.IndexOfAny(closing[0], enclosure.HasBackslashes ? (byte)'\\' : closing[0]);
        if (plain != 0)
        {
            Copy(plain < 0 ? own.Length : plain);
            return false;
        }

        if (own[0] == '\\')
        {
            // It escapes the next byte, whoever wrote that.
            Copy(Math.Min(2, query.Length - _at));
            return false;
        }

        if (enclosure.Kind == EnclosureKind.Quoted && own.Length > 1 && own[1] == own[0])
        {
            Copy(2);
            return false;
        }

        bool ends = own.StartsWith(closing);
        Copy(ends ? closing.Length : 1);
        return ends;
    }

    private void WriteData(Text piece, Enclosure enclosure)
    {
        ReadOnlySpan<byte> data = piece.Origin == Origin.Escape ? TakeEscaped() : Take(piece.Length);
        if (enclosure.Kind == EnclosureKind.Comment)
        {
            foreach (byte letter in data)
            {
                sql.Write([HarmlessInComment.Contains(letter) ? letter : (byte)'_']);
            }
        }
        else if (enclosure.Kind == EnclosureKind.Raw)
        {
            // Between dollars may stand code, with quotes of its own.
            _fault = data.ContainsAny("$]'\"\\"u8) ? "text from outside cannot be escaped here; use single quotes" : null;
            sql.Write(data);
        }
        else if (!dialect.TryEscape(data, enclosure.Closing[0], enclosure.HasBackslashes, sql))
        {
            _fault = SqlDialect.NulFault;
        }
    }

    // A transformation's backslash is dropped, and what it escaped is escaped anew for this engine.
    private ReadOnlySpan<byte> TakeEscaped()
    {
        if (query.Span[_at..] is not [(byte)'\\', (byte)'\\' or (byte)'\'' or (byte)'"' or (byte)'0', ..])
        {
            return Take(1);
        }

        ReadOnlySpan<byte> escaped = Take(2)[1..];
        return escaped[0] == '0' ? "\0"u8 : escaped;
    }

    private void WriteUnquoted(Text piece)
    {
        if (UnquotedText.IsHarmless(sql.WrittenSpan, piece.Span, query.Span[(_at + piece.Length)..]))
        {
            Copy(piece.Length);
        }
        else
        {
            _fault = "text from a message stands outside quotes and is no number; put it in single quotes";
        }
    }

    // SQLite takes "text" for a column if there is one of that name, which a caller could choose.
    private readonly void Requote(int start)
    {
        byte[] written = sql.WrittenSpan.ToArray();
        sql.ResetWrittenCount();
        sql.Write(written.AsSpan(0, start));
        sql.Write("'"u8);
        for (int at = start + 1; at < written.Length - 1; at += written[at] == '"' ? 2 : 1)
        {
            sql.Write(written[at] == '\'' ? "''"u8 : [written[at]]);
        }

        sql.Write("'"u8);
    }

    private void Copy(int length) => sql.Write(Take(length));

    private ReadOnlySpan<byte> Take(int length)
    {
        _at += length;
        return query.Span[(_at - length).._at];
    }
}
