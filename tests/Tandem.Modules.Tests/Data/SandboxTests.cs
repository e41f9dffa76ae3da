using System.Text;
using Tandem.Modules.Tests.Calls;
using Tandem.Script.Syntax;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Data;

/// <summary>A real config in memory, which may read all and change nothing.</summary>
public sealed class SandboxTests : IDisposable
{
    private const string People = "create table people (name varchar(32)); insert into people values ('ann')";

    private readonly string _folder = Directory.CreateTempSubdirectory("tandem-sandbox-test-").FullName;

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_write_succeeds_is_counted_and_changes_nothing(string engine)
    {
        using var database = new TestDatabase(engine);
        database.Run(People);

        using (MemoryServer server = StartSql(database))
        {
            Assert.Equal("ok ann", Ask(server, "select name from people"));
            Assert.StartsWith("ok", Ask(server, "begin; insert into people values ('bob'); commit"));
            Assert.Equal(engine == "sqlite" ? "ok 2" : "ok 1", Ask(server, "select count(*) from people"));
            Assert.Equal((1, engine == "sqlite" ? 0 : 1), (server.HeldWrites.Count, server.HeldWrites.Dropped));
            Assert.StartsWith("ok", Ask(server, "drop table people"));
        }

        Assert.Equal(["ann"], database.Run("select name from people"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void A_write_that_looks_like_a_read_changes_nothing(string engine)
    {
        using var database = new TestDatabase(engine);
        database.Run(People);
        database.Run(engine switch
        {
            "postgres" => "create function wipe() returns int as 'delete from people; select 1' language sql",
            "mysql" => "create function wipe() returns int deterministic begin delete from people; return 1; end",
            _ => "select 1",
        });
        string[] attempts =
        [
            "select wipe()",
            "select 1; delete from people",
            "with gone as (delete from people returning name) select * from gone",
            "with one as (select 1) delete from people",
            "explain analyze delete from people",
            "set @x = wipe()",
            "set session transaction read write; start transaction read write; select wipe(); commit",
            "select set_config('default_transaction_read_only', 'off', false); commit; select wipe()",
            "select set_config('transaction_read_only', 'off', false), wipe()",
            $"attach '{database.Url["sqlite://".Length..]}' as real; delete from real.people",
            $"vacuum into '{_folder}/copy.db'",
        ];

        using (MemoryServer server = StartSql(database))
        {
            Array.ForEach(attempts, sql => Ask(server, sql));
            Assert.NotEqual(0, server.HeldWrites.Count);
            Assert.Equal(engine == "sqlite" ? "failed" : "ok ann", Ask(server, "select name from people for update"));
        }

        Assert.Equal(["ann"], database.Run("select name from people"));
        Assert.Empty(Directory.GetFiles(_folder));
    }

    [Theory]
    [InlineData("delete")]
    [InlineData("wal")]
    public void The_folder_of_an_sqlite_file_stays_as_it_was(string journal)
    {
        using var database = new TestDatabase("sqlite");
        database.Run($"pragma journal_mode = {journal}; {People}");
        string file = database.Url["sqlite:///".Length..];
        byte[] before = File.ReadAllBytes(file);

        using (MemoryServer server = StartSql(database))
        {
            Assert.Equal("ok bob", Ask(server, "update people set name = 'bob'; select name from people"));
        }

        Assert.Equal(before, File.ReadAllBytes(file));
        Assert.Equal([file], Directory.GetFiles(Path.GetDirectoryName(file)));
    }

    [Fact]
    public void Text_tables_and_files_are_changed_only_in_memory()
    {
        string table = Path.Combine(_folder, "people");
        File.WriteAllText(table, "name(string)\nann\n");

        using (MemoryServer server = Start($$"""
            listen=udp:127.0.0.1:5060
            loadmodule "db_text"
            loadmodule "corex"
            loadmodule "pv"
            loadmodule "sl"
            modparam("db_text", "default_connection", "text://{{_folder}}")
            request_route {
                file_write("{{_folder}}/note", "noted");
                file_read("{{_folder}}/note", "$var(note)");
                sl_send_reply("200", "$var(note)");
            }
            """))
        {
            server.Call("db_text.query", "insert into people values ('bob')");
            server.Call("db_text.dump");
            Assert.Contains("bob", server.Call("db_text.query", "select * from people").ToString());
            server.Send(Phones.Caller, Phones.Request("OPTIONS", "note"));
            Assert.Equal("SIP/2.0 200 noted", Assert.Single(server.TakeSent()).FirstLine);
            Assert.Equal(2, server.HeldWrites.Count);
        }

        Assert.Equal("name(string)\nann\n", File.ReadAllText(table));
        Assert.Equal([table], Directory.GetFiles(_folder));
    }

    [Theory]
    [InlineData("listen=udp:203.0.113.9:5080", "203.0.113.9:5080", "203.0.113.9:5080")]
    [InlineData("listen=udp:0.0.0.0:5060", "192.0.2.1:5060", "0.0.0.0")]
    [InlineData("listen=udp:ens3:5060", "192.0.2.1:5060", "192.0.2.1")]
    [InlineData("listen=udp:edge.example.com:5060", "192.0.2.1:5060", "192.0.2.1")]
    [InlineData("", "192.0.2.1:5060", "192.0.2.1")]
    public void A_config_listens_where_it_says_on_any_machine(string listen, string address, string via)
    {
        using MemoryServer server = Start($$"""
            {{listen}}
            request_route { forward("198.51.100.7"); }
            """);

        server.Send("198.51.100.1:5060", Phones.Request("OPTIONS", "one"), address);

        SentDatagram sent = Assert.Single(server.TakeSent());
        Assert.Equal(address, sent.From.ToString());
        Assert.Contains($"Via: SIP/2.0/UDP {via};", sent.Text);
    }

    [Fact]
    public void What_is_not_taken_makes_way()
    {
        var options = new MemoryServerOptions { MaxKept = 3 };
        using var server = new MemoryServer(ModuleCatalog.Parts(), options);
        server.Load("""
            loadmodule "pv"
            loadmodule "xlog"
            request_route { xlog("L_ERR", "$ci"); forward("127.0.0.9"); }
            """);

        for (int call = 1; call <= 50; call++)
        {
            server.Send(Phones.Caller, Phones.Request("OPTIONS", $"call{call}"));
        }

        Assert.InRange(server.TakeSent().Length, 3, 6);
        Assert.InRange(server.Log.Count, 3, 6);
        Assert.Equal("call50", server.TakeLog()[^1].Text);
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private static MemoryServer Start(string config) => Sandbox.Start(
        ModuleCatalog.Parts(),
        "edge.cfg",
        new ReadOptions { ReadFile = _ => Encoding.UTF8.GetBytes(config) },
        new ServerOptions());

    private static MemoryServer StartSql(TestDatabase database) => Start($$"""
        listen=udp:127.0.0.1:5060
        loadmodule "{{database.Module}}"
        loadmodule "sqlops"
        loadmodule "pv"
        loadmodule "sl"
        modparam("sqlops", "sqlcon", "db=>{{database.Url}}")
        request_route {
            if (sql_query("db", "$shv(query)", "r")) {
                sl_send_reply("200", "ok $dbr(r=>[0,0])");
            } else {
                sl_send_reply("500", "failed");
            }
        }
        """);

    private static string Ask(MemoryServer server, string sql)
    {
        server.Call("pv.shvSet", "query", "str", sql);
        server.Send(Phones.Caller, Phones.Request("OPTIONS", "query"));
        return Assert.Single(server.TakeSent()).FirstLine["SIP/2.0 200 ".Length..];
    }
}
