using Tandem.Scenarios.Running;
using Tandem.Scenarios.Statistics;
using static Tandem.Scenarios.Tests.Sample;

namespace Tandem.Scenarios.Tests;

public sealed class RateTests : IDisposable
{
    private const string Stays = SendOptions + "<pause/>";

    private readonly Stage _stage = new();

    public void Dispose() => _stage.Dispose();

    [Theory]
    [InlineData("-r 10", 100)]
    [InlineData("-r 7 -rp 2s", 35)]
    [InlineData("-r 0.3", 3)]
    [InlineData("-r 3000", 30_000)]
    [InlineData("-r 0", 0)]
    [InlineData("-r 10 -rate_increase 10 -rate_interval 5s", 150)]
    public void Calls_start_at_the_rate(string flags, int inTenSeconds)
    {
        Instance instance = _stage.Start("<nop/>", $"{Client} {flags}");

        _stage.Wait(10.0005);

        Assert.InRange(instance.Count(Counter.OutgoingCall), inTenSeconds - 1, inTenSeconds);
    }

    [Fact]
    public void The_run_ends_when_the_rate_would_pass_its_maximum()
    {
        Instance instance = _stage.Start("<nop/>", $"{Client} -rate_increase 10 -rate_max 20 -rate_interval 1");

        Assert.Equal(ExitCode.Success, _stage.WaitForExit(instance));
        Assert.InRange(instance.Count(Counter.OutgoingCall), 28, 30);
    }

    [Theory]
    [InlineData("-r 7 -d 2500", 52)]
    [InlineData("-r 1 -rp 100", 30)]
    [InlineData("-r 7 -l 5", 5)]
    [InlineData("-users 4", 4)]
    public void Open_calls_stop_at_the_limit(string flags, int limit)
    {
        Instance instance = _stage.Start(Asks + "<pause/>", $"{Client} {flags}");

        _stage.Wait(60);

        Assert.Equal(limit, instance.Run!.Calls.Peak);
    }

    [Fact]
    public void Calls_that_found_no_room_are_not_made_up_for_in_a_burst()
    {
        Instance instance = _stage.Start(Stays, $"{Client} -r 10 -l 1 -d 60s");
        _stage.Wait(30);

        _stage.Control("cset limit 1000");
        _stage.Wait(1);

        Assert.InRange(instance.Count(Counter.OutgoingCall), 11, 12);
    }

    [Theory]
    [InlineData(11, "+")]
    [InlineData(0, "/", "-")]
    [InlineData(60, "cset rate-scale 5", "*")]
    [InlineData(42, "cset rate 42\n")]
    [InlineData(0, "p")]
    [InlineData(10, "p", "p", "cset rate fast", "cset users 3", "cfrob", "?")]
    public void Keys_and_commands_change_the_rate(int rate, params string[] datagrams)
    {
        Instance instance = _stage.Start("<nop/>", Client);

        Array.ForEach(datagrams, _stage.Control);
        _stage.Wait(1.002);

        Assert.Equal(rate, instance.Count(Counter.OutgoingCall));
    }

    [Fact]
    public void A_command_can_be_typed_and_corrected()
    {
        Instance instance = _stage.Start("<nop/>", Client);

        "cset rate 79\x7f\n".ToList().ForEach(instance.Run!.Controls.Type);

        Assert.Equal(7, instance.Run.Generator.Rate);
    }

    [Fact]
    public void Users_can_be_added_and_taken_away()
    {
        Instance instance = _stage.Start(Stays, $"{Client} -users 2 -d 1s");
        int OpenAfter(string command)
        {
            _stage.Control(command);
            _stage.Wait(2.5);
            return instance.Run!.Calls.Open;
        }

        Assert.Equal([300, 1, 3], [OpenAfter("cset users 300"), OpenAfter("cset users 1"), OpenAfter("cset users 3")]);
    }

    [Fact]
    public void Beyond_loopback_the_control_port_needs_a_token()
    {
        Instance without = _stage.Start(Answers, $"{Server} -ci 192.0.2.1");
        Instance with = _stage.Start(Answers, "-p 5071 -ci 192.0.2.2 -cp 9000 --control-token s3cret");

        Assert.False(_stage.Network.Inject(default, Net.Endpoint.Parse("192.0.2.1:8888"), "q"u8));
        _stage.Inject("q", "192.0.2.2:9000");
        _stage.Inject("wrong! q", "192.0.2.2:9000");
        Assert.False(without.HasEnded || with.HasEnded);
        _stage.Inject("s3cret q", "192.0.2.2:9000");
        Assert.True(with.HasEnded);
    }

    [Fact]
    public void A_call_needs_a_free_circuit()
    {
        Instance instance = _stage.Start(
            Nop("<log message=\"[tdmmap]\"/>") + "<pause/>",
            $"{Client} -d 9s -tdmmap {{0-1}}{{9}}{{5-5}}{{1-2}} -trace_logs");

        _stage.Wait(5);

        Assert.Equal("0.9.5/1\n0.9.5/2\n1.9.5/1\n1.9.5/2\n", _stage.Log(instance));
    }

    [Fact]
    public void A_global_counter_misses_no_call_on_any_worker()
    {
        string count = Nop("<add assign_to=\"n\" value=\"1\"/>");
        Instance instance = _stage.Start("<Global variables=\"n\"/>" + count, $"{Client} -r 1000 -m 300 --workers 3");

        _stage.WaitForExit(instance);

        Assert.Equal("300.000000", $"{instance.Run!.Globals[0]}");
        Assert.All(
            instance.Run.Workers,
            worker => Assert.Equal(100, worker.TallyOf(instance.Run.Plan.Main)[Counter.SuccessfulCall]));
    }

    [Theory]
    [InlineData(0.0, 0.5, 0.0, 0.0)]
    [InlineData(0.0, 0.9, 0.0, 0.1)]
    [InlineData(0.5, 0.6, 0.5, 0.5)]
    [InlineData(0.5, 0.8, 0.9, 0.45)]
    [InlineData(0.5, 0.2, 0.1, 0.45)]
    [InlineData(1.0, 1.0, 0.2, 1.0)]
    public void Other_workers_get_calls_while_the_conductor_is_the_busiest(
        double share, double own, double others, double next) =>
        Assert.Equal(next, Balancer.NextShare(share, own, others), 9);

    [Theory]
    [InlineData(0, 4, 0)]
    [InlineData(50, 4, 0)]
    [InlineData(500, 4, 4)]
    [InlineData(500, 0, 0)]
    [InlineData(5000, 4, 2)]
    [InlineData(20_000, 4, 0)]
    public void A_worker_rests_only_if_that_makes_a_batch_and_not_too_large_a_one(
        int events, int resolution, int rest) =>
        Assert.Equal(rest, Batching.RestFor(events, TimeSpan.FromMilliseconds(resolution)));

    [Fact]
    public void Dead_calls_are_known_until_their_time_and_the_oldest_make_way()
    {
        var dead = new DeadCalls(maxCount: 1000);
        static ulong Key(int number) => Messages.Fingerprint.Of(BitConverter.GetBytes(number));
        for (int now = 0; now < 10_000; now++)
        {
            dead.Add(Key(now), now, until: now + (now < 5000 ? 300 : 1_000_000));
            Assert.True(dead.Contains(Key(Math.Max(0, now - 299)), now));
            Assert.False(now < 5300 && dead.Contains(Key(now - 300), now));
        }

        Assert.False(dead.Contains(Key(5000), 10_000));
    }
}
