using Tandem.Modules.Htable;
using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;
using Tandem.Script.Values;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Flood;

public sealed class HashTableTests
{
    private const string Layout = """
        create table htable (key_name varchar(64), key_type integer, value_type integer,
            key_value varchar(128) check (length(key_value) <= 8), expires integer default 0)
        """;

    private int _calls;

    [Fact]
    public void A_full_table_keeps_its_items_and_takes_new_ones_once_they_expire()
    {
        using MemoryServer server = Phones.Start(Config(
            "$sht(t=>$ci) = $(ci{s.len}); probe_say(\"$sht(t=>call1) $sht(t=>$ci)\");",
            "autoexpire=5",
            """modparam("htable", "max_memory", 1)"""));

        for (int i = 0; i < 5000; i++)
        {
            Call(server);
        }

        string[] said = server.TakeSaid();
        Assert.Equal("5 <null>", said[^1]);
        Assert.InRange(said.Count(line => line.Contains("max_memory")), 1, ThrottledLog.LinesPerSecond);
        Assert.Equal(said.Count(line => line.StartsWith("5 ") && !line.EndsWith('>')), TableOf(server).List().Count);
        Assert.InRange(TableOf(server).Items.Bytes, 1_000_000, 1 << 20);

        server.Wait(21_000);
        Assert.Equal(0, TableOf(server).Items.Bytes);
        Call(server);
        Assert.Equal(["<null> 8"], server.TakeSaid());
    }

    [Theory]
    [InlineData("sht_setxs(\"t\", \"a\", \"b\", 0)")]
    [InlineData("sht_setxi(\"t\", \"a\", 1, 5)")]
    [InlineData("sht_inc(\"t\", \"a\")")]
    public void A_function_fails_on_a_full_table(string call)
    {
        using MemoryServer server = Phones.Start(
            Config($"{call}; probe_say(\"$rc\");", "initval=0", """modparam("htable", "max_memory", 1)"""));
        Assert.True(TableOf(server).TrySet(Text.From("large"), Text.From(new string('x', (1 << 20) - 300))));

        Call(server);

        Assert.Equal("-1", server.TakeSaid()[^1]);
    }

    [Fact]
    public void Threads_lose_no_increment_and_no_byte()
    {
        using MemoryServer server = Phones.Start(Config("exit;", "initval=0"));
        HashTable table = TableOf(server);

        Parallel.For(0, 40_000, i =>
        {
            table.TryAdd(Text.From($"n{i % 4}"), 1, out _);
            table.TrySet(Text.From($"s{i % 7}"), Text.From(new string('x', i % 50)));
            table.Remove(Text.From($"s{i % 5}"));
        });

        Assert.Equal(4, table.Count(item => item.Value.Number == 10_000));
        Assert.Equal(table.List().Sum(item => item.Size), table.Items.Bytes);
    }

    [Fact]
    public void Items_outlive_a_program_unless_the_next_lacks_their_table()
    {
        const string Count = "probe_say(\"$shtinc(t=>n)\");";
        using MemoryServer server = Phones.Start(Config(Count, "initval=0"));
        Call(server);
        server.Load(Phones.Config(Config(Count, "initval=100;size=12")));
        Call(server);
        server.Load(Phones.Config("request_route { exit; }"));
        server.Load(Phones.Config(Config(Count, "initval=100")));
        Call(server);

        Assert.Equal(["1", "2", "101"], server.TakeSaid());
    }

    [Fact]
    public void A_lock_holds_back_only_runs_that_ask_for_its_key()
    {
        const string Route = """
            sht_lock("t=>$rU");
            $var(n) = $sht(t=>$rU);
            if ($rU == "slow") { probe_wait(100); }
            $sht(t=>$rU) = $var(n) + 1;
            probe_say("$rU $sht(t=>$rU)");
            """;
        using MemoryServer server = Phones.Start(Config(Route, "initval=0"), workers: 3);

        Array.ForEach(["slow", "slow", "slow", "slow", "quick"], user => Call(server, user));
        Assert.Equal(["quick 1"], server.TakeSaid());

        server.Wait(500);
        Assert.Equal(["slow 1", "slow 2", "slow 3", "slow 4"], server.TakeSaid());
    }

