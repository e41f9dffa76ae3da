using Tandem.Data.Sqlite;
using Tandem.Data.TextFiles;

namespace Tandem.Data.Schema;

/// <summary>
/// What <c>tandem db</c> needs of a database and each engine does in its own way. Changes that are not committed end
/// with it. Each member throws a <see cref="DatabaseException"/>.
/// </summary>
internal abstract class Catalog(Connection connection) : IDisposable
{
    public Connection Connection => connection;

    /// <summary>Whether the database fills in a column that an insert leaves out.</summary>
    public virtual bool HasDefaults => true;

    /// <param name="creates">Whether to make a file or a folder that is missing.</param>
    /// <param name="delimiter">That of text tables.</param>
    public static Catalog Open(DatabaseUrl url, bool creates, char delimiter = ':') => url.Scheme switch
    {
        "text" => TextCatalog.Open(TextFolder.Locate(url), creates, delimiter),
        "sqlite" when !creates && SqliteDriver.Locate(url.Name) is var path && !File.Exists(path) =>
            throw new DatabaseException($"there is no file {path}; `tandem db init` creates it"),
        "sqlite" => new SqliteCatalog(Driver.For(url).Open()),
        "postgres" => new PostgresCatalog(Driver.For(url).Open()),
        "mysql" => new MySqlCatalog(Driver.For(url).Open()),
        _ => throw new DatabaseException(
            $"there is no driver `{url.Scheme}`; there are sqlite, postgres, mysql and text"),
    };

    public abstract List<string> Tables();

    /// <summary>Those that can be written. Empty if there is no such table.</summary>
    public abstract List<Column> ColumnsOf(string table);

    /// <summary>The columns of the key that a failed insert would have repeated; empty for any other failure.</summary>
    public abstract List<string> RepeatedKey(string table, string error);

    public abstract void Create(TableLayout table);

    public virtual void Begin() => connection.Execute($"begin");

    public virtual void Commit() => connection.Execute($"commit");

    /// <summary>Runs within the transaction, before the first row of an import.</summary>
    public virtual void BeforeImport(string table)
    {
    }

    /// <summary>Runs within the transaction, after the last row of an import.</summary>
    public virtual void AfterImport(string table)
    {
    }

    /// <summary>Inserts all rows, or none and gives the reason. It throws if that cost the transaction.</summary>
    public virtual string? TryInsert(Insertion insertion)
    {
        try
        {
            connection.Execute($"""
                savepoint batch;
                insert into {insertion.Target} {ValuesClause} {insertion.SpellRows()};
                release savepoint batch
                """);
            return null;
        }
        catch (DatabaseException error) when (error.Failure == Failure.Rejected)
        {
            try
            {
                connection.Execute($"rollback to savepoint batch; release savepoint batch");
                return error.Message;
            }
            catch (DatabaseException)
            {
                throw error;
            }
        }
    }

    public virtual void Dispose() => connection.Dispose();

    protected virtual Statement ValuesClause => $"values";

    /// <summary>The first column of each row.</summary>
    protected List<string> Names(Statement query)
    {
        List<string> names = [];
        connection.Execute(query, row => names.Add(row.String(0) ?? ""));
        return names;
    }
}
