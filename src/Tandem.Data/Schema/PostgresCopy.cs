using System.Text;

namespace Tandem.Data.Schema;

/// <summary>Rows as COPY takes them, which costs PostgreSQL a fifth of an INSERT.</summary>
internal sealed record PostgresCopy(string Command, string Rows)
{
    /// <summary>Null if only some rows leave a column to its default, which COPY cannot say.</summary>
    public static PostgresCopy? For(Insertion insertion, SqlDialect dialect)
    {
        List<int> given = [];
        foreach ((int index, Column column) in insertion.Columns.Index())
        {
            int empty = insertion.Rows.Count(row => row[index].IsNull);
            if (empty == insertion.Rows.Count)
            {
                continue;
            }

            if (empty > 0 && !column.DefaultsToNull)
            {
                return null;
            }

            given.Add(index);
        }

        var rows = new StringBuilder();
        foreach (Value[] row in insertion.Rows)
        {
            foreach (int index in given)
            {
                rows.Append(Spell(row[index])).Append(index == given[^1] ? '\n' : '\t');
            }
        }

        string columns = string.Join(", ", given.Select(index => dialect.Quote(insertion.Columns[index].Name)));
        return given is [] ? null : new($"copy {dialect.Quote(insertion.Table)} ({columns}) from stdin", rows.ToString());
    }

    private static string Spell(Value value) => value.IsNull
        ? @"\N"
        : value.ToString().Replace(@"\", @"\\").Replace("\t", @"\t").Replace("\n", @"\n").Replace("\r", @"\r");
}
