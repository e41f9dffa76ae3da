using System.Runtime.CompilerServices;
using Tandem.Data;
using Tandem.Script.Binding;

namespace Tandem.Modules.SqlOps;

[Module("sqlops", About = "Runs the script's own SQL. Text from outside stays inside its literal.")]
[NoEffect("tr_buf_size", "results_maxsize")]
internal sealed class SqlOpsModule(Server server, Scope scope, Databases databases) : Module
{
    private readonly List<(string Name, string Url)> _declared = [];
    private readonly List<SqlConnection> _connections = [];

    /// <summary>The characters of a failed query that the log shows.</summary>
    [Parameter("log_buf_size", Min = 0)]
    public int Shown { get; set; } = 128;

    /// <summary>0 connects at the start or stops it, 1 starts all the same, 2 connects at the first query.</summary>
    [Parameter("connect_mode", Min = 0, Max = 2)]
    public int ConnectMode { get; set; }

    public IReadOnlyList<SqlConnection> Connections => _connections;

    /// <summary>A connection, as <c>name=&gt;URL</c>. Repeat it for each.</summary>
    [Parameter("sqlcon")]
    public void Declare(string definition)
    {
        if (definition.Split("=>", 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var url])
        {
            throw new ConfigException("a connection lacks its name", "write it as \"name=>URL\"");
        }

        if (_declared.Exists(known => known.Name == name))
        {
            throw new ConfigException($"there is already a connection `{name}`");
        }

        _ = DatabaseUrl.Parse(url).OrThrow();
        _declared.Add((name, url));
    }

    /// <summary>Declares a result, which its first use does too.</summary>
    [Parameter("sqlres")]
    public void DeclareResult(string name) => ResultName.Parse(Text.From(name), scope).OrThrow();

    public override void Validate()
    {
        foreach ((string name, string url) in _declared)
        {
            Database database = databases.Find(url);
            int slot = ResultName.SlotOf($"sqlrows:{name}", scope).OrThrow();
            var queue = new WriteQueue(database, Math.Max(1, databases.AsyncWorkers), ReportAsync);
            _connections.Add(new SqlConnection(Text.From(name), database, slot, queue));
        }
    }

    public override void Start()
    {
        foreach (SqlConnection connection in ConnectMode == 2 ? [] : _connections.DistinctBy(each => each.Database))
        {
            try
            {
                connection.Database.Connect();
            }
            catch (DatabaseException error) when (ConnectMode == 1)
            {
                server.Log.Write(LogLevel.Error, "sqlops", $"connection {connection.Name}: {error.Message}");
            }
            catch (DatabaseException error)
            {
                throw new ConfigException(
                    $"sqlops: connection {connection.Name}: {error.Message}",
                    "with `connect_mode` 1 the server starts without it");
            }
        }
    }

    public override void Stop()
    {
        // After a swap the workers go on, and empty the queues themselves.
        if (server.Program?.Scope == scope)
        {
            _connections.ForEach(connection => connection.Queue.Drain());
        }
    }

    /// <summary>Runs a query, and notes its count for <c>$sqlrows</c>.</summary>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public async ValueTask<QueryResult> QueryAsync(Run run, SqlConnection connection, Text query)
    {
        QueryResult result = await databases.QueryAsync(run, connection.Database, Statement.FromScript(query), Shown);
        run.Locals.Write(connection.AffectedSlot, result.Error is null ? result.Affected : -1);
        return result;
    }

    /// <summary>Whether a name is declared, even if its URL was refused, so that one fault is reported once.</summary>
    public bool Declares(string name) => _declared.Exists(known => known.Name == name);

    private void ReportAsync(Statement statement, string error) => server.Log.Write(
        LogLevel.Error, "sqlops", $"sql_query_async: {error}, in `{Databases.Shorten(statement, Shown)}`");
}
