using System.Text;

namespace Tandem.Net.Tests;

public sealed class ResolverTests
{
    private static readonly IpAddress V4 = IpAddress.Parse("192.0.2.7");
    private static readonly IpAddress V6 = IpAddress.Parse("2001:db8::7");

    private readonly MemoryNetwork _network = new();

    public ResolverTests() => Resolver.Add("gw.example.test", V6, V4);

    private MemoryResolver Resolver => _network.Resolver;

    [Fact]
    public async Task IPv4_comes_first_and_the_answer_is_cached_for_its_lifetime_in_any_case()
    {
        Assert.False(Resolver.TryGetCached("gw.example.test"u8, out _));
        Assert.Equal([V4, V6], await Resolver.ResolveAsync("gw.example.test"));
        Assert.True(Resolver.TryGetCached("GW.Example.test"u8, out IpAddress[] cached));
        Assert.Equal([V4, V6], cached);
        _network.Advance(Resolver.AnswerLifetime);
        Assert.False(Resolver.TryGetCached("gw.example.test"u8, out _));
    }

    [Fact]
    public async Task Reading_the_cache_allocates_nothing()
    {
        await Resolver.ResolveAsync("gw.example.test");
        Resolver.TryGetCached("gw.example.test"u8, out _);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Resolver.TryGetCached("gw.example.test"u8, out _);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public async Task A_failure_is_cached_too()
    {
        Assert.Empty(await Resolver.ResolveAsync("none.test"));
        Assert.True(Resolver.TryGetCached("none.test"u8, out IpAddress[] cached));
        Assert.Empty(cached);
    }

    [Theory]
    [InlineData("")]
    [InlineData("localhost\0.test")]
    [InlineData("a b")]
    [InlineData("é.test")]
    public async Task Text_that_cannot_be_a_name_fails_without_a_query(string name)
    {
        Assert.True(Resolver.TryGetCached(Encoding.UTF8.GetBytes(name), out IpAddress[] cached));
        Assert.Empty(cached);
        Assert.Empty(await Resolver.ResolveAsync(name));
        Assert.Equal(0, Resolver.Queries);
    }

    [Fact]
    public void Look_ups_of_one_name_share_a_query_and_resume_in_order()
    {
        var resumed = new List<string>();
        EventLoop loop = _network.CreateLoops(1)[0];
        Resolver.Delay = TimeSpan.FromMilliseconds(30);
        foreach (string caller in new[] { "a", "b", "c" })
        {
            loop.Post(async () =>
            {
                IpAddress[] addresses = await Resolver.ResolveAsync("gw.example.test");
                resumed.Add($"{caller} {addresses[0]} {loop.Now} {loop.IsCurrent}");
            });
        }

        _network.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal([$"a {V4} 30 True", $"b {V4} 30 True", $"c {V4} 30 True"], resumed);
        Assert.Equal(1, Resolver.Queries);
    }

    [Fact]
    public async Task A_slow_look_up_fails_at_the_time_limit_and_its_late_answer_is_kept()
    {
        Resolver.Delay = Resolver.Timeout * 2;
        Task<IpAddress[]> slow = Resolver.ResolveAsync("gw.example.test");
        _network.Advance(Resolver.Timeout);
        Assert.True(slow.IsCompleted);
        Assert.Empty(await slow);
        _network.Advance(Resolver.Timeout);
        Assert.Equal([V4, V6], await Resolver.ResolveAsync("gw.example.test"));
    }

    [Fact]
    public async Task One_look_up_too_many_fails_at_once_and_is_not_cached()
    {
        Resolver.Delay = TimeSpan.FromSeconds(1);
        for (int number = 0; number < Net.Resolver.MaxPending; number++)
        {
            Assert.False(Resolver.ResolveAsync($"host{number}.test").IsCompleted);
        }

        Assert.Empty(await Resolver.ResolveAsync("gw.example.test"));
        Assert.False(Resolver.TryGetCached("gw.example.test"u8, out _));
    }

    [Fact]
    public async Task A_full_cache_drops_its_oldest_answer()
    {
        for (int number = 0; number <= Net.Resolver.MaxCached; number++)
        {
            await Resolver.ResolveAsync($"host{number}.test");
        }

        Assert.False(Resolver.TryGetCached("host0.test"u8, out _));
        Assert.True(Resolver.TryGetCached("host1.test"u8, out _));
    }

    [Fact]
    public async Task An_address_leads_back_to_its_names()
    {
        Assert.Equal(["gw.example.test"], await Resolver.ReverseAsync(V6));
        Assert.Empty(await Resolver.ReverseAsync(IpAddress.Parse("192.0.2.8")));
    }

    [Fact]
    public async Task The_system_knows_localhost() =>
        Assert.Contains(IpAddress.Loopback, await new SystemResolver().ResolveAsync("localhost"));
}
