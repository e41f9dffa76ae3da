using System.Text;
using Tandem.Data;
using Tandem.Data.Schema;
using Tandem.Tests;

namespace Tandem.Cli.Tests;

internal sealed record DbOutcome(int Code, string Output, string Error)
{
    public string[] ErrorLines => Error.Split('\n', StringSplitOptions.RemoveEmptyEntries);
}

/// <summary>Runs <c>tandem db</c> on a fresh database of one engine.</summary>
internal sealed class DbShell : IDisposable
{
    private readonly TestDatabase _database;

    public DbShell(string engine)
    {
        _database = engine == "text" ? null : new TestDatabase(engine);
        Url = _database?.Url ?? $"text://{Folder["db"]}";
    }

    public static TheoryData<string> Engines => [.. TestDatabase.Available, "text"];

    public Folder Folder { get; } = new();

    public string Url { get; }

    public static DbOutcome Run(byte[] input, params string[] arguments)
    {
        using MemoryStream output = new(), error = new();
        using var terminal = new Terminal(new MemoryStream(input), output, error);
        int code = TandemCommand.Run(arguments, terminal);
        return new DbOutcome(code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    public static DbShell WithTables(string engine)
    {
        var shell = new DbShell(engine);
        DbOutcome outcome = shell.Init();
        Assert.Equal((0, ""), (outcome.Code, outcome.Error));
        return shell;
    }

    public DbOutcome Init() => Run([], "db", "init", Url);

    public DbOutcome Import(string table, string csv, params string[] options) =>
        Import(table, Encoding.UTF8.GetBytes(csv), options);

    public DbOutcome Import(string table, byte[] csv, params string[] options) =>
        Run(csv, ["db", "import", Url, table, "-", .. options]);

    /// <summary>Gives each row as its values with bars between.</summary>
    public string[] Sql(string sql)
    {
        List<string> rows = [];
        using Catalog catalog = Catalog.Open(DatabaseUrl.Parse(Url).OrThrow(), creates: true);
        catalog.Begin();
        catalog.Connection.Execute(
            Statement.Verbatim(sql),
            row => rows.Add(
                string.Join('|', Enumerable.Range(0, row.Count).Select(column => row.String(column) ?? "NULL"))));
        catalog.Commit();
        return [.. rows];
    }

    public void Dispose()
    {
        _database?.Dispose();
        Folder.Dispose();
    }
}
