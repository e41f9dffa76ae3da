using Tandem.Data;
using Tandem.Data.Sqlite;
using Tandem.Modules.Tests.Calls;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Data;

/// <summary>Databases that are slow, full or gone.</summary>
public sealed class OutageTests
{
    private const string Write = """sql_query("db", "update people set ext = ext + 1"); probe_say("$ci $rc");""";

    private const string Count = """
        sql_query("db", "with recursive n(i) as (select 1 union all select i + 1 from n limit $hdr(X-Name)) select max(i) from n", "r");
        probe_say("$dbr(r=>[0,0])");
        """;

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_query_fails_at_its_limit_is_not_run_later_and_the_next_works(string engine)
    {
        using var site = new SqlServer(engine, Write, "db_query_timeout=300");
        site.Server.Network.BlockingDelay = TimeSpan.FromSeconds(1);

        site.Call();
        Assert.Empty(site.Wait(299));
        Assert.Collection(
            site.Wait(1),
            error => Assert.Contains("the query did not end within 300 ms, in `update people", error),
            said => Assert.Equal("call1 -1", said));

        site.Server.Network.BlockingDelay = TimeSpan.Zero;
        site.Wait(2000);
        Assert.Equal(["call2 2"], site.Call());
        Assert.Equal(["202"], site.Database.Run("select min(ext) from people"));
    }

    [Fact]
    public void A_short_read_of_sqlite_does_not_park_and_a_long_one_leaves_the_worker()
    {
        using var site = new SqlServer("sqlite", Count);
        site.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(100);

        Assert.Equal(["10"], site.Call("10"));
        Assert.Empty(site.Call("20000"));
        Assert.Equal(["20000"], site.Wait(100));
    }

    [Fact]
    public void After_a_slow_disk_a_short_read_parks_but_does_not_queue_behind_long_ones()
    {
        using var site = new SqlServer("sqlite", Count);
        Databases databases = site.Server.Server.Program.Scope.Modules.Require<Databases>();
        var driver = (SqliteDriver)databases.Find(site.Database.Url).Driver;
        driver.SlowUntil = long.MaxValue;
        site.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(100);
        while (driver.LongReads.TryEnter())
        {
            // Each place is taken, as by reads that do not end.
        }

        Assert.Empty(site.Call("10"));
        Assert.Equal(["10"], site.Wait(100));
    }

    [Fact]
    public void Calls_wait_in_order_for_a_connection_and_fail_when_none_comes_free()
    {
        using var site = new SqlServer(
            "sqlite",
            """if (sql_query("db", "select 1")) probe_wait(200); probe_say("$ci");""",
            "db_pool_size=1\ndb_query_timeout=300");

        site.Call();
        site.Call();
        site.Call();

        Assert.Equal(["call1"], site.Wait(299));
        Assert.Collection(
            site.Wait(1),
            error => Assert.Contains("none of the 1 connections came free within 300 ms", error),
            said => Assert.Equal("call3", said));
        Assert.Equal(["call2"], site.Wait(100));
    }

    [Fact]
    public void Beyond_the_queue_of_the_pool_a_query_is_refused_at_once()
    {
        using var site = new SqlServer(
            "sqlite", """if (sql_query("db", "select 1")) probe_wait(1000);""", "db_pool_size=1", workers: 4);

        Assert.Empty(Enumerable.Range(0, ConnectionPool.MaxWaiting + 1).SelectMany(_ => site.Call()));
        Assert.Contains("already wait for a connection", Assert.Single(site.Call()));
    }

    [Theory]
    [InlineData("postgres")]
    [InlineData("mysql")]
    public void A_broken_connection_is_replaced_unnoticed(string engine)
    {
        using SqlServer site = OnServer(engine, $$"""
            if ($hdr(X-Name) == "write") { {{Write}} exit; }
            sql_query("db", "select 1");
            probe_say("$ci $rc");
            """);

        Disconnect(site.Database);
        Assert.Equal(["call1 3"], site.Call("read"));

        Disconnect(site.Database);
        site.Wait(2000);
        Assert.Equal(["call2 2"], site.Call("write"));
        Assert.Equal(["202"], site.Database.Run("select min(ext) from people"));
    }

