namespace Tandem.Data.Schema;

internal sealed class MySqlCatalog(Connection connection) : Catalog(connection)
{
    public override List<string> Tables() =>
        Names($"select table_name from information_schema.tables where table_schema = database()");

    public override List<Column> ColumnsOf(string table)
    {
        List<Column> columns = [];
        Statement query = $"""
            select column_name, column_type,
                column_default is not null or is_nullable = 'YES' or extra like '%auto_increment%'
            from information_schema.columns
            where {IsTable(table)} and coalesce(generation_expression, '') = ''
            order by ordinal_position
            """;
        Connection.Execute(query, row => columns.Add(
            Column.Of(row.String(0)!, row.String(1)!, row.Integer(2) == 1 ? Statement.Verbatim("default") : null)));
        return columns;
    }

    // The message ends with the key's name in quotes, which MySQL puts behind the table's.
    public override List<string> RepeatedKey(string table, string error) =>
        error.StartsWith("Duplicate entry", StringComparison.Ordinal)
            ? Names($"""
                select column_name from information_schema.statistics
                where {IsTable(table)} and index_name = {error.TrimEnd('\'').Split('\'', '.')[^1]}
                order by seq_in_index
                """)
            : [];

    public override void Create(TableLayout table) => Connection.Execute(TableDefinition.Of(table, Engine.MySql));

    public override void BeforeImport(string table)
    {
        Statement withoutTransactions = $"""
            select engine from information_schema.tables join information_schema.engines using (engine)
            where {IsTable(table)} and transactions <> 'YES'
            """;
        if (Names(withoutTransactions) is [var engine])
        {
            throw new DatabaseException(
                $"{table} is a {engine} table, which could not undo a failed import; "
                + $"run `alter table {table} engine = InnoDB`");
        }

        // Otherwise a value that does not fit is silently cut to size.
        Connection.Execute($"set session sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'STRICT_ALL_TABLES')");
    }

    private static Statement IsTable(string table)
    {
        string[] parts = table.Split('.', 2);
        string? schema = parts.Length > 1 ? parts[0] : null;
        return $"table_schema = coalesce({schema}, database()) and table_name = {parts[^1]}";
    }
}
