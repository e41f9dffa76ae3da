using Tandem.Modules.Tests.Calls;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Dispatcher;

public sealed class HostTests : IDisposable
{
    private const string Match = """if (ds_is_from_list()) probe_say("known"); else probe_say("stranger");""";

    private readonly Balancer _balancer = new();

    public HostTests() => _balancer.Write("1 sip:gw.test");

    private MemoryResolver Dns => _balancer.Server.Network.Resolver;

    public void Dispose() => _balancer.Dispose();

    [Fact]
    public void The_first_request_waits_for_the_names_and_any_address_of_one_matches()
    {
        Point("192.0.2.1", "127.0.0.2");
        Dns.Delay = TimeSpan.FromSeconds(1);
        _balancer.Load(Match);

        Assert.Empty(_balancer.Ask());
        _balancer.Server.Wait(1100);

        Assert.Equal(["known"], _balancer.TakeSaid());
    }

    [Fact]
    public void Calls_use_the_old_list_while_a_reload_waits_for_dns_and_the_latest_reload_wins()
    {
        Point("192.0.2.1");
        _balancer.Write("1 sip:old.test 16");
        _balancer.Load("ds_select_dst(1, 4);" + Balancer.SayDestination);
        Dns.Delay = TimeSpan.FromSeconds(1);
        _balancer.Write("1 sip:gw.test");
        Worker worker = _balancer.Server.Server.Workers[0];
        var reload = new RpcCall(worker, _balancer.Server.Server.Program!, "dispatcher.reload", []);
        Task<RpcValue> slow = worker.InvokeAsync(reload.InvokeAsync);
        _balancer.Server.Wait(10);

        Assert.Equal(["old.test"], _balancer.Ask());
        _balancer.Write("1 sip:192.0.2.3");
        _balancer.Server.Call("dispatcher.reload");
        Assert.False(slow.IsCompleted);
        _balancer.Server.Wait(1100);

        Assert.True(slow.IsCompletedSuccessfully);
        Assert.Equal(["192.0.2.3"], _balancer.Ask());
    }

    [Fact]
    public void What_is_added_while_the_start_waits_for_dns_stays()
    {
        Point("192.0.2.1");
        Dns.Delay = TimeSpan.FromSeconds(1);
        _balancer.Load("exit;");

        _balancer.Server.Call("dispatcher.add", 2, "sip:192.0.2.2");
        _balancer.Server.Wait(1100);

        Assert.Equal(["1 sip:gw.test AX 0", "2 sip:192.0.2.2 AX 0"], _balancer.Listed.Order());
    }

    [Fact]
    public void A_host_keeps_its_address_if_dns_fails_at_a_reload()
    {
        Point("127.0.0.2");
        _balancer.Load(Match);

        Point();
        _balancer.Server.Call("dispatcher.reload");

        Assert.Equal(["known"], _balancer.Ask());
    }

    [Theory]
    [InlineData(1, 0, "stranger", "stranger")]
    [InlineData(2, 0, "known", "known")]
    [InlineData(2, 20, "stranger", "known")]
    [InlineData(4, 0, "stranger", "known")]
    public void The_mode_says_when_a_new_address_is_seen(int mode, int ttl, string atOnce, string later)
    {
        Point("192.0.2.1");
        _balancer.Load(Match, $"\"ds_dns_mode\", {mode}", $"\"ds_dns_ttl\", {ttl}", "\"ds_dns_interval\", 30");
        Assert.Equal(["stranger"], _balancer.Ask());

        Point("127.0.0.2");

        Assert.Equal([atOnce], _balancer.Ask());
        _balancer.Server.Wait(31_000);
        Assert.Equal([later], _balancer.Ask());
    }

    [Fact]
    public void A_match_that_waits_for_dns_holds_up_no_other_call()
    {
        Point("127.0.0.2");
        Dns.Delay = TimeSpan.FromSeconds(1);
        _balancer.Load($$"""if ($rm == "INFO") { probe_say("other"); exit; } {{Match}}""", "\"ds_dns_mode\", 2");

        Assert.Empty(_balancer.Ask());
        Assert.Equal(["other"], _balancer.Ask(method: "INFO"));
        _balancer.Server.Wait(1100);

        Assert.Equal(["known"], _balancer.TakeSaid());
    }

    private void Point(params string[] addresses) => Dns.Add("gw.test", Array.ConvertAll(addresses, IpAddress.Parse));
}
