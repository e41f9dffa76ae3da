using Tandem.Modules.MQueue;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Script.Values;
using Tandem.Tests;

namespace Tandem.Modules.Tests.Scripting;

public sealed class QueueTests
{
    private const string Routes = """
        request_route {
            if ($rU != "read") { mq_add("jobs", "$rU", "it's $rU"); exit; }
            while (mq_fetch("jobs")) { probe_say("$mqk(jobs): $mqv(jobs)"); }
        }

        """;

    public static TheoryData<string> Engines => TestDatabase.Engines;

    [Fact]
    public void Items_and_statistics_last_through_a_reload()
    {
        const string Config = """
            loadmodule "mqueue"
            loadmodule "statistics"
            modparam("mqueue", "mqueue_name", "q")
            modparam("statistics", "variable", "n")
            request_route { mq_add("q", "k", "v"); update_stat("n", "-2"); probe_say("$mq_size(q) $stat(n)"); }
            """;
        using Reloading rig = Reloading.Start(Config, workers: 3);
        rig.Ask(times: 5);

        rig.Reload(Config);

        Assert.Equal(["6 -12"], rig.Ask());
        Assert.Contains(
            rig.Reload("loadmodule \"mqueue\"\nrequest_route { exit; }"),
            line => line.EndsWith("the queue q is dropped, with its 6 items", StringComparison.Ordinal));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void Items_last_through_a_restart_and_one_that_the_table_refuses_costs_no_other(string engine)
    {
        using TestDatabase database = Create(engine);
        using (Reloading first = Reloading.Start(Stored(database)))
        {
            Array.ForEach(["b", "refused", "a"], user => first.Ask(user: user));
            first.Reload(Stored(database));
            Assert.Empty(database.Run("select val from jobs"));
        }

        using Reloading second = Reloading.Start(Stored(database));

        Assert.Equal(["b: it's b", "a: it's a"], second.Ask(user: "read"));
        Assert.Empty(database.Run("select val from jobs"));
    }

    [Fact]
    public void A_start_that_is_refused_gives_the_rows_back()
    {
        using TestDatabase database = Create("sqlite");
        database.Run("insert into jobs values ('k', 'v')");
        using Reloading rig = Reloading.Start("request_route { exit; }");

        string refusal = rig.Refusal(Stored(database) + """modparam("mqueue", "mqueue", "name=x;dbmode=2")""");

        Assert.Contains("no such table", refusal);
        Assert.Equal(["v"], database.Run("select val from jobs"));
    }

    [Fact]
    public void A_queue_that_has_used_its_memory_takes_no_more_and_loses_nothing()
    {
        var queue = new ItemQueue();
        QueueItem small = Item("a", "1");
        var limits = new QueueLimits(AddMode.KeepNewest, Items: 2, Bytes: small.Size * 2);

        Assert.True(queue.TryAdd(small, limits));
        Assert.True(queue.TryAdd(Item("b", "2"), limits));
        Assert.False(queue.TryAdd(Item("b", "longer"), limits));
        Assert.True(queue.TryAdd(Item("c", "3"), limits));

        Assert.Equal([Item("b", "2"), Item("c", "3")], queue.TakeAll());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void A_queue_does_what_a_plain_list_would(int mode)
    {
        var random = new Random(mode);
        var queue = new ItemQueue();
        List<QueueItem> model = [];
        for (int step = 0; step < 2000; step++)
        {
            if (random.Next(3) == 0)
            {
                Assert.Equal(model.FirstOrDefault(), queue.Take());
                model = [.. model.Skip(1)];
                continue;
            }

            QueueItem item = Item($"{random.Next(8)}", $"{step}");
            queue.TryAdd(item, new QueueLimits((AddMode)mode, Items: 5, long.MaxValue));
            model.RemoveAll(known => mode == 2 && known.Key == item.Key);
            if (mode != 1 || !model.Exists(known => known.Key == item.Key))
            {
                model = [.. model.Append(item).TakeLast(5)];
            }
        }

        Assert.Equal(model, queue.TakeAll());
    }

    private static QueueItem Item(string key, string value) => new(Text.From(key), Text.From(value));

    private static TestDatabase Create(string engine)
    {
        var database = new TestDatabase(engine);
        string key = engine == "mysql" ? "`key`" : "\"key\"";
        database.Run($"create table jobs ({key} varchar(64) check ({key} <> 'refused'), val varchar(4096))");
        return database;
    }

    private static string Stored(TestDatabase database) => $"""
        loadmodule "{database.Module}"
        loadmodule "mqueue"
        modparam("mqueue", "db_url", "{database.Url}")
        modparam("mqueue", "mqueue", "name=jobs;dbmode=1")
        {Routes}
        """;
}
