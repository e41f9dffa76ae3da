namespace Tandem.Data.Schema;

/// <summary>Writes the SQL that creates a table.</summary>
internal static class TableDefinition
{
    public static Statement Of(TableLayout table, Engine engine)
    {
        var name = new SqlName(table.Name);
        List<Statement> parts = [.. table.Columns.Select(column => Define(column, engine))];
        List<Statement> indexes = [];
        foreach (IndexLayout index in table.Indexes)
        {
            // Only in MySQL does each table have its own names for indexes.
            var key = new SqlName(engine == Engine.MySql ? index.Name : $"{table.Name}_{index.Name}");
            Statement columns = SqlName.List(index.Columns);
            if (index.IsUnique)
            {
                parts.Add($"CONSTRAINT {key} UNIQUE ({columns})");
            }
            else
            {
                indexes.Add($"CREATE INDEX {key} ON {name} ({columns})");
            }
        }

        return Statement.Join(";\n", [$"CREATE TABLE {name} (\n    {Statement.Join(",\n    ", parts)}\n)", .. indexes]);
    }

    private static Statement Define(ColumnLayout column, Engine engine)
    {
        string definition = TypeOf(column, engine)
            + (column.Default is null ? "" : $" DEFAULT {column.Default}")
            + (column.IsNullable ? "" : " NOT NULL");
        return $"{new SqlName(column.Name)} {Statement.Verbatim(definition)}";
    }

    // Kamailio's SQLite driver goes by these very names.
    private static string TypeOf(ColumnLayout column, Engine engine) => (column.Type, engine) switch
    {
        (ColumnType.Id, Engine.Sqlite) => "INTEGER PRIMARY KEY",
        (ColumnType.Id, Engine.Postgres) => "SERIAL PRIMARY KEY",
        (ColumnType.Id, _) => "INT UNSIGNED AUTO_INCREMENT PRIMARY KEY",
        (ColumnType.Unsigned, Engine.MySql) => "INT UNSIGNED",
        (ColumnType.UnsignedShort or ColumnType.Port, Engine.MySql) => "SMALLINT UNSIGNED",
        (ColumnType.UnsignedByte, Engine.MySql) => "TINYINT UNSIGNED",

        // PostgreSQL's SMALLINT ends at port 32767.
        (ColumnType.Integer or ColumnType.Unsigned, _) or (ColumnType.Port, Engine.Postgres) => "INTEGER",
        (ColumnType.UnsignedShort or ColumnType.UnsignedByte or ColumnType.Port, _) => "SMALLINT",
        (ColumnType.Real, Engine.MySql) => "FLOAT(10,2)",
        (ColumnType.Real, _) => "REAL",
        (ColumnType.Varchar, _) => $"VARCHAR({column.Length})",
        (ColumnType.LongText, Engine.MySql) => "MEDIUMTEXT",
        (ColumnType.LongText, _) => "TEXT",
        (_, Engine.MySql) => "DATETIME",
        _ => "TIMESTAMP WITHOUT TIME ZONE",
    };
}
