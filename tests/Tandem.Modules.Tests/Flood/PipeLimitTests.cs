using Tandem.Modules.PipeLimit;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Routing;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Flood;

public sealed class PipeLimitTests : IDisposable
{
    private const int IntervalMs = 10_000;

    private readonly Exchange _exchange = new();

    private MemoryServer Server => _exchange.Server;

    public void Dispose() => _exchange.Dispose();

    // The answers for RED are those of Kamailio.
    [Theory]
    [InlineData("TAILDROP", "yyynn yy yyyn")]
    [InlineData("RED", "yyyyyyyyyyyyy nnnynnnynn nny yyyyyy nynynyn")]
    public void Each_interval_admits_by_the_algorithm(string algorithm, string intervals)
    {
        Start($"\"{algorithm}\", 3");

        foreach (string expected in intervals.Split(' '))
        {
            Assert.Equal(expected, Check(expected.Length));
            Server.Wait(IntervalMs);
        }
    }

    [Fact]
    public void NETWORK_admits_nothing_while_more_bytes_wait_than_its_limit()
    {
        Start("\"NETWORK\", 1000");
        Assert.Equal("y", Check(1));

        foreach ((int queued, string expected) in new[] { (1001, "nn"), (1000, "yy") })
        {
            Server.Network.Load = new MachineLoad(0, 0, queued);
            Server.Wait(IntervalMs);
            Assert.Equal(expected, Check(2));
        }
    }

    [Theory]
    [InlineData(1, "0 0 12 25 12 0")]
    [InlineData(0, "0 0 0 0 0 0")]
    public void FEEDBACK_drops_more_while_the_processors_are_over_its_limit(int fetchesLoad, string dropped)
    {
        Start("\"FEEDBACK\", 50", $"""modparam("pipelimit", "load_fetch", {fetchesLoad})""");
        Check(1);

        IEnumerable<int> seen = ((int[])[100, 50, 100, 100, 0, 0]).Select(percent =>
        {
            MachineLoad before = Server.Network.Load;
            Server.Network.Load = new MachineLoad(before.Busy + percent, before.Total + 100, 0);
            Server.Wait(IntervalMs);
            return Check(100).Count(each => each == 'n');
        });

        Assert.Equal(dropped, string.Join(' ', seen));
    }

    [Fact]
    public void The_load_is_the_share_of_time_that_was_not_idle()
    {
        var before = MachineLoad.Parse("cpu  10 0 10 100 0 0 0 0 0 0", 0);

        Assert.Equal(0.75, MachineLoad.Parse("cpu  50 5 30 125 5 2 2 1 40 0", 0).UsageSince(before));
    }

    [Fact]
    public void An_unused_pipe_of_the_script_goes_and_one_of_the_table_stays()
    {
        _exchange.Database.Run("insert into pl_pipes (pipeid, algorithm, plimit) values ('stored', 'RED', 5)");
        Start("\"TAILDROP\", 3", """modparam("pipelimit", "clean_unused", 2)""");
        Check(1);

        Server.Wait(3 * IntervalMs);
        Assert.Equal(2, ((RpcArray)Server.Call("pl.list")).Items.Count);

        Server.Wait(IntervalMs);
        Assert.Equal("PIPE: id=stored load=0 counter=0", $"{Assert.Single((RpcArray)Server.Call("pl.stats"))}");
    }

    [Fact]
    public void A_new_config_keeps_the_counts_and_the_interval_and_reads_the_table_again()
    {
        _exchange.Database.Run(
            "insert into pl_pipes (pipeid, algorithm, plimit) values ('p', 'TAILDROP', 1), ('q', 'RED', 1)");
        Start("\"NOP\", 0");
        Assert.Equal("yn", Check(2));
        Server.Wait(IntervalMs - 1000);
        _exchange.Database.Run("update pl_pipes set plimit = 3; delete from pl_pipes where pipeid = 'q'");

        Start("\"NOP\", 0");

        Assert.Equal("yn", Check(2));
        Assert.Single((RpcArray)Server.Call("pl.list"));
        Server.Wait(1000);
        Assert.Equal("yyyn", Check(4));
    }

    [Theory]
    [InlineData("('a', 'FAST', 1)", "pipeid=a, algorithm=FAST, plimit=1: its algorithm is not")]
    [InlineData("('a', 'RED', 1), ('a', 'RED', 2)", "plimit=2: its name is there twice")]
    public void A_bad_row_stops_the_load(string rows, string fault)
    {
        _exchange.Database.Run($"insert into pl_pipes (pipeid, algorithm, plimit) values {rows}");

        Assert.Contains(fault, Assert.Throws<ConfigRefusedException>(() => Start("\"NOP\", 0")).Message);
    }

    [Fact]
    public void A_full_table_takes_no_pipe_until_idle_ones_have_gone()
    {
        PipeTable pipes = Server.Server.State("pipelimit", () => new PipeTable(capacity: 1));
        Start("\"TAILDROP\", 3");
        pipes.Add(Text.From("other"), Algorithm.TailDrop, 1);
        Assert.EndsWith("n", Check(1));

        Server.Wait(IntervalMs);

        Assert.Equal("y", Check(1));
    }

    [Fact]
    public void Threads_that_share_a_pipe_admit_just_its_limit()
    {
        var pipes = new PipeTable();

        int admitted = Enumerable.Range(0, 20_000).AsParallel().WithDegreeOfParallelism(4)
            .Count(request => pipes.Add(Text.From("p"), Algorithm.TailDrop, 5000).Admit(0, out _));

        Assert.Equal(5000, admitted);
    }

    [Fact]
    public void Retry_After_is_drawn_between_its_bounds_and_the_reply_changes_at_run_time()
    {
        _exchange.Start("pipelimit", """loadmodule "cfg_rpc" request_route { pl_drop(5, 7); }""");
        Server.Call("cfg.set_now_int", "pipelimit", "reply_code", 480);
        Server.Call("cfg.set_now_string", "pipelimit", "reply_reason", "Later");

        _exchange.Call([.. Enumerable.Repeat("1", 40)]);

        SentDatagram[] replies = Server.TakeSent();
        Assert.All(replies, reply => Assert.Equal("SIP/2.0 480 Later", reply.FirstLine));
        IEnumerable<char> seconds = replies.Select(reply => reply.Text.Split("Retry-After: ")[1][0]);
        Assert.Equal("567", string.Concat(seconds.Distinct().Order()));
    }

    private void Start(string arguments, string more = "") => _exchange.Start(
        "pipelimit", $$"""{{more}} request_route { if (pl_check("p", {{arguments}})) xerr("y"); else xerr("n"); }""");

    private string Check(int count) => string.Concat(_exchange.Call([.. Enumerable.Repeat("1", count)]));
}
