using static Tandem.Net.Tests.NameServer;

namespace Tandem.Net.Tests;

/// <summary>The real resolver, with name servers that the test starts.</summary>
public sealed class SystemResolverTests : IDisposable
{
    private readonly NameServer _server = new();

    public SystemResolverTests()
    {
        _server.Add("gw.carrier.test", A, 3000, [192, 0, 2, 1]);
        _server.Add("gw.carrier.test", A, 3000, [192, 0, 2, 2]);
        _server.Add("six.carrier.test", Aaaa, 3000, IpAddress.Parse("2001:db8::1").GetBytes());
        _server.Add("brief.carrier.test", A, 0, [192, 0, 2, 3]);
        _server.Add("_sip._udp.carrier.test", Srv, 3000, [.. Numbers(10, 60, 5080), .. Name("gw.carrier.test")]);
        _server.Add(
            "carrier.test",
            Naptr,
            3000,
            [.. Numbers(20, 5), .. Text("s"), .. Text("SIP+D2U"), .. Text(""), .. Name("_sip._udp.carrier.test")]);
    }

    [Fact]
    public async Task A_domain_leads_through_naptr_and_srv_to_addresses()
    {
        SystemResolver resolver = Asking(_server);

        NaptrRecord pointer = Assert.Single(await resolver.FindPointersAsync("carrier.test"));
        ServiceRecord service = Assert.Single(await resolver.FindServicesAsync(pointer.Replacement));
        IpAddress[] addresses = await resolver.ResolveAsync(service.Target);

        Assert.Equal((20, 5, "s", "SIP+D2U"), (pointer.Order, pointer.Preference, pointer.Flags, pointer.Service));
        Assert.Equal((10, 60, 5080), (service.Priority, service.Weight, service.Port));
        Assert.Equal(["192.0.2.1", "192.0.2.2"], addresses.Select(address => $"{address}"));
        Assert.Equal([IpAddress.Parse("2001:db8::1")], await resolver.ResolveAsync("six.carrier.test"));
    }

    [Theory]
    [InlineData("gw.carrier.test", 0, 1)]
    [InlineData("brief.carrier.test", 0, 2)]
    [InlineData("brief.carrier.test", 3000, 1)]
    public async Task An_answer_is_kept_for_its_time_to_live(string name, int leastSeconds, int queries)
    {
        SystemResolver resolver = Asking(_server);
        resolver.LeastLifetime = TimeSpan.FromSeconds(leastSeconds);

        Assert.NotEmpty(await resolver.ResolveAsync(name));
        Assert.NotEmpty(await resolver.ResolveAsync(name));

        Assert.Equal(queries, _server.Asked.Count(question => question == $"{name} {A}"));
    }

    [Fact]
    public async Task A_server_that_fails_is_passed_over_but_no_such_name_is_an_answer()
    {
        using var broken = new NameServer { IsBroken = true };
        using var spare = new NameServer();
        SystemResolver resolver = Asking(broken, _server, spare);

        Assert.Single(await resolver.FindServicesAsync("_sip._udp", "carrier.test"));
        Assert.Empty(await resolver.FindServicesAsync("_sip._tcp", "carrier.test"));
        Assert.Empty(spare.Asked);
    }

    [Theory]
    [InlineData(true, 2)]
    [InlineData(false, 0)]
    public async Task The_search_domains_are_tried(bool searches, int count)
    {
        var resolver = new SystemResolver(new NameServers([_server.Address], ["test"])) { UsesSearchList = searches };

        Assert.Equal(count, (await resolver.ResolveAsync("gw.carrier")).Length);
    }

    [Fact]
    public void Resolv_conf_gives_servers_domains_and_dots()
    {
        string[] lines = ["nameserver 192.0.2.53", "nameserver nonsense", "search a.test b.test", "options rotate ndots:5"];

        var read = NameServers.Parse(lines.Select(line => line.Split(' ')));

        Assert.Equal(("192.0.2.53:53", 5), ($"{read.Servers.Single()}", read.Dots));
        Assert.Equal(["a.test", "b.test"], read.SearchDomains);
    }

    public void Dispose() => _server.Dispose();

    private static SystemResolver Asking(params NameServer[] servers) =>
        new(new NameServers([.. servers.Select(server => server.Address)], [])) { Timeout = TimeSpan.FromSeconds(60) };
}
