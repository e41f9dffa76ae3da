using Tandem.Data;
using Tandem.Data.Schema;
using Tandem.Modules.Tests.Calls;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Subscribers;

/// <summary>A server on a fresh database that has the standard tables.</summary>
internal sealed class Provider(string engine = "sqlite") : IDisposable
{
    public TestDatabase Database { get; } = WithTables(engine);

    public MemoryServer Server { get; private set; }

    public static void CreateTables(string url)
    {
        using Catalog catalog = Catalog.Open(DatabaseUrl.Parse(url).OrThrow(), creates: true);
        Initializer.Run(catalog);
    }

    /// <summary>The settings of a module on a database that outlasts the test, with a row in each table.</summary>
    public static string LastingSetUp(string module)
    {
        using var provider = new Provider();
        provider.Database.Run("""
            insert into domain (domain) values ('example.com');
            insert into re_grp (reg_exp, group_id) values ('a', 1);
            create table a as select 'a' username, 'b' domain, 'aa' alias_username, 'example.com' alias_domain,
                'aa' sd_username, 'sip:a@b' || char(13, 10) || 'X-Injected: 1' new_uri
            """);
        string file = Path.Combine(AppContext.BaseDirectory, $"{module}.db");
        File.Delete(file);
        provider.Database.Run($"vacuum into '{file}'");
        return $"""
            loadmodule "db_sqlite"
            modparam("{module}", "db_url", "sqlite:///{file}")

            """;
    }

    public void Start(string module, string route, string settings = "") => Server = Phones.Start($$"""
        loadmodule "{{Database.Module}}"
        loadmodule "auth"
        loadmodule "{{module}}"
        modparam("{{module}}", "db_url", "{{Database.Url}}")
        {{settings}}
        request_route { {{route}} }
        """);

    public void Dispose()
    {
        Server?.Dispose();
        Database.Dispose();
    }

    private static TestDatabase WithTables(string engine)
    {
        var database = new TestDatabase(engine);
        CreateTables(database.Url);
        return database;
    }
}
