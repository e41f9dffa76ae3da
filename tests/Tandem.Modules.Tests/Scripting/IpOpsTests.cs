using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Operation;
using Tandem.Script.Preprocessing;

namespace Tandem.Modules.Tests.Scripting;

/// <summary>The expected codes and values are those that Kamailio 6.1 gives for the same records.</summary>
public sealed class IpOpsTests : IDisposable
{
    private readonly Reloading _rig = new();

    public IpOpsTests()
    {
        Resolver.Add("a.test", IpAddress.Parse("192.0.2.1"), IpAddress.Parse("192.0.2.2"), IpAddress.Parse("2001:db8::1"));
        Resolver.Add("six.test", IpAddress.Parse("2001:db8::6"));
        Resolver.Add(
            new ServiceRecord("_sip._udp.a.test", null, "b.test.", 5062, 20, 5),
            new ServiceRecord("_sip._udp.a.test", null, "c.test.", 5063, 10, 0),
            new NaptrRecord("a.test", 20, 5, "s", "SIP+D2U", "_sip._udp.a.test."),
            new NaptrRecord("a.test", 10, 7, "U", "E2U+sip", ".", "!^.*$!sip:a@b!"),
            new NaptrRecord("a.test", 10, 6, "S", "SIP+D2T", "_sip._tcp.a.test."));
    }

    private MemoryResolver Resolver => _rig.Server.Network.Resolver;

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("dns_query('a.test', 'x')", "$dns(x=>count) $dns(x=>ipv6)", "1 3 1")]
    [InlineData("dns_query('a.test', 'x')", "$dns(x=>addr[1]) $dns(x=>type[-1])", "1 192.0.2.2 6")]
    [InlineData("dns_query('none.test', 'x')", "$dns(x=>count)", "-4 <null>")]
    [InlineData("ptr_query('192.0.2.1', 'x')", "$ptrquery(x=>hostname) $ptrquery(x=>addr)", "1 a.test 192.0.2.1")]
    [InlineData("ptr_query('192.0.2.9', 'x')", "$ptrquery(x=>count)", "-6 <null>")]
    [InlineData("srv_query('_sip._udp.a.test', 'x')", "$srvquery(x=>target[0]) $srvquery(x=>port[1])", "1 c.test 5062")]
    [InlineData("srv_query('none.test', 'x')", "$srvquery(x=>count) $srvquery(x=>weight[0])", "1 0 <null>")]
    [InlineData("naptr_query('a.test', 'x')", "$naptrquery(x=>flags[0]) $naptrquery(x=>regex[1])", "1 S !^.*$!sip:a@b!")]
    [InlineData("naptr_query('a.test', 'x')", "<$naptrquery(x=>replace[1])> $naptrquery(x=>order[2])", "1 <> 20")]
    [InlineData("dns_sys_match_ip('a.test', '[2001:db8::1]')", "", "1")]
    [InlineData("dns_sys_match_ip('none.test', '192.0.2.1')", "", "-4")]
    [InlineData("dns_int_match_ip('a.test', '192.0.2.2')", "", "1")]
    [InlineData("dns_int_match_ip('a.test', '2001:db8::1')", "", "-1")]
    public void A_look_up_parks_its_run_and_then_gives_the_records(string call, string format, string expected)
    {
        Load($"{call}; probe_say(\"$rc {format}\");");

        Assert.Empty(_rig.Ask());
        _rig.Server.Wait(50);

        Assert.Equal(expected, Assert.Single(_rig.Server.TakeSaid()).TrimEnd());
    }

    [Fact]
    public void Runs_that_wait_together_each_see_their_own_answer()
    {
        Load("""dns_query("$(rU).test", "x"); probe_wait(100); probe_say("$rU $dns(x=>count)");""");

        _rig.Ask(user: "a");
        _rig.Ask(user: "six");
        _rig.Server.Wait(200);

        Assert.Equal(["a 3", "six 1"], _rig.Server.TakeSaid());
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(600, 1)]
    public void A_local_time_to_live_replaces_that_of_the_answer(int seconds, int queries)
    {
        Load($"""dns_set_local_ttl({seconds}); dns_query("a.test", "x");""");
        int before = Resolver.Queries;

        _rig.Ask();
        _rig.Server.Wait(300_000);
        _rig.Ask();

        Assert.Equal(queries, Resolver.Queries - before);
    }

    [Theory]
    [InlineData("11.0.0.0/")]
    [InlineData("11.0.0.0/x")]
    public void A_subnet_without_a_length_lets_nobody_in(string subnet)
    {
        Load($"""is_in_subnet("10.0.0.1", "{subnet}"); probe_say("$rc");""");

        Assert.Equal(["-1"], _rig.Ask());
    }

    [Theory]
    [InlineData("node1.example.test", "n", "node1")]
    [InlineData("node1.example.test", "d", "example.test")]
    [InlineData("node1.example.test", "f", "node1.example.test")]
    [InlineData("node1.example.test", "i", "address of node1.example.test")]
    [InlineData("node1", "d", "none")]
    public void The_name_of_the_host_is_cut_at_its_first_dot(string name, string key, string part) =>
        Assert.Equal(part, HostName.Part(name, key, host => $"address of {host}") ?? "none");

    [Fact]
    public void The_name_of_the_host_is_known_to_the_preprocessor_and_to_the_script()
    {
        Resolver.Add(HostName.Own, IpAddress.Parse("192.0.2.77"));
        _rig.Load("""
            loadmodule "ipops"
            #!substdef "!MY_NAME!$HN(f)!g"
            request_route { probe_say("MY_NAME $HN(f) $HN(i)"); }
            """);

        Assert.Equal([$"{HostName.Own} {HostName.Own} 192.0.2.77"], _rig.Ask());
    }

    private void Load(string body)
    {
        _rig.Load($"loadmodule \"ipops\"\nrequest_route {{ {body} }}");
        Resolver.Delay = TimeSpan.FromMilliseconds(50);
    }
}
