using System.Text;
using Tandem.Data.Sqlite;

namespace Tandem.Modules.Tests.Data;

/// <summary>Reads on SQLite use prepared statements and their results again, and no script can tell.</summary>
public sealed class PreparedReadTests
{
    private const string ByName = """
        sql_query("db", "select * from people where name = '$hdr(X-Name)'", "r");
        probe_say("$rc $dbr(r=>cols) $dbr(r=>colname[1]) $dbr(r=>[0,1])");
        """;

    [Theory]
    [InlineData("select a from t where b = 'x' and c>=12 order by 1", "select a from t where b = ? and c>=? order by 1")]
    [InlineData("select a = 'x', (select 1 where b = 2) from t", null)]
    [InlineData("select a from t where b = 'o''neil' or b = x'00' or b = 't'.c", null)]
    [InlineData("select a from t where b = 1.5 or b = 0x10 or b = 1e3 or b = 9223372036854775808", null)]
    [InlineData("select \"where\" = 1 /* where */ = 2 from t where [a = 1] -- = 'x'", null)]
    [InlineData("select a from t where b = 'open", null)]
    public void Only_a_plain_literal_in_a_comparison_of_the_condition_becomes_a_parameter(string sql, string? shape)
    {
        var reader = new QueryShape();

        Assert.True(reader.TryRead(Encoding.UTF8.GetBytes(sql)));
        Assert.Equal(shape ?? sql, Encoding.UTF8.GetString(reader.Text));
    }

    [Theory]
    [InlineData("select count(*) from people where '' = ''", "4")]
    [InlineData("select count(*) from people where ext = '201'", "1")]
    [InlineData("select count(*) from people where ext + 0 = '201'", "0")]
    [InlineData("select count(*) from people where ext > 201 and :x is null", "3")]
    [InlineData("select count(*) from people where ext > 201 and ?1 is null", "3")]
    [InlineData("select count(*) from people where ext = 'people'.ext", "4")]
    [InlineData("select count(*) from people where name = 'ann'collate nocase", "1")]
    public void A_query_gives_what_it_would_as_text(string sql, string count)
    {
        using var site = new SqlServer("sqlite", $$"""sql_query("db", "{{sql}}", "r"); probe_say("$dbr(r=>[0,0])");""");

        Assert.Equal([count], site.Database.Run(sql));
        Assert.Equal([count], site.Call());
        Assert.Equal([count], site.Call());
    }

    [Fact]
    public void Another_writer_is_not_locked_out_and_its_rows_and_columns_are_seen()
    {
        using var site = new SqlServer("sqlite", ByName);
        Assert.Equal(["1 2 ext 201"], site.Call());

        site.Database.Run("update people set ext = 301; alter table people rename ext to line; alter table people add x");
        Assert.Equal(["2 0 <null> <null>"], site.Call("nobody"));
        Assert.Equal(["1 3 line 301"], site.Call());

        site.Database.Run("drop table people");
        Assert.Contains("no such table: people", site.Call()[0]);
    }

    [Fact]
    public void The_steps_of_earlier_runs_do_not_send_a_short_read_off_the_worker()
    {
        using var site = new SqlServer("sqlite", ByName);
        site.Call();
        int parked = 0;
        site.Server.Server.Tracer = _ => step => parked += step.Kind == Script.Runtime.TraceKind.Park ? 1 : 0;

        Assert.All(Enumerable.Range(0, SqliteConnection.WorkerSteps / 5), _ => Assert.Equal(["1 2 ext 201"], site.Call()));
        Assert.Equal(0, parked);
    }

    [Fact]
    public void More_shapes_than_are_kept_all_work()
    {
        using var site = new SqlServer(
            "sqlite", """sql_query("db", "select ext + $hdr(X-Name) from people", "r"); probe_say("$dbr(r=>[0,0])");""");

        int[] numbers = [.. Enumerable.Range(0, PreparedReads.Capacity + 5), 0];
        Assert.All(numbers, number => Assert.Equal([$"{201 + number}"], site.Call($"{number}")));
    }

    [Fact]
    public void A_text_that_was_read_outlasts_its_result()
    {
        using var site = new SqlServer("sqlite", """
            sql_query("db", "select 'sip:first@example.test'", "r");
            $du = $dbr(r=>[0,0]);
            sql_result_free("r");
            sql_query("db", "select 'sip:other@example.test'", "r");
            sql_query("db", "select 'sip:third@example.test'", "r");
            probe_say("$du $dbr(r=>[0,0])");
            """);

        Assert.Equal(["sip:first@example.test sip:third@example.test"], site.Call());
        Assert.Equal(["sip:first@example.test sip:third@example.test"], site.Call());
    }

    [Fact]
    public void A_parked_run_keeps_its_result_while_others_replace_theirs()
    {
        using var site = new SqlServer("sqlite", """
            sql_query("db", "select '$ci'", "r");
            if ($hdr(X-Name) == "slow") probe_wait(5);
            probe_say("$dbr(r=>[0,0])");
            """);
        site.Call();

        Assert.Empty(site.Call("slow"));
        Assert.Equal(["call3", "call4", "call5"], [.. site.Call(), .. site.Call(), .. site.Call()]);
        Assert.Equal(["call2"], site.Wait(10));
    }
}
