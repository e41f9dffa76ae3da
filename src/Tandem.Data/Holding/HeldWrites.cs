using Tandem.Data.Sqlite;
using Tandem.Data.TextFiles;

namespace Tandem.Data.Holding;

/// <summary>Keeps a server's writes from its databases and files, and counts them.</summary>
internal sealed class HeldWrites : IDisposable
{
    private readonly PrivateCopies _copies = new();
    private long _count;
    private long _dropped;

    /// <summary>The writes that were held back.</summary>
    public long Count => Interlocked.Read(ref _count);

    /// <summary>Those of them that later reads do not see, because there is no private copy to take them.</summary>
    public long Dropped => Interlocked.Read(ref _dropped);

    /// <summary>Gives a throw-away database to use in place of a real one; or null, and the real one is guarded.</summary>
    public Func<Driver, Driver?>? StandIn { get; set; }

    /// <summary>Tells the paths of throw-away files, which may really be written.</summary>
    public Predicate<string> IsScratch { get; set; } = _ => false;

    /// <summary>A driver that reads what this one does, and changes nothing.</summary>
    public Driver Guard(Driver driver) => StandIn?.Invoke(driver) ?? new GuardedDriver(driver, this);

    /// <param name="isSeen">Whether later reads see it.</param>
    public void Note(bool isSeen)
    {
        Interlocked.Increment(ref _count);
        Interlocked.Add(ref _dropped, isSeen ? 0 : 1);
    }

    /// <summary>Deletes the private copies.</summary>
    public void Dispose() => _copies.Dispose();

    private Connection Counted(Connection connection)
    {
        connection.OnStatement = sql =>
        {
            foreach (List<string> words in SqlWords.Leading(sql.Span, SqlDialect.Sqlite))
            {
                if (words[0] is "insert" or "update" or "delete" or "replace" or "create" or "drop" or "alter")
                {
                    Note(isSeen: true);
                }
            }
        };
        return connection;
    }

    private sealed class GuardedDriver : Driver
    {
        private readonly Driver _real;
        private readonly HeldWrites _held;
        private SqliteDriver? _copy;

        public GuardedDriver(Driver real, HeldWrites held)
            : base(real.Url)
        {
            _real = real;
            _held = held;
            Limit = real.Limit;
            Retries = real.Retries;
        }

        // Text tables are changed in memory, and their module does not save them while writes are held.
        public override async Task<Connection> OpenAsync() => _real switch
        {
            SqliteDriver file => _held.Counted(await CopyOf(file).OpenAsync().ConfigureAwait(false)),
            TextDriver => _held.Counted(await _real.OpenAsync().ConfigureAwait(false)),
            _ => new ReadOnlyConnection(await _real.OpenAsync().ConfigureAwait(false), _held),
        };

        private SqliteDriver CopyOf(SqliteDriver file) =>
            LazyInitializer.EnsureInitialized(ref _copy, () => new SqliteDriver(_held._copies.Of(Url))
            {
                Limit = Limit,
                IsReadOnly = file.IsReadOnly,
                IsScratch = true,
            });
    }
}
