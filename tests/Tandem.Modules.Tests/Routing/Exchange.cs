using Tandem.Data;
using Tandem.Data.Schema;
using Tandem.Modules.Tests.Calls;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Routing;

/// <summary>A server on a SQLite file that has the standard tables.</summary>
internal sealed class Exchange : IDisposable
{
    public const string Plans =
        "insert into dialplan (dpid, pr, match_op, match_exp, match_len, subst_exp, repl_exp, attrs)";

    public const string Rules = "insert into dr_rules (groupid, prefix, timerec, priority, routeid, gwlist)";

    private int _calls;

    public Exchange(string rows = "select 1")
    {
        using (var catalog = Catalog.Open(DatabaseUrl.Parse(Database.Url).OrThrow(), true, ':'))
        {
            Initializer.Run(catalog);
        }

        Database.Run(rows);
    }

    public TestDatabase Database { get; } = new("sqlite");

    public MemoryServer Server { get; } = new(ModuleCatalog.Parts());

    /// <summary>
    /// The lines with which a module finds rows for any input, in a file that stays beside the tests.
    /// </summary>
    public static string LastingSetUp(string module)
    {
        using var exchange = new Exchange($"""
            {Plans} values (1, 1, 1, '.', 0, '(?s)(.*)', '\1$avp(evil)', 'a'), (2, 1, 1, '$var(evil)', 0, '', 'b', '');
            insert into mtrees (tname, tprefix, tvalue) values ('a', '1', 'one'), ('f', '2', 'two');
            insert into dr_gateways (gwid, type, address, strip) values (1, 1, '127.0.0.3', 0), (2, 1, '127.0.0.2', 1);
            {Rules} values ('0,1,2', '', '', 0, '', '1,2')
            """);
        string file = Path.Combine(AppContext.BaseDirectory, $"{module}.db");
        File.Delete(file);
        exchange.Database.Run($"vacuum into '{file}'");
        return $"""
            loadmodule "db_sqlite"
            modparam("{module}", "db_url", "sqlite:///{file}")

            """;
    }

    public void Start(string module, string rest) => Server.Load($"""
        loadmodule "tm"
        loadmodule "sl"
        loadmodule "pv"
        loadmodule "xlog"
        loadmodule "db_sqlite"
        loadmodule "{module}"
        modparam("{module}", "db_url", "{Database.Url}")
        {rest}
        """);

    /// <summary>Gives what the script logs for a call to each number, and any error.</summary>
    public string[] Call(params string[] numbers)
    {
        foreach (string number in numbers)
        {
            Server.Send(Phones.Caller, Phones.Request("INVITE", $"call-{++_calls}", uri: $"sip:{number}@example.test"));
        }

        return Server.TakeSaid();
    }

    public void Dispose()
    {
        Server.Dispose();
        Database.Dispose();
    }
}
