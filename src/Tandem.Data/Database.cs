namespace Tandem.Data;

/// <summary>One database, as the modules of a program share it.</summary>
internal sealed class Database(Driver driver, Network network, int poolSize, string versionTable) : IDisposable
{
    public Driver Driver => driver;

    internal ConnectionPool Pool { get; } = new(driver, network, poolSize);

    /// <summary>Blocks, so it is for a start or a reload.</summary>
    /// <exception cref="DatabaseException">The database cannot be opened.</exception>
    public TableReader OpenReader() => new(Open(), driver.Url, versionTable);

    /// <summary>A connection outside the pool, which the caller closes. Blocks, so it is not for a worker.</summary>
    /// <exception cref="DatabaseException">The database cannot be opened.</exception>
    public Connection Open() => Pool.Open();

    /// <summary>Opens a connection for the first query. Blocks, so it is for a start.</summary>
    /// <exception cref="DatabaseException">The database cannot be opened.</exception>
    public void Connect() => Pool.Keep(Open(), now: 0);

    /// <summary>A query that belongs to no run, such as a timer's or a command's.</summary>
    public async ValueTask<QueryResult> QueryAsync(EventLoop loop, Statement statement)
    {
        var session = new Session(this, loop);
        try
        {
            return await session.QueryAsync(statement);
        }
        finally
        {
            session.End();
        }
    }

    public void Dispose() => Pool.Dispose();

    public override string ToString() => driver.Url.ToString();
}
