using SQLitePCL;

namespace Tandem.Data.Sqlite;

/// <summary>A database file, and the order in which this process's connections get at it.</summary>
internal class SqliteDriver(DatabaseUrl url) : Driver(url)
{
    // SQLITE_DBCONFIG_DQS_DML and _DDL: "text" is a string, as in the library that Kamailio links to.
    private static readonly int[] DoubleQuotedStrings = [1013, 1014];

    static SqliteDriver() => Batteries_V2.Init();

    public bool IsReadOnly { get; init; }

    /// <summary>Whether the file is a throw-away copy, from which no other file may be reached.</summary>
    public bool IsScratch { get; init; }

    public string? JournalMode { get; init; }

    /// <summary>How long to wait for another process's lock; null for as long as a query may take.</summary>
    public TimeSpan? BusyTimeout { get; init; }

    /// <summary>SQLite has one writer at a time. Waiting here is fair, and takes no thread.</summary>
    internal Turnstile Writer { get; } = new(1);

    /// <summary>A long read keeps a core busy, so few run at once.</summary>
    internal Turnstile LongReads { get; } = new(Math.Max(2, Environment.ProcessorCount));

    /// <summary>Until this time on the loops' clock no read is tried on a worker, because the disk was slow.</summary>
    internal long SlowUntil { get; set; }

    /// <summary>
    /// Kamailio takes what follows the third slash from the working directory, which for a daemon is the root. So
    /// both readings are in use, and the one that finds the file wins.
    /// </summary>
    public static string Locate(string name)
    {
        if (name is not ['/', not '/', ..])
        {
            return Path.GetFullPath(name);
        }

        string relative = Path.GetFullPath(name[1..]);
        bool hasFolder = name.LastIndexOf('/') > 0 && Directory.Exists(Path.GetDirectoryName(name));
        return !File.Exists(relative) && (File.Exists(name) || hasFolder) ? name : relative;
    }

    public static bool IsInMemory(DatabaseUrl url) => url.Name.TrimStart('/') == ":memory:";

    public override Task<Connection> OpenAsync()
    {
        int access = IsReadOnly ? raw.SQLITE_OPEN_READONLY : raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE;
        string path = IsInMemory(Url) ? ":memory:" : Locate(Url.Name);
        sqlite3 handle = OpenHandle(path, access);
        if (IsScratch)
        {
            // VACUUM INTO attaches its file too.
            _ = raw.sqlite3_limit(handle, raw.SQLITE_LIMIT_ATTACHED, 0);
            _ = raw.sqlite3_exec(handle, "pragma synchronous = off; pragma journal_mode = memory");
        }

        var connection = new SqliteConnection(handle, this);
        try
        {
            if (JournalMode is not null && !IsReadOnly)
            {
                connection.Execute($"pragma journal_mode = {JournalMode}");
            }

            // This reads the schema, here and not on a worker, and finds a file that is no database.
            connection.Execute($"select 1 from sqlite_master limit 1");
            return Task.FromResult<Connection>(connection);
        }
        catch (DatabaseException error)
        {
            connection.Dispose();
            throw new DatabaseException($"cannot open {path}: {error.Message}", Failure.Disconnected);
        }
    }

    public static sqlite3 OpenHandle(string path, int flags)
    {
        int code = raw.sqlite3_open_v2(path, out sqlite3 handle, flags | raw.SQLITE_OPEN_NOMUTEX, null);
        if (code != raw.SQLITE_OK)
        {
            handle.Dispose();
            throw new DatabaseException(
                $"cannot open {path}: {raw.sqlite3_errstr(code).utf8_to_string()}", Failure.Disconnected);
        }

        foreach (int option in DoubleQuotedStrings)
        {
            _ = raw.sqlite3_db_config(handle, option, 1, out _);
        }

        // The bundled build turns them on, and Kamailio's does not.
        _ = raw.sqlite3_exec(handle, "pragma foreign_keys = off");
        return handle;
    }
}
