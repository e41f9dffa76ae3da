using SQLitePCL;

namespace Tandem.Data.Sqlite;

/// <summary>One connection's prepared reads. To prepare a look-up by an index costs more than to run it.</summary>
internal sealed class PreparedReads(sqlite3 handle) : IDisposable
{
    /// <summary>With more shapes than this, the one that was used longest ago is dropped.</summary>
    public const int Capacity = 32;

    private readonly QueryShape _shape = new();

    // The latest last.
    private readonly List<PreparedRead> _reads = [];

    /// <param name="rest">What follows the statement.</param>
    public static bool IsLoneRead(sqlite3_stmt statement, ReadOnlySpan<byte> rest) =>
        !rest.ContainsAnyExcept(" \t\r\n;"u8) && raw.sqlite3_stmt_readonly(statement) != 0;

    /// <summary>A statement that is ready to run the query, and must then be reset. Null if it cannot have one.</summary>
    public PreparedRead? Find(ReadOnlySpan<byte> sql) =>
        _shape.TryRead(sql) && (FindKnown() ?? Prepare()) is { } read && _shape.TryBind(read.Statement, sql)
            ? read
            : null;

    public void Dispose()
    {
        _reads.ForEach(read => read.Statement.Dispose());
        _reads.Clear();
    }

    private PreparedRead? FindKnown()
    {
        for (int i = _reads.Count - 1; i >= 0; i--)
        {
            PreparedRead read = _reads[i];
            if (_shape.Text.SequenceEqual(read.Shape))
            {
                _reads.RemoveAt(i);
                _reads.Add(read);
                return read;
            }
        }

        return null;
    }

    private PreparedRead? Prepare()
    {
        int code = raw.sqlite3_prepare_v2(handle, _shape.Text, out sqlite3_stmt statement, out ReadOnlySpan<byte> rest);
        if (code != raw.SQLITE_OK || !IsLoneRead(statement, rest))
        {
            statement.Dispose();
            return null;
        }

        if (_reads.Count == Capacity)
        {
            _reads[0].Statement.Dispose();
            _reads.RemoveAt(0);
        }

        _reads.Add(new PreparedRead(_shape.Text.ToArray(), statement));
        return _reads[^1];
    }
}
