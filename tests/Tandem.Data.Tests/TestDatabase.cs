using Tandem.Data;
using Connection = Tandem.Data.Connection;

namespace Tandem.Tests;

/// <summary>
/// An empty database that is dropped after the test. The servers are those that <c>TANDEM_POSTGRES</c> and
/// <c>TANDEM_MYSQL</c> name, as <c>tests/databases/serve</c> prints them.
/// </summary>
internal sealed class TestDatabase : IDisposable
{
    private readonly string _name = $"tandem_{Guid.NewGuid():N}";
    private readonly string _folder;
    private readonly string _server;

    public TestDatabase(string engine)
    {
        Engine = engine;
        if (engine == "sqlite")
        {
            _folder = Directory.CreateTempSubdirectory("tandem-db-").FullName;
            Url = $"sqlite:///{_folder}/test.db";
            return;
        }

        _server = ServerOf(engine);
        Url = _server[..(_server.LastIndexOf('/') + 1)] + _name;
        Execute(_server, $"create database {_name}");
    }

    /// <summary>SQLite, and each server that is there.</summary>
    public static IEnumerable<string> Available =>
        ["sqlite", .. ((string[])["postgres", "mysql"]).Where(engine => ServerOf(engine) is not null)];

    /// <summary>For <c>[MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]</c>.</summary>
    public static TheoryData<string> Engines => [.. Available];

    public string Engine { get; }

    public string Url { get; }

    /// <summary>The name of its driver's module.</summary>
    public string Module => $"db_{Engine}";

    public Connection Open() => Driver.For(DatabaseUrl.Parse(Url).OrThrow()).Open();

    /// <summary>Runs SQL, and gives each row as its values with bars between.</summary>
    public string[] Run(string sql) => Execute(Url, sql);

    public void Dispose()
    {
        if (_server is null)
        {
            Directory.Delete(_folder, recursive: true);
        }
        else
        {
            Execute(_server, $"drop database {_name}{(Engine == "postgres" ? " with (force)" : "")}");
        }
    }

    private static string ServerOf(string engine) =>
        Environment.GetEnvironmentVariable($"TANDEM_{engine.ToUpperInvariant()}") is { Length: > 0 } url ? url : null;

    private static string[] Execute(string url, string sql)
    {
        List<string> rows = [];
        using Connection connection = Driver.For(DatabaseUrl.Parse(url).OrThrow()).Open();
        connection.Execute(
            Statement.Verbatim(sql),
            row => rows.Add(string.Join('|', Enumerable.Range(0, row.Count).Select(column => row.String(column) ?? "NULL"))));
        return [.. rows];
    }
}
