using Tandem.Modules.Dispatcher;
using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Dispatcher;

/// <summary>Turns, shares and loads belong to the server, whichever worker or thread asks.</summary>
public sealed class SharingTests : IDisposable
{
    private const string Three = """
        1 sip:192.0.2.1 0 3 weight=50;rweight=1;duid=a;maxload=30
        1 sip:192.0.2.2 0 2 weight=30;rweight=2;duid=b;maxload=20
        1 sip:192.0.2.3 0 1 weight=20;rweight=7;duid=c
        """;

    private const string CountsCalls = "\"ds_hash_size\", 8";

    private readonly Balancer _balancer = new(workers: 4);

    public SharingTests() => _balancer.Write(Three);

    private DestinationSet Set => _balancer.Module.Table.Find(1)!;

    private int[] Loads => [.. Set.All.Select(_balancer.Module.State.Loads.LoadOf)];

    public void Dispose() => _balancer.Dispose();

    [Theory]
    [InlineData(4, 100, 100, 100)]
    [InlineData(9, 150, 90, 60)]
    [InlineData(10, 30, 20, 250)]
    [InlineData(11, 30, 60, 210)]
    public void Workers_share_one_rotation(int algorithm, int first, int second, int third)
    {
        _balancer.Load($"ds_select_dst(1, {algorithm});{Balancer.SayDestination}", CountsCalls);

        string[] chosen = _balancer.Ask(300);

        Assert.Equal([first, second, third], chosen.Order().CountBy(host => host).Select(one => one.Value));
    }

    [Fact]
    public void Threads_lose_no_turn_and_no_slot()
    {
        _balancer.Load("exit;");
        DestinationSet set = Set;

        (int Turn, int Slot)[] taken =
            [.. ParallelEnumerable.Range(0, 30_000).Select(_ => (RoundRobin.Next(set), set.NextSlot()))];

        Assert.All(taken.CountBy(each => each.Turn), turn => Assert.Equal(10_000, turn.Value));
        Assert.All(taken.CountBy(each => each.Slot), slot => Assert.Equal(300, slot.Value));
    }

    [Fact]
    public void Threads_exceed_no_maxload_and_leave_no_load_behind()
    {
        _balancer.Load("exit;", CountsCalls);
        (CallLoads loads, DestinationSet set) = (_balancer.Module.State.Loads, Set);

        Parallel.For(0, 10_000, call => loads.Assign((ulong)call, set, default));
        Assert.Equal([30, 20, 9950], Loads);
        Parallel.For(0, 20_000, call => loads.End((ulong)call / 2));

        Assert.Equal([0, 0, 0], Loads);
    }

    [Fact]
    public void Loads_outlast_a_reload_and_a_swap()
    {
        const string Route = "if ($rm == \"BYE\") ds_load_update(); else ds_select_dst(1, 10);";
        _balancer.Load(Route, CountsCalls);
        _balancer.Ask(4);

        _balancer.Server.Call("dispatcher.reload");
        _balancer.Load(Route, CountsCalls);
        _balancer.Server.Send(Phones.Caller, Phones.Request("BYE", "call2", cseq: 2));

        Assert.Equal([2, 0, 1], Loads);
    }

    [Fact]
    public void A_call_expires_sooner_unless_it_was_answered()
    {
        _balancer.Write("1 sip:127.0.0.3:5070 0 0 duid=a");
        _balancer.LoadWith(
            "reply_route { ds_load_update(); }",
            "ds_select_dst(1, 10); forward();",
            CountsCalls,
            "\"ds_hash_initexpire\", 40",
            "\"ds_hash_expire\", 100");
        _balancer.Ask(3);
        SentDatagram[] invites = _balancer.Server.TakeSent();
        _balancer.Server.Answer(invites[0], "200 OK");
        _balancer.Server.Answer(invites[1], "180 Ringing");

        int[] left = new int[4];
        for (int sweep = 0; sweep < left.Length; sweep++)
        {
            _balancer.Server.Wait(30_100);
            left[sweep] = Loads[0];
        }

        Assert.Equal([3, 1, 1, 0], left);
    }

    [Fact]
    public void Every_call_gets_a_destination_while_reloads_follow_one_another()
    {
        _balancer.Server.Network.BlockingDelay = TimeSpan.FromMilliseconds(3);
        _balancer.Load($"if ($rm == \"INFO\") {{ ds_reload(); exit; }} ds_select_dst(1, 4);{Balancer.SayDestination}");
        _balancer.Server.Wait(10);
        List<string> said = [];

        for (int round = 1; round <= 50; round++)
        {
            _balancer.Write($"1 sip:192.0.2.{round}");
            said.AddRange([.. _balancer.Ask(method: "INFO"), .. _balancer.Ask(4)]);
            _balancer.Server.Wait(1);
        }

        _balancer.Server.Wait(1000);
        Assert.Equal(200, said.Count);
        Assert.All(said, host => Assert.StartsWith("192.0.2.", host));
        Assert.Equal(["192.0.2.50"], _balancer.Ask());
    }
}
