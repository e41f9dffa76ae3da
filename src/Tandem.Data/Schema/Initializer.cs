namespace Tandem.Data.Schema;

/// <summary>What became of one table.</summary>
/// <param name="Warning">Why a module may not accept it.</param>
internal sealed record TableReport(string Table, string Outcome, string? Warning);

/// <summary>Adds the standard tables and versions that are missing, and changes nothing that is there.</summary>
internal static class Initializer
{
    private static readonly SqlName Versions = new(StandardTables.Version.Name);

    /// <exception cref="DatabaseException">The database refused.</exception>
    public static List<TableReport> Run(Catalog catalog)
    {
        catalog.Begin();
        List<TableReport> reports = [.. StandardTables.All.Select(table => Complete(catalog, table))];
        catalog.Commit();
        return reports;
    }

    private static TableReport Complete(Catalog catalog, TableLayout table)
    {
        string[] found = [.. catalog.ColumnsOf(table.Name).Select(column => column.Name)];
        string outcome = found is [] ? "created" : "exists";
        if (found is [])
        {
            catalog.Create(table);
        }

        // No module reads every table's id or time.
        string[] lacking =
        [
            .. table.Columns
                .Where(column => found is not [] && column.Type is not (ColumnType.Id or ColumnType.Time))
                .Select(column => column.Name)
                .Except(found, StringComparer.OrdinalIgnoreCase),
        ];
        if (lacking is not [])
        {
            string lack = $"it has no column {string.Join(", ", lacking)}";
            return table == StandardTables.Version
                ? throw new DatabaseException($"the table {table.Name} is not Kamailio's: {lack}")
                : new TableReport(table.Name, outcome, lack);
        }

        string? version = null;
        catalog.Connection.Execute(
            $"select table_version from {Versions} where table_name = {table.Name}",
            row => version = row.String(0) ?? "NULL");
        if (version is not null)
        {
            string? warning = version == $"{table.Version}" ? null : $"its version is {version}, not {table.Version}";
            return new TableReport(table.Name, outcome, warning);
        }

        catalog.Connection.Execute(
            $"insert into {Versions} (table_name, table_version) values ({table.Name}, {table.Version})");
        return new TableReport(table.Name, found is [] ? outcome : "exists; its version was entered", null);
    }
}
