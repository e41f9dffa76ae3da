using System.Runtime.CompilerServices;
using Tandem.Data;

namespace Tandem.Proxy;

/// <summary>A program's databases, the drivers that its modules bring, and the core parameters for both.</summary>
[Module(ModuleAttribute.Core)]
internal sealed class Databases(Server server) : Module
{
    private readonly Dictionary<string, Func<DatabaseUrl, Driver>> _drivers = [];
    private readonly Dictionary<DatabaseUrl, Database> _databases = [];

    /// <summary>The table that holds the version of each other table.</summary>
    [Parameter("version_table")]
    public string VersionTable { get; set; } = "version";

    /// <summary>The microseconds that a query may take unreported; 0 for any.</summary>
    [Parameter("latency_limit_db", Min = 0)]
    public int LatencyLimit { get; set; }

    /// <summary>The milliseconds after which a query fails, its wait for a connection included. Tandem's own.</summary>
    [Parameter("db_query_timeout", Min = 1, Max = 3_600_000)]
    public int TimeoutMs { get; set; } = (int)Driver.DefaultLimit.TotalMilliseconds;

    /// <summary>The most connections to one database. Tandem's own.</summary>
    [Parameter("db_pool_size", Min = 1, Max = 4096)]
    public int PoolSize { get; set; } = 128;

    /// <summary>
    /// How many statements of <c>sql_query_async</c>, and tasks of <c>async_task_data</c>, run at once. With 1 they keep
    /// their order. 0 is 1 for the first, and turns the second off.
    /// </summary>
    [Parameter("async_workers")]
    public int AsyncWorkers { get; set; }

    public TimeSpan Limit => TimeSpan.FromMilliseconds(TimeoutMs);

    /// <summary>The level at which a slow query is logged.</summary>
    public Func<LogLevel> LatencyLevel { get; set; } = () => LogLevel.Error;

    /// <summary>For the constructor of a driver's module.</summary>
    public void AddDriver(string scheme, Func<DatabaseUrl, Driver> create) => _drivers[scheme] = create;

    /// <summary>For <see cref="Module.Validate"/>; nothing is opened yet. Equal URLs give the same database.</summary>
    /// <exception cref="ConfigException">The URL is malformed, or its driver is not loaded.</exception>
    public Database Find(string url)
    {
        DatabaseUrl parsed = DatabaseUrl.Parse(url).OrThrow();
        if (_databases.TryGetValue(parsed, out Database? known))
        {
            return known;
        }

        if (!_drivers.TryGetValue(parsed.Scheme, out Func<DatabaseUrl, Driver>? create))
        {
            string module = $"db_{parsed.Scheme}";
            throw server.Catalog.Any(part => part.Module == module)
                ? new ConfigException($"{parsed} needs the module {module}", $"add `loadmodule \"{module}.so\"`")
                : new ConfigException($"{parsed} needs the module {module}, which Tandem does not have")
                {
                    Needs = module,
                };
        }

        Driver driver = server.Options.HeldWrites is { } held ? held.Guard(create(parsed)) : create(parsed);
        return _databases[parsed] = new Database(driver, server.Network, PoolSize, VersionTable);
    }

    /// <summary>
    /// Runs a query on the connection that the run keeps until it ends. The run parks if it must. A failure is logged.
    /// </summary>
    /// <param name="shown">How much of a failed query the log shows.</param>
    [AsyncMethodBuilder(typeof(RunTaskBuilder<>))]
    public async ValueTask<QueryResult> QueryAsync(Run run, Database database, Statement statement, int shown = 128)
    {
        RunSessions sessions = run.State<RunSessions>();
        Session session = sessions.For(run, database);
        DateTimeOffset start = LatencyLimit > 0 ? server.Network.UtcNow : default;
        bool wasInTransaction = session.InTransaction;
        QueryResult result = await session.QueryAsync(statement, sessions.TakeSpare());
        if (!wasInTransaction && session.InTransaction)
        {
            sessions.NoteBegin(session, run);
        }

        if (result.Error is { } error)
        {
            run.Error($"{error}, in `{Shorten(statement, shown)}`");
        }

        if (LatencyLimit > 0 && (long)(server.Network.UtcNow - start).TotalMicroseconds is var spent
            && spent >= LatencyLimit)
        {
            run.Log(LatencyLevel(), "core", $"a query took {spent} microseconds: {Shorten(statement, shown)}");
        }

        if (run.Trace is not null && result.Error is null)
        {
            QueryNotes.Add(run, statement, result);
        }

        return result;
    }

    public override void Stop()
    {
        foreach (Database database in _databases.Values)
        {
            database.Dispose();
        }
    }

    public static string Shorten(Statement statement, int length) =>
        statement.ToString() is var sql && sql.Length > length ? sql[..length] + "..." : statement.ToString();
}
