namespace Tandem.Data;

/// <summary>
/// All that a query gave, or why it failed. It never changes, and its texts last, unless its only holder hands it in
/// as the spare for another query.
/// </summary>
/// <param name="keepsLast">Whether the rows of a later statement replace those of an earlier one.</param>
internal sealed class QueryResult(bool keepsLast = false)
{
    /// <summary>A query that gives more values fails. A cached table is read row by row, and has no such limit.</summary>
    public const int MaxValues = 1_000_000;

    public const int MaxBytes = 16 * 1024 * 1024;

    private const int ReusedValues = 256;

    private readonly List<Value> _values = [];
    private byte[] _block = [];
    private int _source;
    private int _used;
    private int _bytes;

    public string? Error { get; private init; }

    public Failure Failure { get; private init; }

    /// <summary>Empty if there is no row.</summary>
    public string[] Columns { get; private set; } = [];

    public int Rows => Columns.Length == 0 ? 0 : _values.Count / Columns.Length;

    /// <summary>The rows that the statement inserted, changed or deleted.</summary>
    public long Affected { get; set; }

    /// <summary>Null, a number, or text that is marked as a service's. A time is its seconds since 1970.</summary>
    public Value this[int row, int column] => _values[(row * Columns.Length) + column];

    /// <summary>Whether it is worth keeping as a spare.</summary>
    public bool IsReusable => Error is null && !keepsLast && _values.Capacity <= ReusedValues;

    /// <summary><see cref="Add"/> as a delegate, made once.</summary>
    internal Action<Row> OnRow => field ??= Add;

    public static QueryResult Failed(string error, Failure failure = Failure.Rejected) =>
        new() { Error = error, Failure = failure };

    /// <summary>Hands each row to code that also reads tables.</summary>
    public void ForEach(Action<Row> onRow)
    {
        var row = new StoredRow(this);
        for (; row.Index < Rows; row.Index++)
        {
            onRow(row);
        }
    }

    /// <summary>Makes a spare as good as new.</summary>
    internal QueryResult Clear()
    {
        _values.Clear();
        Columns = [];
        Affected = _used = _bytes = 0;
        return this;
    }

    /// <summary>For the connection that fills it.</summary>
    /// <exception cref="DatabaseException">The result is too large.</exception>
    internal void Add(Row row)
    {
        if (Columns.Length > 0 && row.Source != _source && !keepsLast)
        {
            return;
        }

        if (Columns.Length == 0 || row.Source != _source)
        {
            _source = row.Source;
            _values.Clear();
            Columns = row.Names();
        }

        if (_values.Count + Columns.Length > MaxValues)
        {
            throw new DatabaseException($"the result has over {MaxValues} values");
        }

        for (int column = 0; column < Columns.Length; column++)
        {
            _values.Add(Read(row, column));
        }
    }

    private Value Read(Row row, int column)
    {
        if (row.TryGetInteger(column, out long number))
        {
            return number;
        }

        if (row.IsNull(column))
        {
            return Value.Null;
        }

        if (row.TryGetTime(column, out DateTimeOffset time))
        {
            return time.ToUnixTimeSeconds();
        }

        ReadOnlySpan<byte> text = row.Bytes(column);
        if (text.Length > Text.MaxLength || text.Length > MaxBytes - _bytes)
        {
            throw new DatabaseException($"the result has over {MaxBytes} bytes, or a value of over {Text.MaxLength}");
        }

        if (text.Length > _block.Length - _used)
        {
            _block = new byte[Math.Max(text.Length, Math.Clamp(_bytes, 64, 32 * 1024))];
            _used = 0;
        }

        text.CopyTo(_block.AsSpan(_used));
        _used += text.Length;
        _bytes += text.Length;
        return new Text(_block, _used - text.Length, text.Length, Origin.Service);
    }

    private sealed class StoredRow(QueryResult result) : Row
    {
        public int Index { get; set; }

        public override int Count => result.Columns.Length;

        public override string NameOf(int column) => result.Columns[column];

        public override bool IsNull(int column) => result[Index, column].IsNull;

        public override bool TryGetInteger(int column, out long number)
        {
            number = result[Index, column].Number;
            return result[Index, column].IsNumber;
        }

        public override ReadOnlySpan<byte> Bytes(int column)
        {
            Value value = result[Index, column];
            return value.IsNumber ? Text.From(value.ToString()).Span : value.Text.Span;
        }
    }
}
