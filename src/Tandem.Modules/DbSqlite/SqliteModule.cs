using System.Globalization;
using Tandem.Data.Sqlite;

namespace Tandem.Modules.DbSqlite;

[Module("db_sqlite", About = "Serves `sqlite:///PATH` with an SQLite that is built in.")]
internal sealed class SqliteModule
{
    private static readonly string[] JournalModes = ["DELETE", "TRUNCATE", "PERSIST", "MEMORY", "WAL", "OFF"];

    private readonly HashSet<string> _readOnly = [];
    private readonly Dictionary<string, string> _journalModes = [];
    private readonly Dictionary<string, TimeSpan?> _busyTimeouts = [];

    public SqliteModule(Databases databases) => databases.AddDriver("sqlite", url => new SqliteDriver(url)
    {
        Limit = databases.Limit,
        IsReadOnly = _readOnly.Contains(KeyOf(url.Name)),
        JournalMode = _journalModes.GetValueOrDefault(KeyOf(url.Name)),
        BusyTimeout = _busyTimeouts.GetValueOrDefault(KeyOf(url.Name)),
    });

    /// <summary>A file, as its URL spells it, that is only read. Repeat it for each.</summary>
    [Parameter("db_set_readonly")]
    public void SetReadOnly(string file) => _readOnly.Add(KeyOf(file));

    /// <summary><c>FILE=MODE;</c>, such as <c>WAL</c>, in which readers and a writer do not wait for each other.</summary>
    [Parameter("db_set_journal_mode")]
    public void SetJournalMode(string settings)
    {
        foreach ((string file, string mode) in Pairs(settings))
        {
            _journalModes[file] = JournalModes.Contains(mode, StringComparer.OrdinalIgnoreCase)
                ? mode
                : throw new ConfigException($"`{mode}` is no journal mode", $"there are {string.Join(", ", JournalModes)}");
        }
    }

    /// <summary>
    /// <c>FILE=MILLISECONDS;</c> to wait for another process's lock. Without it a query waits as long as it may take.
    /// </summary>
    [Parameter("db_set_busy_timeout")]
    public void SetBusyTimeout(string settings)
    {
        foreach ((string file, string digits) in Pairs(settings))
        {
            _busyTimeouts[file] = int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int ms)
                ? TimeSpan.FromMilliseconds(ms)
                : throw new ConfigException($"`{digits}` is no number of milliseconds");
        }
    }

    private static string KeyOf(string file) => file.Trim().TrimStart('/');

    private static IEnumerable<(string File, string Value)> Pairs(string settings) => settings
        .Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        .Select(pair => pair.LastIndexOf('=') is > 0 and var at
            ? (KeyOf(pair[..at]), pair[(at + 1)..].Trim())
            : throw new ConfigException($"`{pair}` is not FILE=VALUE"));
}
