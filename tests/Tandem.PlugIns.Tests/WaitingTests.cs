namespace Tandem.PlugIns.Tests;

public sealed class WaitingTests
{
    [Theory]
    [InlineData("task", "1")]
    [InlineData("task_of_bool", "-1")]
    [InlineData("value_task", "1")]
    [InlineData("value_task_of_int", "5")]
    public void Each_kind_of_task_parks_its_run_while_other_calls_go_on(string function, string code)
    {
        using MemoryServer server =
            Host.Start(typeof(Waiter), $$"""if ($ci == "slow") { {{function}}(); } xerr("$ci $rc");""");

        server.Request("slow");
        server.Request("quick");
        Assert.Equal(["quick 0"], server.Said());

        server.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal([$"slow {code}"], server.Said());
    }

    [Theory]
    [InlineData("throw_now")]
    [InlineData("throw_later")]
    public void An_exception_fails_only_that_call_and_names_both_lines(string function)
    {
        using MemoryServer server = Host.Start(typeof(Waiter), $$"""{{function}}(); xerr("$ci $rc");""");

        server.Request("one");
        server.Advance(TimeSpan.FromSeconds(1));

        string[] said = server.Said();
        Assert.Matches($@"^kamailio.cfg:6:1: {function}: IOException: no disk \(at WaitingTests.cs:\d+\)$", said[0]);
        Assert.Equal("one -1", said[1]);
    }

    [Fact]
    public void A_task_that_never_ends_is_cancelled_and_its_run_goes_on()
    {
        using MemoryServer server = Host.Start(typeof(Waiter), """hang(); xerr("$rc $cancelled");""");

        server.Request();
        server.Advance(TimeSpan.FromSeconds(29));
        Assert.Empty(server.Said());

        server.Advance(TimeSpan.FromSeconds(2));
        Assert.Equal(["kamailio.cfg:6:1: hang: TimeoutException: it did not end within 30 s", "-1 1"], server.Said());
    }

    [Fact]
    public void A_call_that_is_kept_shows_nothing_of_a_later_message()
    {
        using MemoryServer server = Host.Start(typeof(Waiter), "use_earlier();");

        server.Request("first");
        server.Request("second");

        Assert.Contains("The function that was given this call has ended.", Assert.Single(server.Said()));
    }

    [Fact]
    public void A_call_refuses_another_thread() =>
        Assert.Contains("used off its worker", Assert.Single(Host.Run(typeof(Waiter), "use_elsewhere();")));

    [Fact]
    public void A_limit_of_the_script_ends_the_run_from_inside_a_plug_in_too() =>
        Assert.DoesNotContain("after", Host.Run(typeof(Waiter), """flood(); xerr("after");"""));

    [Module("waiter")]
    public sealed class Waiter
    {
        private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

        private CancellationToken _token;
        private Call _earlier;

        [Function("task")]
        public static Task Wait(Call call) => call.Delay(Pause);

        [Function("task_of_bool")]
        public static async Task<bool> WaitAndFail(Call call)
        {
            await call.Delay(Pause);
            return call.Get("$ci") != "slow";
        }

        [Function("value_task")]
        public static async ValueTask WaitLightly(Call call) => await call.Delay(Pause);

        [Function("value_task_of_int")]
        public static async ValueTask<int> WaitTwice(Call call)
        {
            await call.Delay(Pause);
            await call.Delay(Pause);
            return 5;
        }

        [Function("throw_now")]
        public static void ThrowNow() => throw new IOException("no disk");

        [Function("throw_later")]
        public static async Task ThrowLater(Call call)
        {
            await call.Delay(Pause);
            throw new IOException("no disk");
        }

        [Function("use_elsewhere")]
        public static void UseElsewhere(Call call) =>
            Task.Factory.StartNew(() => call.Get("$ci"), TaskCreationOptions.LongRunning).GetAwaiter().GetResult();

        [Function("flood")]
        public static void Flood(Call call)
        {
            for (int i = 0; i < 20_000; i++)
            {
                call.Set("$avp(many)", i);
            }
        }

        [Function("hang")]
        public Task Hang(CancellationToken token)
        {
            _token = token;
            return new TaskCompletionSource().Task;
        }

        [Variable("cancelled")]
        public bool IsCancelled() => _token.IsCancellationRequested;

        [Function("use_earlier")]
        public void UseEarlier(Call call)
        {
            _earlier?.Log(LogLevel.Error, _earlier.Get("$ci"));
            _earlier = call;
        }
    }
}