    [Fact]
    public void A_deadlock_ends_when_its_time_is_up()
    {
        const string Route = """
            sht_lock("t=>$rU");
            probe_wait(100);
            $var(other) = "a";
            if ($rU == "a") { $var(other) = "b"; }
            sht_lock("t=>$var(other)");
            probe_say("$rU $rc");
            """;
        using MemoryServer server = Phones.Start(Config(Route, "size=4"));
        Call(server, "a");
        server.Wait(10);
        Call(server, "b");

        server.Wait(11_000);

        string[] said = server.TakeSaid();
        Assert.EndsWith("t=>b was not unlocked within 10 s", said[0]);
        Assert.Equal(["a -1", "b 1"], said[1..]);
    }

    [Fact]
    public void A_stored_text_remembers_that_it_came_from_a_message()
    {
        using MemoryServer server = Phones.Start(Config("$sht(t=>$rU) = \"own \" + $fU;", "size=4"));
        Call(server, "key");

        Item item = Assert.Single(TableOf(server).List());
        Assert.Equal(Origin.Message, item.Key.Origin);
        Assert.Equal([Origin.Script, Origin.Message], [item.Value.Text[..4].Origin, item.Value.Text[4..].Origin]);
    }

    [Theory]
    [MemberData(nameof(TestDatabase.Engines), MemberType = typeof(TestDatabase))]
    public void The_end_stores_a_table_and_a_refused_item_costs_no_other(string engine)
    {
        using var database = new TestDatabase(engine);
        database.Run($"{Layout}; insert into htable values ('old', 0, 0, 'row', 0)");
        using MemoryServer server = StartOn(database, "$sht(t=>$ci) = $rU; $sht(t=>old) = $null;");
        Array.ForEach(["o'neil", "much-too-long", "bob"], user => Call(server, user));

        server.Dispose();

        Assert.Equal(["call1|o'neil", "call3|bob"], database.Run("select key_name, key_value from htable order by 1"));
        Assert.StartsWith("t=>call2: ", Assert.Single(server.TakeSaid()));
    }

    [Fact]
    public void The_end_stores_a_table_in_a_text_file()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("tandem-text-");
        string file = Path.Combine(folder.FullName, "items");
        File.WriteAllText(file, "key_name(string) key_type(int) value_type(int) key_value(string)\nn:0:1:41\n");
        string source = $"""loadmodule "db_text" modparam("htable", "db_url", "text://{folder.FullName}")""";
        using (MemoryServer server = Phones.Start(Config("sht_inc(\"t\", \"n\");", "dbtable=items;dbmode=1", source)))
        {
            Call(server);
        }

        string[] lines = File.ReadAllLines(file);
        folder.Delete(recursive: true);
        Assert.Equal(["n:0:1:42"], lines[1..]);
    }

    [Fact]
    public void A_bad_row_is_left_out_at_the_start_and_fails_a_reload()
    {
        using var database = new TestDatabase("sqlite");
        database.Run($"{Layout}; insert into htable values ('a', 0, 0, 'one', 0), ('b', 7, 0, 'two', 0)");
        using MemoryServer server = StartOn(database, "probe_say(\"$sht(t=>a) $sht(t=>b)\");");
        Assert.Contains("key_name=b", Assert.Single(server.TakeSaid()));
        database.Run("update htable set key_value = 'new'");

        RpcException fault = Assert.Throws<RpcException>(() => server.Call("htable.reload", "t"));

        Assert.Contains("key_type is 7", fault.Message);
        Call(server);
        Assert.Equal("one <null>", server.TakeSaid()[^1]);
    }

    [Fact]
    public void Replication_is_refused_by_name()
    {
        string config = Config("exit;", "dmqreplicate=1", """modparam("htable", "enable_dmq", 1)""");

        Assert.Contains("enable_dmq", Assert.Throws<ConfigRefusedException>(() => Phones.Start(config)).Message);
    }

    private static string Config(string route, string attributes, string more = "") => $$"""
        loadmodule "htable"
        modparam("htable", "htable", "t=>{{attributes}}")
        {{more}}
        request_route { {{route}} }
        """;

    private static MemoryServer StartOn(TestDatabase database, string route) => Phones.Start(Config(
        route,
        "dbtable=htable;dbmode=1",
        $"loadmodule \"{database.Module}\"\nmodparam(\"htable\", \"db_url\", \"{database.Url}\")"));

    private static HashTable TableOf(MemoryServer server) =>
        server.Server.Program.Scope.Modules.Find<HtableModule>().Find(Text.From("t"));

    private void Call(MemoryServer server, string user = "bob") =>
        server.Send(Phones.Caller, Phones.Request("OPTIONS", $"call{++_calls}", uri: $"sip:{user}@example.test"));
}
