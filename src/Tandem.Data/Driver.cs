using Tandem.Data.Servers;
using Tandem.Data.Sqlite;

namespace Tandem.Data;

/// <summary>Opens connections to one database.</summary>
internal abstract class Driver(DatabaseUrl url)
{
    public static readonly TimeSpan DefaultLimit = TimeSpan.FromSeconds(5);

    public DatabaseUrl Url => url;

    /// <summary>How long a query may take, with its wait for a connection.</summary>
    public TimeSpan Limit { get; init; } = DefaultLimit;

    /// <summary>How often a statement that changes nothing is tried again after its connection broke.</summary>
    public int Retries { get; init; } = 1;

    /// <summary>Text tables have none.</summary>
    public bool HasTransactions => url.Scheme != "text";

    /// <summary>A driver with no module's parameters, for a command.</summary>
    /// <exception cref="DatabaseException">There is no such driver.</exception>
    public static Driver For(DatabaseUrl url) => url.Scheme switch
    {
        "sqlite" => new SqliteDriver(url),
        "postgres" => new PostgresDriver(url),
        "mysql" => new MySqlDriver(url),
        _ => throw new DatabaseException($"there is no driver `{url.Scheme}`; there are sqlite, postgres and mysql"),
    };

    /// <summary>Blocks, so it is not for a worker.</summary>
    /// <exception cref="DatabaseException">The database cannot be opened.</exception>
    public Connection Open() => OpenAsync().GetAwaiter().GetResult();

    /// <summary>May block too.</summary>
    /// <exception cref="DatabaseException">The database cannot be opened.</exception>
    public abstract Task<Connection> OpenAsync();
}
