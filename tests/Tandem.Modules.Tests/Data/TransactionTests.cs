using Tandem.Tests;

namespace Tandem.Modules.Tests.Data;

public sealed class TransactionTests
{
    public static TheoryData<string> Engines => TestDatabase.Engines;

    public static MatrixTheoryData<string, int> EnginesAndWorkers => new(TestDatabase.Available, [1, 4]);

    [Theory]
    [MemberData(nameof(EnginesAndWorkers))]
    public void Interleaved_calls_each_keep_their_own_transaction(string engine, int workers)
    {
        string route = """
            sql_query("db", "begin");
            sql_query("db", "select count(*) from people", "r");
            probe_wait(10);
            sql_query("db", "insert into people values ('$hdr(X-Name)', 1)");
            probe_wait(10);
            if ($hdr(X-Name) =~ "^keep") sql_query("db", "commit");
            else sql_query("db", "rollback");
            """;
        using var site = new SqlServer(engine, route, workers: workers);

        foreach (string name in (string[])["drop1", "keep1", "drop2", "keep2", "keep3", "drop3"])
        {
            Assert.Empty(site.Call(name));
        }

        Assert.Empty(site.Wait(1000));
        Assert.Equal(["keep1", "keep2", "keep3"], site.Database.Run("select name from people where ext = 1 order by name"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void What_a_call_has_not_committed_is_hidden_from_another(string engine)
    {
        using var site = new SqlServer(engine, """
            if ($hdr(X-Name) == "writer") {
                sql_query("db", "begin");
                sql_query("db", "delete from people");
                probe_wait(100);
                sql_query("db", "commit");
            }
            sql_query("db", "select count(*) from people", "r");
            probe_say("$hdr(X-Name) $dbr(r=>[0,0])");
            """);

        Assert.Empty(site.Call("writer"));
        Assert.Equal(["reader 4"], site.Call("reader"));
        Assert.Equal(["writer 0"], site.Wait(100));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_transaction_that_is_left_open_is_rolled_back_and_logged(string engine)
    {
        using var site = new SqlServer(engine, """
            if ($hdr(X-Name) == "careless") sql_query("db", "begin");
            sql_query("db", "insert into people values ('$hdr(X-Name)', 1)");
            """);

        Assert.Matches(
            @"kamailio.cfg:\d+:\d+: the transaction of call call1 on \S+ was left open, and is rolled back",
            Assert.Single(site.Call("careless")));
        Assert.Empty(site.Call("next"));
        Assert.Equal(["next"], site.Database.Run("select name from people where ext = 1"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_run_keeps_its_connection_so_the_last_id_is_its_own(string engine)
    {
        (string key, string last) = engine switch
        {
            "sqlite" => ("integer", "last_insert_rowid()"),
            "postgres" => ("serial", "lastval()"),
            _ => ("integer auto_increment", "last_insert_id()"),
        };
        using var site = new SqlServer(engine, $"""
            sql_query("db", "insert into calls (name) values ('$hdr(X-Name)')");
            probe_wait(100);
            sql_pvquery("db", "select {last}", "$var(id)");
            probe_say("$hdr(X-Name) $var(id)");
            """);
        site.Database.Run($"create table calls (id {key} primary key, name varchar(8))");

        site.Call("a");
        site.Call("b");

        Assert.Equal(["a 1", "b 2"], site.Wait(100).Order());
    }
}
