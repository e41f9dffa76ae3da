using SQLitePCL;
using Tandem.Data.Sqlite;

namespace Tandem.Data.Holding;

/// <summary>Copies of SQLite files, in a temporary folder that only this user can enter.</summary>
internal sealed class PrivateCopies : IDisposable
{
    private const int WriteVersionOffset = 18;
    private const int WalVersion = 2;

    private readonly Dictionary<string, DatabaseUrl> _copies = [];
    private readonly Lock _lock = new();
    private DirectoryInfo? _folder;

    /// <summary>Makes the copy at first use. Two URLs of one file share it.</summary>
    /// <exception cref="DatabaseException">The file cannot be read.</exception>
    public DatabaseUrl Of(DatabaseUrl url)
    {
        if (SqliteDriver.IsInMemory(url))
        {
            return url;
        }

        string path = SqliteDriver.Locate(url.Name);
        lock (_lock)
        {
            try
            {
                return _copies.GetValueOrDefault(path) ?? (_copies[path] = url with { Name = $"/{Copy(path)}" });
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                throw new DatabaseException($"cannot copy {path}: {error.Message}", Failure.Disconnected);
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            _folder?.Delete(recursive: true);
            _folder = null;
            _copies.Clear();
        }
    }

    // To open such a file, even for reading, would leave a -wal and a -shm beside it.
    private static bool IsClosedWal(string path)
    {
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        file.Position = WriteVersionOffset;
        return file.ReadByte() == WalVersion && !File.Exists($"{path}-wal");
    }

    // The backup is of one moment, though another process may be writing.
    private static void BackUp(string path, string copy)
    {
        using sqlite3 source = SqliteDriver.OpenHandle(path, raw.SQLITE_OPEN_READONLY);
        using sqlite3 target = SqliteDriver.OpenHandle(copy, raw.SQLITE_OPEN_READWRITE | raw.SQLITE_OPEN_CREATE);
        _ = raw.sqlite3_busy_timeout(source, (int)Driver.DefaultLimit.TotalMilliseconds);
        _ = raw.sqlite3_exec(target, "pragma synchronous = off; pragma journal_mode = off");
        using sqlite3_backup backup = raw.sqlite3_backup_init(target, "main", source, "main");
        int code = backup.IsInvalid ? raw.sqlite3_errcode(target) : raw.sqlite3_backup_step(backup, -1);
        if (code != raw.SQLITE_DONE)
        {
            throw new DatabaseException(
                $"cannot open {path}: {raw.sqlite3_errstr(code).utf8_to_string()}", Failure.Disconnected);
        }
    }

    private string Copy(string path)
    {
        _folder ??= Directory.CreateTempSubdirectory("tandem-sandbox-");
        string copy = Path.Combine(_folder.FullName, $"{_copies.Count}-{Path.GetFileName(path)}");
        if (!File.Exists(path))
        {
            // A server would make it, empty.
            return Directory.Exists(Path.GetDirectoryName(path))
                ? copy
                : throw new DatabaseException($"cannot open {path}: there is no such folder", Failure.Disconnected);
        }

        if (IsClosedWal(path))
        {
            using FileStream source = File.OpenRead(path);
            using FileStream target = File.Create(copy);
            source.CopyTo(target);
        }
        else
        {
            BackUp(path, copy);
        }

        return copy;
    }
}
