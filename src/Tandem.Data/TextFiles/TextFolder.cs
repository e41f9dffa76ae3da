namespace Tandem.Data.TextFiles;

/// <summary>
/// A folder whose files are tables. Each is read at its first use, and changes stay in memory until
/// <see cref="Save"/>. One statement runs at a time.
/// </summary>
/// <param name="warn">Is told what fails no query.</param>
internal sealed class TextFolder(string path, Action<string> warn) : IDisposable
{
    /// <summary>Where Kamailio looks for a folder whose path is relative.</summary>
    private const string ConfigFolder = "/etc/kamailio";

    private const string NoSuchTable = "no such table: ";

    private readonly Dictionary<string, TextTable> _tables = new(StringComparer.OrdinalIgnoreCase);
    private readonly MemoryDatabase _database = new(new DatabaseUrl("text", path));
    private readonly Lock _lock = new();
    private bool _isClosed;

    public string Location => path;

    /// <summary>Calls wait here for their turn, and not each on a thread.</summary>
    public Turnstile Queries { get; } = new(1);

    public static string Locate(DatabaseUrl url) =>
        Path.TrimEndingDirectorySeparator(Path.GetFullPath(Path.Combine(ConfigFolder, url.Name)));

    /// <param name="needsFiles">Whether to fail if a table is out of date, because its file has gone bad.</param>
    /// <exception cref="DatabaseException">The SQL or a file is at fault.</exception>
    public long Execute(byte[] sql, TextSettings settings, bool needsFiles, Func<bool> isCancelled, Action<Row>? onRow)
    {
        lock (_lock)
        {
            if (_isClosed || isCancelled())
            {
                throw new DatabaseException($"{path} is closed", Failure.Disconnected);
            }

            Refresh(settings);
            var access = new MemoryDatabase.Access(isCancelled);
            long affected = Run(sql, settings, access, onRow);
            string? fault = access.Read
                .Select(name => _tables.GetValueOrDefault(name)?.Fault)
                .FirstOrDefault(why => why is not null);
            return needsFiles && fault is not null ? throw new DatabaseException(fault) : affected;
        }
    }

    /// <summary>Empty if there is no such table.</summary>
    /// <exception cref="DatabaseException">Its file is bad.</exception>
    public TextColumn[] ColumnsOf(string table, TextSettings settings)
    {
        lock (_lock)
        {
            _ = TryLoad(table, settings);
            return _tables.GetValueOrDefault(table)?.Columns ?? [];
        }
    }

    /// <summary>Keeps further rows from repeating these columns. It is not saved: a file has no keys.</summary>
    /// <exception cref="DatabaseException">Rows repeat them already.</exception>
    public void AddKey(string table, string[] columns)
    {
        lock (_lock)
        {
            var key = new SqlName($"{table}/key/{string.Join('/', columns)}");
            _database.Run($"create unique index {key} on {new SqlName(table)} ({SqlName.List(columns)})");
        }
    }

    /// <summary>Writes each changed table that it can.</summary>
    /// <exception cref="DatabaseException">One could not be written, and is still held.</exception>
    public void Save()
    {
        List<string> faults = [];
        lock (_lock)
        {
            foreach (TextTable table in _tables.Values.Where(table => table.IsModified))
            {
                try
                {
                    if (table.Save() is { } aside)
                    {
                        warn($"{table.File.Path} was changed since it was read; that version is now {aside}");
                    }
                }
                catch (DatabaseException error)
                {
                    faults.Add(error.Message);
                }
            }
        }

        if (faults.Count > 0)
        {
            throw new DatabaseException(string.Join("; ", faults));
        }
    }

    /// <summary>Drops what is not saved.</summary>
    public void Dispose()
    {
        lock (_lock)
        {
            _isClosed = true;
            _tables.Clear();
            _database.Dispose();
        }
    }

    /// <summary>Tries again for each table that turns out not to be loaded yet, while nothing has been done.</summary>
    private long Run(byte[] sql, TextSettings settings, MemoryDatabase.Access access, Action<Row>? onRow)
    {
        int rows = 0;
        void Count(Row row)
        {
            if (++rows > settings.MaxRows)
            {
                throw new DatabaseException($"the result has over {settings.MaxRows} rows; raise max_result_rows");
            }

            onRow?.Invoke(row);
        }

        while (true)
        {
            int changes = _database.Changes;
            long affected = 0;
            DatabaseException? failure = null;
            try
            {
                affected = _database.Run(sql, access, Count);
            }
            catch (DatabaseException error)
            {
                failure = error;
            }

            bool hasWritten = _database.Changes != changes;
            foreach (string name in access.Written.Where(name => hasWritten && _tables.ContainsKey(name)))
            {
                _tables[name].IsModified = true;
            }

            IEnumerable<string> wanted = failure?.Message.StartsWith(NoSuchTable, StringComparison.Ordinal) == true
                ? [failure.Message[NoSuchTable.Length..]]
                : access.Read;
            if (rows == 0 && !hasWritten && wanted.Any(name => TryLoad(name, settings)))
            {
                continue;
            }

            return access.IsRefused
                ? throw new DatabaseException("text tables take only select, insert, update and delete")
                : failure is null ? affected : throw failure;
        }
    }

    /// <summary>False if it is loaded already, or there is no such file in the folder itself.</summary>
    private bool TryLoad(string name, TextSettings settings)
    {
        string file = Path.Join(path, name);
        if (_tables.ContainsKey(name) || name.AsSpan().ContainsAny("./\\") || !File.Exists(file))
        {
            return false;
        }

        var table = new TextTable(name, new TableFile(file), _database);
        table.Load(settings);
        _tables.Add(name, table);
        return true;
    }

    private void Refresh(TextSettings settings)
    {
        foreach (TextTable table in _tables.Values.Where(table => settings.FollowsFiles && table.File.HasChanged))
        {
            try
            {
                bool wasModified = table.IsModified;
                table.Load(settings);
                if (wasModified)
                {
                    warn($"{table.File.Path} has changed, and replaces changes that were not dumped");
                }
            }
            catch (DatabaseException error)
            {
                table.Fault = error.Message;
                warn($"{error.Message}; the table stays as it was");
            }
        }
    }
}
