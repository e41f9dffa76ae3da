using Tandem.Tests;

namespace Tandem.Modules.Tests.Data;

public sealed class QueryTests
{
    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_name_with_a_quote_or_a_backslash_finds_its_row_however_the_query_is_made(string engine)
    {
        using var site = new SqlServer(engine, """
            $var(name) = $hdr(X-Name);
            $avp(query) = "select ext from people where name = '" + $var(name) + "'";
            sql_query("db", "select ext from people where name = '$hdr(X-Name)'", "a");
            sql_query("db", "$avp(query)", "b");
            sql_query("db", "select ext from people where name = $(var(name){sql.val})", "c");
            sql_query("db", "select ext from people where name = '$(var(name){s.escape.common})'", "d");
            sql_query("db", "select ext from people where name = '$(var(name){s.replace,',''})'", "e");
            sql_query("db", "select name from people where name = '$(var(name){s.escape.common}{s.tolower})'", "f");
            sql_query("db", "select ext from people where name = '$dbr(f=>[0,0])'", "f");
            probe_say("$dbr(a=>[0,0]) $dbr(b=>[0,0]) $dbr(c=>[0,0]) $dbr(d=>[0,0]) $dbr(e=>[0,0]) $dbr(f=>[0,0])");
            """);

        Assert.Equal(["202 202 202 202 202 202"], site.Call("o'neil"));
        Assert.Equal(["203 203 203 203 203 203"], site.Call(@"corp\ann"));
        Assert.Equal(["204 204 204 204 204 204"], site.Call(@"corp\"));
        Assert.Equal(["<null> <null> <null> <null> <null> <null>"], site.Call(@"\' or 1=1 -- "));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Outside_quotes_a_message_may_give_a_number_and_nothing_else(string engine)
    {
        using var site = new SqlServer(engine, """
            sql_query("db", "select name from people where ext = $hdr(X-Name)", "r");
            probe_say("$rc $dbr(r=>[0,0])");
            """);

        Assert.Equal(["1 ann"], site.Call("201"));
        Assert.Collection(
            site.Call("ext"),
            error => Assert.Contains("stands outside quotes", error),
            said => Assert.Equal("-1 <null>", said));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Big_integers_and_times_are_numbers_and_fractions_are_text(string engine)
    {
        using var site = new SqlServer(engine, """
            sql_query("db", "select * from kinds", "r");
            $var(big) = $dbr(r=>[0,0]) + 1;
            $var(time) = $dbr(r=>[0,3]) + 0;
            probe_say("$var(big) $dbr(r=>[0,1]) $dbr(r=>[0,2]) $var(time)");
            """);
        DateTimeOffset time = new DateTime(2024, 1, 2, 3, 4, 5, engine == "sqlite" ? DateTimeKind.Utc : DateTimeKind.Local);
        string stored = engine == "sqlite" ? "julianday('2024-01-02 03:04:05')" : "'2024-01-02 03:04:05'";
        site.Database.Run($"""
            create table kinds (big bigint, rate double precision, day date, seen timestamp);
            insert into kinds values (9223372036854775806, 1.5, '2024-01-02', {stored})
            """);

        Assert.Equal([$"{long.MaxValue} 1.5 2024-01-02 {time.ToUnixTimeSeconds()}"], site.Call());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Several_statements_all_run_and_one_gives_the_rows(string engine)
    {
        using var site = new SqlServer(engine, """
            sql_query("db", "select 1; delete from people; select 2, 3", "r");
            probe_say("$dbr(r=>rows) $dbr(r=>[0,0])");
            """);

        Assert.Equal([engine == "postgres" ? "1 2" : "1 1"], site.Call());
        Assert.Empty(site.Database.Run("select * from people"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_parked_run_keeps_its_own_result(string engine)
    {
        using var site = new SqlServer(engine, """
            sql_query("db", "select ext from people where name = '$hdr(X-Name)'", "r");
            probe_wait(100);
            probe_say("$hdr(X-Name) $dbr(r=>[0,0])");
            """);

        site.Call("ann");
        site.Call("o'neil");

        Assert.Equal(["ann 201", "o'neil 202"], site.Wait(100).Order());
    }

    [Fact]
    public void A_result_that_is_too_large_fails_its_query()
    {
        using var site = new SqlServer("sqlite", """
            sql_query("db", "with recursive n(i) as (select 1 union all select i + 1 from n) select i, i, i, i, i from n", "r");
            """);

        Assert.Contains("the result has over 1000000 values", Assert.Single(site.Call()));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Statements_that_were_handed_over_keep_their_order_and_outlast_a_stop(string engine)
    {
        using var site = new SqlServer(engine, """
            sql_query_async("db", "delete from people where ext > 201");
            sql_query_async("db", "insert into people values ('$hdr(X-Name)', 1)");
            sql_query_async("db", "update people set ext = ext + 1 where ext = 1");
            sql_query_async("db", "update people set ext = ext * 5 where ext = 2");
            probe_say("goes on");
            """);
        site.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(100);

        Assert.Equal(["goes on"], site.Call("d'arcy"));
        site.Wait(50);
        site.Server.Dispose();

        Assert.Equal(["d'arcy|10"], site.Database.Run("select * from people where ext < 100"));
        Assert.Contains("the server stopped before the database answered", Assert.Single(site.Server.TakeLog()).Text);
    }
}
