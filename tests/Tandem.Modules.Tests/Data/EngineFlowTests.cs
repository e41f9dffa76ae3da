using System.Reflection;
using System.Text.RegularExpressions;
using Tandem.Data;
using Tandem.Testing.Flows;
using Tandem.Tests;
using Connection = Tandem.Data.Connection;

namespace Tandem.Modules.Tests.Data;

/// <summary>Plays each flow that has an SQLite database again, with PostgreSQL and with MySQL in its place.</summary>
public sealed partial class EngineFlowTests
{
    private static readonly string Folder = typeof(EngineFlowTests).Assembly
        .GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "Flows").Value;

    // Each is about SQLite itself, or uses SQL that only SQLite takes.
    private static readonly string[] OnlySqlite =
    [
        "access/acc/answered-call.flow",
        "data/db_sqlite/journal-mode.flow",
        "data/db_sqlite/read-only.flow",
        "data/sqlops/column-types.flow",
    ];

    public static IEnumerable<TheoryDataRow<string, string>> Cases() =>
        Flows().DefaultIfEmpty(new("", "") { Skip = "TANDEM_POSTGRES and TANDEM_MYSQL are not set" });

    private static IEnumerable<TheoryDataRow<string, string>> Flows() =>
        from path in Directory.EnumerateFiles(Folder, "*.flow", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
        let name = Path.GetRelativePath(Folder, path)
        where File.ReadAllText(path).Contains("\n=== sqlite ", StringComparison.Ordinal) && !OnlySqlite.Contains(name)
        where !HasJulianDays(File.ReadAllText(path))
        from engine in TestDatabase.Available.Except(["sqlite"])
        select new TheoryDataRow<string, string>(name, engine) { Label = $"{name} on {engine}" };

    [Theory]
    [MemberData(nameof(Cases))]
    public void Flow_passes(string name, string engine)
    {
        using var databases = new StandIns(engine);

        FlowResult result =
            new FlowPlayer(ModuleCatalog.Parts()) { Databases = databases }.PlayFile(Path.Combine(Folder, name));

        Assert.True(result.Passed, result.ToString());
    }

    // Location tables on the other engines are for the tests in Location/.
    private static bool HasJulianDays(string flow) => flow.Contains("DEFAULT 2460000.5", StringComparison.Ordinal);

    [GeneratedRegex(@"sqlite:///(/[^""]+)")]
    private static partial Regex SqliteUrl();

    private sealed class StandIns(string engine) : FlowDatabases, IDisposable
    {
        private readonly Dictionary<string, TestDatabase> _databases = [];

        public override bool MayChange(DatabaseUrl url) => url.Scheme == engine;

        public override string Adapt(string config) => SqliteUrl()
            .Replace(config, url => _databases.TryGetValue(url.Groups[1].Value, out var made) ? made.Url : url.Value)
            .Replace("loadmodule \"db_sqlite.so\"", $"loadmodule \"db_sqlite.so\"\nloadmodule \"db_{engine}.so\"");

        public override string Run(string path, string sql)
        {
            if (!_databases.TryGetValue(path, out TestDatabase database))
            {
                _databases[path] = database = new TestDatabase(engine);
            }

            using Connection connection = database.Open();
            bool isPostgres = engine == "postgres";
            sql = sql
                .Replace("INTEGER PRIMARY KEY", isPostgres ? "SERIAL PRIMARY KEY" : "INTEGER PRIMARY KEY AUTO_INCREMENT")
                .Replace(" INTEGER", " BIGINT")
                .Replace(", lines ", isPostgres ? ", lines " : ", `lines` ")
                .Replace(", key varchar", isPostgres ? ", key varchar" : ", `key` varchar")
                .Replace("ifnull(", "coalesce(")
                .Replace(" WITHOUT TIME ZONE", "")
                .Replace(" AUTOINCREMENT", "")
                .Replace(" ORDER BY rowid", "");
            string rows = Run(connection, isPostgres ? sql : sql.Replace(@"\", @"\\"));
            if (isPostgres)
            {
                AdvanceSequences(connection);
            }

            return rows;
        }

        public void Dispose() => _databases.Values.ToList().ForEach(database => database.Dispose());

        // SQLite numbers a new row after the highest, which a sequence knows nothing of.
        private static void AdvanceSequences(Connection connection)
        {
            List<(string Table, string Column)> keys = [];
            connection.Execute(
                $"select table_name, column_name from information_schema.columns where column_default like 'nextval%'",
                row => keys.Add((row.String(0), row.String(1))));
            foreach ((string table, string key) in keys)
            {
                connection.Execute(
                    $"select setval(pg_get_serial_sequence({table}, {key}), max({new SqlName(key)})) from {new SqlName(table)}");
            }
        }
    }
}
