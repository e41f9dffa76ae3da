namespace Tandem.Data.Schema;

/// <summary>Rows for a table. Null stands for a column's default.</summary>
internal sealed record Insertion(string Table, List<Column> Columns, List<Value[]> Rows)
{
    private static readonly Statement Open = $"(";
    private static readonly Statement Comma = $",";
    private static readonly Statement Close = $")";

    /// <summary>The table and its columns.</summary>
    public Statement Target => $"{new SqlName(Table)} ({SqlName.List(Columns.Select(column => column.Name))})";

    /// <summary>What follows VALUES.</summary>
    public Statement SpellRows()
    {
        var sql = new Statement(0, Rows.Count * (Columns.Count + 1));
        foreach ((int number, Value[] row) in Rows.Index())
        {
            sql.AppendFormatted(number == 0 ? default : Comma);
            for (int index = 0; index < row.Length; index++)
            {
                sql.AppendFormatted(index == 0 ? Open : Comma);
                if (row[index].IsNull)
                {
                    sql.AppendFormatted(Columns[index].Fallback!.Value);
                }
                else
                {
                    sql.AppendFormatted(row[index]);
                }
            }

            sql.AppendFormatted(Close);
        }

        return sql;
    }
}
