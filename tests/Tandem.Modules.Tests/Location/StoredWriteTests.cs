using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Location;

/// <summary>When rows are written, and what happens when they cannot be.</summary>
public sealed class StoredWriteTests
{
    private const string TakeAway = "alter table location rename to elsewhere";
    private const string GiveBack = "alter table elsewhere rename to location";

    public static MatrixTheoryData<string, int> EnginesAndCaches => new(TestDatabase.Available, [1, 2]);

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void Written_through_the_answer_and_the_binding_wait_for_the_row_and_calls_do_not(string engine)
    {
        using var site = new StoredSite(engine, 1);
        site.Register("ann", "<sip:ann@10.0.0.1>");
        site.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(100);

        Assert.Equal("", site.Register("bob", "<sip:bob@10.0.0.2>"));
        Assert.StartsWith("1 ", site.Lookup("ann"));
        Assert.StartsWith("-1 ", site.Lookup("bob"));

        site.Server.Wait(1000);
        Assert.Contains("Contact: <sip:bob@10.0.0.2>;expires=3600\r\n", site.Server.Take("200").Text);
        Assert.Equal(["ann|sip:ann@10.0.0.1|1", "bob|sip:bob@10.0.0.2|2"], site.Rows());
    }

    [Theory]
    [MemberData(nameof(EnginesAndCaches))]
    public void Racing_registrations_expiries_and_outages_leave_memory_and_rows_alike(string engine, int mode)
    {
        const string Parameters = """
            modparam("usrloc", "timer_interval", 1)
            modparam("usrloc", "xavp_contact", "ul")
            """;
        var random = new Random(mode);
        using var site = new StoredSite(engine, mode, Parameters, workers: 4);
        List<string> codes = [];
        for (int step = 0; step < 200; step++)
        {
            if (step is 80 or 110)
            {
                site.Database.Run(step == 80 ? TakeAway : GiveBack);
            }

            site.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(random.Next(40));
            int seconds = random.GetItems([0, 1, 1, 2, 600], 1)[0];
            codes.Add(site.Register($"u{random.Next(3)}", $"<sip:p{random.Next(3)}@10.0.0.1>;expires={seconds}"));
            site.Server.Wait(random.Next(4) == 0 ? random.Next(400) : 0);
        }

        site.Server.Wait(10_000);

        codes = [.. codes.SelectMany(some => some.Split(' ')).Where(code => code != ""), .. site.Server.TakeKinds()];
        Assert.Equal(200, codes.Count);
        Assert.Equal(mode == 1 ? ["200", "500"] : ["200"], codes.Distinct().Order());
        Assert.NotEmpty(site.Rows());
        Assert.Equal(site.Remembered(), site.Rows());
        Assert.Equal(
            site.Database.Run("select ruid from location order by 1"),
            site.Database.Run("select ruid from location_attrs order by 1"));
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void A_registration_of_which_one_row_is_refused_changes_nothing(string engine)
    {
        using var site = new StoredSite(engine, 1);
        RefuseLongContacts(site);
        site.Register("bob", "<sip:a@10.0.0.1>");

        Assert.Equal("500", site.Register("bob", $"<sip:a@10.0.0.1>;expires=0, <sip:{new string('x', 60)}@10.0.0.1>"));

        Assert.Equal(["bob|sip:a@10.0.0.1|1"], site.Rows());
        Assert.Equal(site.Rows(), site.Remembered());
        Assert.Equal("200", site.Register("bob", "<sip:a@10.0.0.1>"));
    }

    [Fact]
    public void A_write_that_ends_after_its_500_is_taken_back()
    {
        using var site = new StoredSite("sqlite", 1, "db_query_timeout=100");
        site.Register("ann", "<sip:ann@10.0.0.1>");
        site.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(500);
        site.Register("bob", "<sip:bob@10.0.0.2>");
        site.Server.Wait(1000);
        Assert.Equal(["500"], site.Server.TakeKinds());

        // Here the statement was cut off in time, which a server need not do.
        string ruid = $"{Assert.Single(site.Table.Pending.Ruids())}";
        site.Database.Run(
            $"insert into location (ruid, username, contact) values ('{ruid}', 'bob', 'sip:bob@10.0.0.2')");
        site.Server.Network.BlockingDelay = TimeSpan.Zero;
        site.Server.Wait(60_000);

        Assert.Equal(["ann|sip:ann@10.0.0.1|1"], site.Rows());
    }

    [Theory]
    [MemberData(nameof(EnginesAndCaches))]
    public void A_refresh_brings_back_a_row_that_was_deleted(string engine, int mode)
    {
        using var site = new StoredSite(engine, mode);
        site.Register("bob", "<sip:a@10.0.0.1>");
        site.Server.Call("ul.flush");
        site.Database.Run("delete from location");

        site.Register("bob", "<sip:a@10.0.0.1>");
        site.Server.Call("ul.flush");

        Assert.Equal(["bob|sip:a@10.0.0.1|2"], site.Rows());
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void Written_back_an_outage_and_a_new_program_lose_nothing_and_passing_bindings_leave_no_trace(string engine)
    {
        using var site = new StoredSite(engine, 2);
        site.Register("gone", "<sip:a@10.0.0.1>");
        site.Server.Wait(60_000);
        site.Database.Run(TakeAway);
        site.Register("gone", "<sip:a@10.0.0.1>;expires=0");
        for (int i = 0; i < 250; i++)
        {
            site.Register($"stays{i}", "<sip:a@10.0.0.1>");
            site.Register("passes", $"<sip:a@10.0.0.1>;expires={600 * (1 - (i % 2))}");
        }

        site.Server.Wait(60_000);
        Assert.EndsWith("; 251 changes wait for the next time", Assert.Single(site.Server.TakeSaid()));
        Assert.Throws<RpcException>(() => site.Server.Call("ul.flush"));
        site.Server.Load(Phones.Config(site.Config(2)));
        site.Database.Run(GiveBack);
        site.Server.Wait(60_000);

        Assert.Equal(250, site.Rows().Length);
        Assert.Equal(site.Remembered(), site.Rows());
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void The_end_writes_back_all_but_the_row_that_the_table_refuses(string engine)
    {
        using var site = new StoredSite(engine, 2);
        RefuseLongContacts(site);
        site.Register("ann", "<sip:a@10.0.0.1>");
        site.Register("bad", $"<sip:{new string('x', 60)}@10.0.0.1>");
        site.Register("bob", "<sip:b@10.0.0.1>");

        site.Server.Dispose();

        Assert.Equal(["ann|sip:a@10.0.0.1|1", "bob|sip:b@10.0.0.1|3"], site.Rows());
        Assert.StartsWith("table location refuses sip:xxx", Assert.Single(site.Server.TakeSaid()));
    }

    [Fact]
    public void The_end_says_how_much_it_could_not_write()
    {
        using var site = new StoredSite("sqlite", 2);
        site.Register("ann", "<sip:a@10.0.0.1>, <sip:b@10.0.0.1>");
        site.Database.Run(TakeAway);

        site.Server.Dispose();

        Assert.Equal(["table location: no such table: location; 2 changes are lost"], site.Server.TakeSaid());
    }

    [Fact]
    public void A_registration_that_a_script_rolls_back_is_written_again_by_the_timer()
    {
        using var site = new StoredSite("sqlite", 1);
        string sql = $"loadmodule \"sqlops\"\nmodparam(\"sqlops\", \"sqlcon\", \"db=>{site.Database.Url}\")";
        site.Server.Load(Phones.Config(site.Config(1, sql).Replace(
            "save(\"location\");", """sql_query("db", "begin"); save("location"); sql_query("db", "rollback");""")));

        Assert.Equal("200", site.Register("bob", "<sip:a@10.0.0.1>, <sip:b@10.0.0.1>"));
        Assert.Empty(site.Rows());

        site.Server.Wait(60_000);
        Assert.Equal(["bob|sip:a@10.0.0.1|1", "bob|sip:b@10.0.0.1|1"], site.Rows());
    }

    private static void RefuseLongContacts(StoredSite site) => site.Database.Run(site.Database.Engine == "sqlite"
        ? """
            create trigger short before insert on location when length(new.contact) > 50
            begin select raise(abort, 'too long'); end
            """
        : "alter table location add constraint short check (length(contact) <= 50)");
}
