using Tandem.Data;

namespace Tandem.Proxy;

/// <summary>The database of a module that asks it anew for each call.</summary>
/// <param name="module">For errors.</param>
internal sealed class DatabaseLink(Databases databases, string module)
{
    /// <summary>What Kamailio's modules that only read use if no URL is set.</summary>
    public const string DefaultUrl = "mysql://kamailioro:kamailioro@localhost/kamailio";

    private Database? _database;

    public Database Database => _database ?? throw new InvalidOperationException($"{module} has no database yet.");

    /// <summary>For <see cref="Module.Validate"/>.</summary>
    public void Find(string url) => _database = databases.Find(url);

    /// <summary>For <see cref="Module.Start"/>: connects, and checks the versions of some tables.</summary>
    /// <exception cref="ConfigException">The database cannot be opened, or a table has another version.</exception>
    public void Connect(params IReadOnlyList<(string Table, int Version)> tables)
    {
        try
        {
            Database.Connect();
            using TableReader? reader = tables.Count > 0 ? Database.OpenReader() : null;
            foreach ((string table, int version) in tables)
            {
                reader!.CheckVersion(table, version);
            }
        }
        catch (DatabaseException error)
        {
            throw new ConfigException($"{module}: {error.Message}");
        }
    }

    /// <summary>
    /// Reads the rows that have each key. A key whose value is null does not count. A failure is logged.
    /// </summary>
    public ValueTask<QueryResult> SelectAsync(
        Run run, string table, IEnumerable<string> columns, params ReadOnlySpan<(string Column, Value Value)> keys)
    {
        List<Statement> terms = [];
        foreach ((string column, Value value) in keys)
        {
            if (!value.IsNull)
            {
                terms.Add($"{new SqlName(column)} = {value}");
            }
        }

        Statement condition = Statement.Join(" and ", terms);
        return QueryAsync(run, $"select {SqlName.List(columns)} from {new SqlName(table)} where {condition}");
    }

    public ValueTask<QueryResult> QueryAsync(Run run, Statement statement) =>
        databases.QueryAsync(run, Database, statement);
}
