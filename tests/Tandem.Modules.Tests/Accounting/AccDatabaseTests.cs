using Tandem.Data;
using Tandem.Data.Sqlite;
using Tandem.Modules.Acc;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Subscribers;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Accounting;

public sealed class AccDatabaseTests
{
    private const long Now = 1767268800;
    private const string Request = """acc_db_request("200 OK", "acc");""";
    private const string Queued = """modparam("acc", "db_insert_mode", 2)""";

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void The_time_is_stored_as_Kamailio_stores_it(string engine)
    {
        using var provider = new Provider(engine);
        provider.Start("acc", """acc_request("404 Gone", "acc");""");

        Call(provider.Server, "c");

        string time = engine == "sqlite"
            ? "2461042.0"
            : $"{DateTimeOffset.FromUnixTimeSeconds(Now).ToLocalTime():yyyy-MM-dd HH:mm:ss}";
        Assert.Equal(
            ["MESSAGE|a||c|404|Gone"],
            provider.Database.Run(
                $"select method, from_tag, to_tag, callid, sip_code, sip_reason from acc where time = '{time}'"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Each_time_mode_fills_its_columns(string engine)
    {
        (int Mode, string Type, string Row)[] cases =
        [
            (1, "integer", $"{Now}|42000"), (2, "decimal(13,3)", $"{Now}.042|NULL"),
            (4, "varchar(128)", "2026-01-01 12:00:00|NULL"),
        ];
        foreach ((int mode, string type, string row) in cases)
        {
            using var provider = new Provider(engine);
            provider.Database.Run($"alter table acc add time_attr {type}; alter table acc add time_exten integer");
            provider.Start("acc", Request, $"""modparam("acc", "time_mode", {mode})""");
            provider.Server.Wait(42);

            Call(provider.Server, "c");

            Assert.Equal([row], provider.Database.Run("select time_attr, time_exten from acc"));
        }
    }

    [Fact]
    public void A_text_table_gets_its_rows_before_it_is_saved()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("tandem-acc-");
        Provider.CreateTables($"text:///{folder}");
        using (MemoryServer server = Phones.Start($$"""
            loadmodule "db_text"
            loadmodule "acc"
            modparam("acc", "db_url", "text:///{{folder}}")
            {{Queued}}
            request_route { {{Request}} }
            """))
        {
            server.Network.BlockingDelay = TimeSpan.FromSeconds(1);
            Call(server, "c");
        }

        string[] lines = File.ReadAllLines(Path.Join(folder.FullName, "acc"));
        folder.Delete(recursive: true);
        Assert.Equal([$"1:MESSAGE:a::c:200:OK:{Now}"], lines[1..]);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_bad_row_is_logged_whole_and_costs_no_other(string engine)
    {
        using var provider = new Provider(engine);
        provider.Database.Run("create unique index once on acc (callid)");
        provider.Start("acc", Request, Queued);
        provider.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(10);

        Array.ForEach(["a", "b", "c", "b", "o'neil"], callId => Call(provider.Server, callId));
        provider.Server.Wait(1000);

        Assert.Equal(["a", "b", "c", "o'neil"], provider.Database.Run("select callid from acc order by id"));
        Assert.EndsWith("', 'MESSAGE', 'a', '', 'b', '200', 'OK')`", Assert.Single(provider.Server.TakeSaid()));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_call_is_billed_whatever_its_texts_hold(string engine)
    {
        using var provider = new Provider(engine);
        provider.Start("acc", """acc_db_request("200 $(rU{s.unescape.user})", "acc");""", Queued);

        provider.Server.Send(Phones.Caller, Phones.Request("MESSAGE", new string('c', 300), uri: "sip:a@b"));
        provider.Server.Send(Phones.Caller, Phones.Request("MESSAGE", "nul", uri: "sip:a%00b@b"));
        provider.Server.Send(Phones.Caller, Phones.Request("MESSAGE", "odd", uri: "sip:%ff%5c'@b"));
        provider.Server.Wait(100);

        Assert.Equal(["ccc", "nul", "odd"], provider.Database.Run("select substr(callid, 1, 3) from acc order by id"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_table_named_by_a_message_cannot_stop_the_queue(string engine)
    {
        using var provider = new Provider(engine);
        provider.Start("acc", """acc_db_request("200 OK", "acc$(rU{s.unescape.user})");""", Queued);

        foreach (string user in (string[])["%00@", "%22;%60--@", ".@", ""])
        {
            provider.Server.Send(Phones.Caller, Phones.Request("MESSAGE", "c", uri: $"sip:{user}b"));
        }

        provider.Server.Wait(100);
        Assert.Equal(3, provider.Server.TakeSaid().Count(line => line.Contains("insert into")));
        Assert.Equal(["1"], provider.Database.Run("select count(*) from acc"));
    }

    [Fact]
    public void Rows_wait_while_the_database_is_down()
    {
        using var site = new Outage();

        Assert.True(site.Add("a") && site.Add("b"));
        site.Server.Wait(60_000);
        Assert.Contains("records wait until", Assert.Single(site.Server.TakeSaid()));

        site.Driver.IsDown = false;
        site.Server.Wait(1000);
        Assert.Equal(["a", "b"], site.Stored());
    }

    [Theory]
    [InlineData(false, 1, 0)]
    [InlineData(true, 0, 1)]
    public void At_a_stop_a_waiting_row_is_written_or_logged(bool staysDown, int written, int logged)
    {
        using var site = new Outage();
        site.Add("a");

        site.Driver.IsDown = staysDown;
        site.Queue.Dispose();

        Assert.Equal(written, site.Stored().Length);
        Assert.Equal(logged, site.Server.TakeSaid().Count(line => line.Contains("insert into")));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_stop_during_an_insert_writes_each_row_once_and_reports_nothing(string engine)
    {
        using var provider = new Provider(engine);
        provider.Start("acc", Request, Queued);
        provider.Server.Network.BlockingDelay = TimeSpan.FromSeconds(1);
        Call(provider.Server, "a");
        Call(provider.Server, "b");

        provider.Server.Server.Stop();

        Assert.Equal(["a", "b"], provider.Database.Run("select callid from acc order by id"));
        Assert.Empty(provider.Server.TakeSaid());
    }

    [Fact]
    public void Rows_wait_while_another_program_locks_an_sqlite_file()
    {
        using var provider = new Provider();
        provider.Start("acc", Request, $"{Queued}\ndb_query_timeout=1");
        using (Tandem.Data.Connection other = provider.Database.Open())
        {
            other.Execute($"begin immediate");
            Call(provider.Server, "a");
            Assert.Contains("records wait until", Assert.Single(provider.Server.TakeSaid()));
        }

        provider.Server.Wait(1000);

        Assert.Equal(["a"], provider.Database.Run("select callid from acc"));
    }

    [Fact]
    public void Rows_take_turns_with_the_calls_that_use_the_same_sqlite_file()
    {
        using var provider = new Provider();
        provider.Start("acc", Request, Queued);
        Databases databases = provider.Server.Server.Program.Scope.Modules.Require<Databases>();
        Turnstile turns = ((SqliteDriver)databases.Find(provider.Database.Url).Driver).Writer;
        provider.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(10);

        Call(provider.Server, "a");
        Assert.False(turns.TryEnter());

        provider.Server.Wait(10);
        Assert.True(turns.TryEnter());
    }

    [Fact]
    public void A_full_queue_refuses_a_row_and_logs_it()
    {
        using var site = new Outage();
        Text large = Text.From(new string('c', 1_000_000));

        int taken = Enumerable.Range(0, 68).Count(_ => site.Add(large));

        Assert.Equal(67, taken);
        Assert.Single(site.Server.TakeSaid(), line => line.Contains("64 MB of rows already wait"));
    }

    private static void Call(MemoryServer server, string callId) =>
        server.Send(Phones.Caller, Phones.Request("MESSAGE", callId));

    private sealed class FailingDriver(Driver real) : Driver(real.Url)
    {
        public bool IsDown { get; set; } = true;

        public override Task<Tandem.Data.Connection> OpenAsync() => IsDown
            ? Task.FromException<Tandem.Data.Connection>(new DatabaseException("refused", Failure.Disconnected))
            : real.OpenAsync();
    }

    /// <summary>A queue whose database cannot be opened at first.</summary>
    private sealed class Outage : IDisposable
    {
        private readonly RowShape _shape = new(["time"], [("callid", 255)]);
        private readonly Provider _provider = new();

        public Outage()
        {
            _provider.Start("acc", "exit;");
            Driver = new FailingDriver(Tandem.Data.Driver.For(DatabaseUrl.Parse(_provider.Database.Url).OrThrow()));
            Queue = new RowQueue(new Database(Driver, Server.Network, 1, "version"), Server.Server.Log);
        }

        public MemoryServer Server => _provider.Server;

        public FailingDriver Driver { get; }

        public RowQueue Queue { get; }

        public bool Add(string callId) => Add(Text.From(callId));

        public bool Add(Text callId)
        {
            bool isTaken = false;
            EventLoop loop = Server.Server.Workers[0].Loop;
            loop.Post(() => isTaken = Queue.TryAdd(loop, new AccRow("acc", _shape, [loop.UtcNow], [callId])));
            Server.Wait(1);
            return isTaken;
        }

        public string[] Stored() => _provider.Database.Run("select callid from acc order by id");

        public void Dispose()
        {
            Queue.Dispose();
            _provider.Dispose();
        }
    }
}
