using Tandem.Data.Schema;

namespace Tandem.Data.Import;

/// <summary>Inserts many rows at once, and halves a batch that fails until the rows at fault are found.</summary>
/// <param name="columns">Those of each row's values.</param>
internal sealed class RowBatch(Catalog catalog, string table, List<Column> columns, Findings findings)
{
    private const int MaxRows = 1000;
    private const int MaxBytes = 128 * 1024;

    private static readonly Statement Open = $"(";
    private static readonly Statement Comma = $",";
    private static readonly Statement Close = $")";

    private readonly Statement _target = $"{new SqlName(table)} ({SqlName.List(columns.Select(column => column.Name))})";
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
        if (count == 0 || findings.IsFull || catalog.TryInsert(_target, Spell(start, count)) is not { } error)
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

    private Statement Spell(int start, int count)
    {
        var sql = new Statement(0, count * (columns.Count + 1));
        for (int row = start; row < start + count; row++)
        {
            Value[] values = _rows[row].Values;
            for (int index = 0; index < values.Length; index++)
            {
                sql.AppendFormatted(index == 0 ? Open : Comma);
                if (values[index].IsNull)
                {
                    sql.AppendFormatted(columns[index].Fallback!.Value);
                }
                else
                {
                    sql.AppendFormatted(values[index]);
                }
            }

            sql.AppendFormatted(Close);
            sql.AppendFormatted(row + 1 < start + count ? Comma : default);
        }

        return sql;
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
