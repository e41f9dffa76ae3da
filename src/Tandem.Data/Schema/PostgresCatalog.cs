namespace Tandem.Data.Schema;

internal sealed class PostgresCatalog(Connection connection) : Catalog(connection)
{
    protected override Statement ValuesClause => $"overriding system value values";

    public override List<string> Tables() => Names($"""
        select relname from pg_class
        where relkind in ('r', 'p') and pg_table_is_visible(oid) and relnamespace <> 'pg_catalog'::regnamespace
        """);

    public override List<Column> ColumnsOf(string table)
    {
        List<Column> columns = [];
        Statement query = $"""
            select attname, format_type(atttypid, atttypmod), (not attnotnull)::int,
                (atthasdef or attidentity <> '' or typdefault is not null)::int
            from pg_attribute join pg_type on pg_type.oid = atttypid
            where attrelid = {Relation(table)} and attnum > 0 and not attisdropped and attgenerated = ''
            order by attnum
            """;
        Connection.Execute(query, row =>
        {
            bool hasDefault = row.Integer(3) == 1;
            Statement? fallback = hasDefault || row.Integer(2) == 1 ? Statement.Verbatim("default") : null;
            columns.Add(Column.Of(row.String(0)!, row.String(1)!, fallback) with { DefaultsToNull = !hasDefault });
        });
        return columns;
    }

    // The message may be in any language, but names the index.
    public override List<string> RepeatedKey(string table, string error) => Names($"""
        select attname from pg_index
        join pg_class on pg_class.oid = indexrelid
        join pg_attribute on attrelid = indrelid and attnum = any(indkey)
        where indrelid = {Relation(table)} and indisunique and strpos({error}, relname) > 0
        order by attnum
        """);

    public override void Create(TableLayout table) => Connection.Execute(TableDefinition.Of(table, Engine.Postgres));

    /// <summary>What COPY refuses is left to INSERT, which also serves views and names the cause.</summary>
    public override string? TryInsert(Insertion insertion)
    {
        if (PostgresCopy.For(insertion, Connection.Dialect) is not { } copy)
        {
            return base.TryInsert(insertion);
        }

        Connection.Execute($"savepoint batch");
        if (Connection.TryCopy(copy.Command, copy.Rows))
        {
            Connection.Execute($"release savepoint batch");
            return null;
        }

        Connection.Execute($"rollback to savepoint batch; release savepoint batch");
        return base.TryInsert(insertion);
    }

    /// <summary>An id that a file gave does not move its sequence, so the next insert would repeat it.</summary>
    public override void AfterImport(string table)
    {
        string quoted = Connection.Dialect.Quote(table);
        foreach (Column column in ColumnsOf(table).Where(column => column.Kind == ColumnKind.Integer))
        {
            if (Names($"select pg_get_serial_sequence({quoted}, {column.Name})") is [{ Length: > 0 } sequence])
            {
                var name = new SqlName(column.Name);
                Connection.Execute($"""
                    select setval({sequence}, max({name})) from {new SqlName(table)}
                    having max({name}) > coalesce(pg_sequence_last_value({sequence}), 0)
                    """);
            }
        }
    }

    private Statement Relation(string table) => $"to_regclass({Connection.Dialect.Quote(table)})";
}
