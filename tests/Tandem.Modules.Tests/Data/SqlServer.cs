using Tandem.Modules.Tests.Calls;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Data;

/// <summary>A server whose connection <c>db</c> leads to a fresh database, with a few people in it.</summary>
internal sealed class SqlServer : IDisposable
{
    private int _calls;

    public SqlServer(string engine, string route, string settings = "", int workers = 1)
    {
        Database = new TestDatabase(engine);
        string backslash = engine == "mysql" ? @"\\" : @"\";
        Database.Run($"""
            create table people (name varchar(32), ext integer);
            insert into people values ('ann', 201), ('o''neil', 202), ('corp{backslash}ann', 203), ('corp{backslash}', 204)
            """);
        Server = Phones.Start(
            $$"""
            loadmodule "{{Database.Module}}"
            loadmodule "sqlops"
            modparam("sqlops", "sqlcon", "db=>{{Database.Url}}")
            {{settings}}
            request_route { {{route}} }
            """,
            workers);
    }

    public TestDatabase Database { get; }

    public MemoryServer Server { get; }

    /// <summary>Starts a call whose header X-Name has a value, and gives what was said until it ended or parked.</summary>
    public string[] Call(string name = "ann")
    {
        Server.Send(Phones.Caller, Phones.Request("OPTIONS", $"call{++_calls}", more: $"X-Name: {name}"));
        return Server.TakeSaid();
    }

    public string[] Wait(int milliseconds)
    {
        Server.Wait(milliseconds);
        return Server.TakeSaid();
    }

    public void Dispose()
    {
        Server.Dispose();
        Database.Dispose();
    }
}
