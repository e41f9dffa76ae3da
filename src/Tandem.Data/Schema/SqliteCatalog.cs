namespace Tandem.Data.Schema;

internal sealed class SqliteCatalog(Connection connection) : Catalog(connection)
{
    private const string Repeated = "UNIQUE constraint failed: ";

    /// <summary>Reads SQLite's message, which lists the columns as <c>table.column</c>.</summary>
    public static List<string> KeyIn(string error) => error.StartsWith(Repeated, StringComparison.Ordinal)
        ? [.. error[Repeated.Length..].Split(", ").Select(name => name[(name.LastIndexOf('.') + 1)..])]
        : [];

    public override List<string> Tables() =>
        Names($"select name from sqlite_master where type = 'table' and name not like 'sqlite!_%' escape '!'");

    public override List<Column> ColumnsOf(string table)
    {
        List<Column> columns = [];
        Statement query = $"""
            select name, type, dflt_value,
                case when pk = 0 then not `notnull`
                else lower(type) = 'integer' and (select max(pk) from pragma_table_info({table})) = 1 end
            from pragma_table_info({table})
            """;

        // Values cannot say DEFAULT here, so they repeat the table's expression. NULL counts an integer key up.
        Connection.Execute(query, row =>
        {
            string? fallback = row.String(2) ?? (row.Integer(3) == 1 ? "null" : null);
            Statement? expression = fallback is null ? null : Statement.Verbatim($"({fallback})");
            columns.Add(Column.Of(row.String(0)!, row.String(1)!, expression, hasWidths: false));
        });
        return columns;
    }

    public override List<string> RepeatedKey(string table, string error) => KeyIn(error);

    public override void Create(TableLayout table) => Connection.Execute(TableDefinition.Of(table, Engine.Sqlite));

    public override void Begin() => Connection.Execute($"begin immediate");
}
