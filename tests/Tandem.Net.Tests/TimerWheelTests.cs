namespace Tandem.Net.Tests;

public sealed class TimerWheelTests
{
    private readonly TimerWheel _wheel = new();

    [Theory]
    [InlineData(1, 8)]
    [InlineData(2, 12)]
    [InlineData(3, 18)]
    [InlineData(4, 24)]
    [InlineData(5, 30)]
    [InlineData(6, 39)]
    public void Timers_fire_as_a_sorted_list_says(int seed, int delayBits)
    {
        var random = new Random(seed);
        ActionTimer[] timers = [.. Enumerable.Range(0, 100).Select(_ => new ActionTimer())];
        var model = new List<(TimerEntry Timer, long DueAt)>();
        long AnyDelay() => random.NextInt64(1L << random.Next(delayBits + 1));

        for (int step = 0; step < 20_000; step++)
        {
            ActionTimer timer = timers[random.Next(timers.Length)];
            int choice = random.Next(10);
            if (choice < 6)
            {
                // Ties between old and new timers are the hard case, so they are made often.
                long delay = choice < 2 && model.Count > 0
                    ? Math.Max(0, model[random.Next(model.Count)].DueAt - _wheel.Now)
                    : AnyDelay();
                model.RemoveAll(each => each.Timer == timer);
                model.Insert(model.Count(each => each.DueAt <= _wheel.Now + delay), (timer, _wheel.Now + delay));
                _wheel.Schedule(timer, delay);
            }
            else if (choice == 6)
            {
                model.RemoveAll(each => each.Timer == timer);
                _wheel.Cancel(timer);
            }
            else
            {
                _wheel.Now += AnyDelay() / 4;
                TakeDue(model, limit: choice == 7 ? random.Next(3) : int.MaxValue);
            }

            Assert.Equal(model.Count, _wheel.Count);
            Assert.Equal(model.Exists(each => each.Timer == timer), timer.IsScheduled);
            Assert.True(model.Count == 0 || _wheel.NextEventAt <= model[0].DueAt);
        }
    }

    [Fact]
    public void A_timer_days_away_needs_only_a_few_wake_ups()
    {
        const long Delay = (30L * 24 * 3600 * 1000) + 12_345;
        _wheel.Schedule(new ActionTimer(), Delay);
        int wakeUps = 0;
        do
        {
            _wheel.Now = _wheel.NextEventAt;
            wakeUps++;
        }
        while (!_wheel.TryTakeDue(out _));

        Assert.Equal(Delay, _wheel.Now);
        Assert.InRange(wakeUps, 1, 5);
    }

    [Fact]
    public void A_cancelled_timer_leaves_no_wake_up()
    {
        var timer = new ActionTimer();
        _wheel.Schedule(timer, 5000);
        _wheel.Cancel(timer);
        Assert.Equal(TimerWheel.Never, _wheel.NextEventAt);
    }

    [Fact]
    public void Only_long_timers_have_slack()
    {
        _wheel.Schedule(new ActionTimer(), 500);
        Assert.Equal(16, _wheel.Slack);
        _wheel.Schedule(new ActionTimer(), 5);
        Assert.Equal(0, _wheel.Slack);
    }

    [Theory]
    [InlineData(long.MinValue, 0)]
    [InlineData(long.MaxValue, TimerWheel.MaxDelay)]
    public void A_delay_out_of_range_is_cut_to_it(long delay, long dueAt)
    {
        var timer = new ActionTimer();
        _wheel.Schedule(timer, delay);
        Assert.Equal(dueAt, timer.DueAt);
    }

    private void TakeDue(List<(TimerEntry Timer, long DueAt)> model, int limit)
    {
        for (int taken = 0; taken < limit; taken++)
        {
            bool isDue = model.Count > 0 && model[0].DueAt <= _wheel.Now;
            Assert.Equal(isDue, _wheel.TryTakeDue(out TimerEntry entry));
            if (!isDue)
            {
                return;
            }

            Assert.Equal(model[0], (entry, entry.DueAt));
            model.RemoveAt(0);
        }
    }
}
