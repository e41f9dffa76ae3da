using Tandem.Data.Schema;

namespace Tandem.Data.Import;

/// <summary>Inserts many rows at once, and halves a batch that fails until the rows at fault are found.</summary>
/// <param name="columns">Those of each row's values.</param>
internal sealed class RowBatch(Catalog catalog, string table, List<Column> columns, Findings findings)
{
    private const int MaxRows = 1000;
    private const int MaxBytes = 128 * 1024;

    private readonly List<(int Line, Value[] Values)> _rows = [];
    private int _bytes;

    /// <param name="values">Null stands for the column's default.</param>
    public void Add(int line, Value[] values)
    {
        _rows.Add((line, values));
        foreach (Value value in values)
        {
            _bytes += value.Text.Length;
        }

        if (_rows.Count == MaxRows || _bytes >= MaxBytes)
        {
            Flush();
        }
    }

    public void Flush()
    {
        Insert(0, _rows.Count);
        _rows.Clear();
        _bytes = 0;
    }

    private void Insert(int start, int count)
    {
        var insertion = new Insertion(table, columns, _rows.GetRange(start, count).ConvertAll(row => row.Values));
        if (count == 0 || findings.IsFull || catalog.TryInsert(insertion) is not { } error)
        {
            return;
        }

        if (count == 1)
        {
            Blame(_rows[start].Line, _rows[start].Values, error);
            return;
        }

        Insert(start, count / 2);
        Insert(start + (count / 2), count - (count / 2));
    }

    private void Blame(int line, Value[] values, string error)
    {
        List<string> key = catalog.RepeatedKey(table, error);
        if (key is [])
        {
            findings.AddFault(line, null, $"the database refuses it: {error}");
            return;
        }

        IEnumerable<string> repeated = key
            .Select(name => columns.FindIndex(column => column.Name == name))
            .Select(index => index < 0 ? Value.Null : values[index])
            .Select(value => value.IsNull ? "its default" : $"`{Shown.Text(value.ToString())}`");
        string cause = $"duplicate key: {string.Join(", ", repeated)} is in the table, or on an earlier line";
        findings.AddFault(line, string.Join(", ", key), cause);
    }
}
