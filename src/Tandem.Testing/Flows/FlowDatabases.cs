using System.Globalization;
using System.Text;
using Tandem.Data;
using Tandem.Data.Sqlite;

namespace Tandem.Testing.Flows;

/// <summary>The databases that a flow names: SQLite files in its folder, unless a test stands others in.</summary>
internal class FlowDatabases
{
    public static DatabaseUrl UrlOf(string path) => new("sqlite", $"/{path}");

    /// <summary>A connection from which no other file can be reached.</summary>
    public static Connection Open(string path) => new SqliteDriver(UrlOf(path)) { IsScratch = true }.Open();

    /// <summary>Whether a database outside the flow's folder was made for the flow, so that it may be written.</summary>
    public virtual bool MayChange(DatabaseUrl url) => false;

    /// <summary>The config as the server is to read it.</summary>
    public virtual string Adapt(string config) => config;

    /// <summary>Runs a block's SQL, and gives the rows as a flow lists them.</summary>
    /// <exception cref="DatabaseException">The SQL failed.</exception>
    public virtual string Run(string path, string sql)
    {
        using Connection connection = Open(path);
        return Run(connection, sql);
    }

    public static string Run(Connection connection, string sql)
    {
        List<string> rows = [];
        connection.Execute(
            Statement.Verbatim(sql),
            row => rows.Add($"[{string.Join(", ", Enumerable.Range(0, row.Count).Select(column => Spell(row, column)))}]"));
        return string.Join('\n', rows);
    }

    // As Python's json.dumps does, with which flows are recorded.
    private static string Spell(Row row, int column)
    {
        if (row.TryGetInteger(column, out _) || row.IsNull(column))
        {
            return row.String(column) ?? "null";
        }

        if (row is SqliteRow sqlite && sqlite.TryGetReal(column, out double real))
        {
            return real.ToString(double.IsInteger(real) ? "0.0" : "R", CultureInfo.InvariantCulture);
        }

        var json = new StringBuilder("\"");
        foreach (char letter in row.String(column)!)
        {
            json.Append("\"\\\n\r\t\b\f".IndexOf(letter) switch
            {
                >= 0 and var escape => $"\\{"\"\\nrtbf"[escape]}",
                _ when letter is < ' ' or > '~' => $"\\u{(int)letter:x4}",
                _ => $"{letter}",
            });
        }

        return json.Append('"').ToString();
    }
}