    [Theory]
    [InlineData("postgres")]
    [InlineData("mysql")]
    public void The_rest_of_a_transaction_fails_with_its_connection(string engine)
    {
        using SqlServer site = OnServer(engine, $"""
            sql_query("db", "begin");
            probe_wait(100);
            {Write}
            {Write}
            """);
        site.Call();

        Disconnect(site.Database);

        string[] said = site.Wait(100);
        Assert.Equal(["call1 -1", "call1 -1"], [said[1], said[3]]);
        Assert.Contains("the transaction was lost with its connection", said[2]);
        Assert.Equal(["201"], site.Database.Run("select min(ext) from people"));
    }

    [Fact]
    public void A_server_that_takes_fewer_connections_than_the_pool_has_them_shared_with_reloads_too()
    {
        Assert.SkipUnless(TestDatabase.Available.Contains("postgres"), "TANDEM_POSTGRES is not set");
        using var database = new TestDatabase("postgres");
        string user = database.Run("select current_database()")[0];
        database.Run($"create role {user} login password 'a' connection limit 2");
        string url = $"postgres://{user}:a{database.Url[database.Url.LastIndexOf('@')..]}";
        using MemoryServer server = Phones.Start($$"""
            loadmodule "db_postgres"
            loadmodule "sqlops"
            modparam("sqlops", "sqlcon", "db=>{{url}}")
            request_route { if (sql_query("db", "select 1")) { probe_wait(100); probe_say("done"); } }
            """);

        foreach (int call in Enumerable.Range(0, 6))
        {
            server.Send(Phones.Caller, Phones.Request("OPTIONS", $"{call}"));
        }

        server.Wait(1000);
        using TableReader reader = server.Server.Program.Scope.Modules.Require<Databases>().Find(url).OpenReader();
        List<string> read = [];
        reader.Read("none", $"select 'row'", row => read.Add(row.String(0)));

        database.Run($"drop role {user}");
        Assert.Equal(Enumerable.Repeat("done", 6), server.TakeSaid());
        Assert.Equal(["row"], read);
    }

    [Theory]
    [InlineData("db_postgres", "con_param", "\"krbsrvname=a\"", "`krbsrvname` is not supported")]
    [InlineData("db_postgres", "con_param", "\"sslmode=maybe\"", "`maybe` is not supported for sslmode")]
    [InlineData("db_sqlite", "db_set_journal_mode", "\"a.db=fast;\"", "`fast` is no journal mode")]
    [InlineData("sqlops", "sqlcon", "\"a=>mysql://kam:pw@127.0.0.1/sip\"", "loadmodule \"db_mysql.so\"")]
    [InlineData("sqlops", "sqlcon", "\"a=>oracle://kam:pw@127.0.0.1/sip\"", "which Tandem does not have")]
    public void A_setting_that_cannot_work_stops_the_load(string module, string name, string value, string reason)
    {
        string config = $"loadmodule \"{module}\"\nmodparam(\"{module}\", \"{name}\", {value})";

        Assert.Contains(reason, Assert.Throws<ConfigRefusedException>(() => Phones.Start(config)).Message);
    }

    [Fact]
    public void No_port_is_opened_before_the_databases_are()
    {
        using var server = new MemoryServer(ModuleCatalog.Parts());
        string config = $"""
            loadmodule "db_sqlite"
            loadmodule "sqlops"
            modparam("sqlops", "sqlcon", "db=>sqlite:///{Path.GetTempPath()}/no/such/folder.db")
            """;

        Assert.Contains("cannot open", Assert.Throws<ConfigRefusedException>(() => server.Load(config)).Message);
        Assert.Empty(server.Network.Sockets);
    }

    private static SqlServer OnServer(string engine, string route)
    {
        Assert.SkipUnless(TestDatabase.Available.Contains(engine), $"TANDEM_{engine.ToUpperInvariant()} is not set");
        return new SqlServer(engine, route);
    }

    private static void Disconnect(TestDatabase database)
    {
        if (database.Engine == "postgres")
        {
            database.Run("""
                select pg_terminate_backend(pid, 5000) from pg_stat_activity
                where datname = current_database() and pid <> pg_backend_pid()
                """);
            return;
        }

        const string Others = "select id from information_schema.processlist where db = database() and id <> connection_id()";
        while (database.Run(Others) is [var id, ..])
        {
            // One that was closed a moment ago may be gone by now.
            database.Run($"begin not atomic declare continue handler for 1094 begin end; kill {id}; end");
        }
    }
}
