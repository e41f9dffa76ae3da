using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Core;

public sealed class ParameterTests
{
    [Theory]
    [InlineData("use_dst_blocklist=on", "`use_dst_blocklist` is not supported unless it is 0")]
    [InlineData("use_dst_blacklist=off", "it is now `use_dst_blocklist`")]
    [InlineData("ipv6_hex_style=\"A\"", "`ipv6_hex_style` is not supported unless it is c")]
    [InlineData("uri_host_extra_chars=\"_+\"", "uri_host_extra_chars cannot be `_+`")]
    [InlineData("hdr_name_extra_chars=\" \"", "hdr_name_extra_chars cannot hold a space")]
    [InlineData("route[A] { exec(\"true\"); }", "the function `exec` is not supported")]
    [InlineData("route[A] { $var(a) = @ruri.hots; }", "there is no select `@ruri.hots`")]
    [InlineData("a.limit = 1\nroute[A] { $var(a) = @cfg_get.a.limt; }", "did you mean `a.limit`?")]
    public void What_would_not_be_obeyed_is_refused_by_name(string line, string complaint)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(() => Phones.Start($"{line}\nrequest_route {{ exit; }}"));

        Assert.Contains(complaint, refusal.Message);
    }

    [Theory]
    [InlineData("dns_cache_flags=0", "both.test", "127.0.0.3:5060")]
    [InlineData("dns_cache_flags=0", "six.test", "[::1]:5060")]
    [InlineData("dns_cache_flags=1", "six.test", null)]
    [InlineData("dns_cache_flags=2", "both.test", "[::1]:5060")]
    [InlineData("dns_cache_flags=2", "four.test", null)]
    [InlineData("dns_cache_flags=2\ndns_try_ipv6=no", "both.test", "127.0.0.3:5060")]
    [InlineData("dns_cache_flags=4", "both.test", "[::1]:5060")]
    [InlineData("dns_cache_flags=4", "four.test", "127.0.0.3:5060")]
    public void The_flags_choose_among_the_addresses_of_a_name(string settings, string host, string? destination)
    {
        using MemoryServer server = StartForwarding($"listen=udp:[::1]:5080\n{settings}");

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "a", uri: $"sip:bob@{host}"));
        server.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(destination, server.TakeSent().SingleOrDefault()?.To.ToString());
    }

    [Theory]
    [InlineData(199, 0)]
    [InlineData(250, 1)]
    public void A_slow_look_up_is_logged(int milliseconds, int warnings)
    {
        using MemoryServer server = StartForwarding("dns_slow_query_ms=220");
        server.Network.Resolver.Delay = TimeSpan.FromMilliseconds(milliseconds);

        server.Send(Phones.Caller, Phones.Request("OPTIONS", "a", uri: "sip:bob@four.test:5060"));
        server.Advance(TimeSpan.FromSeconds(1));

        Assert.Single(server.TakeSent());
        Assert.Equal(warnings, server.Log.Count(entry => entry.Text.Contains("`four.test` took")));
    }

    private static MemoryServer StartForwarding(string settings)
    {
        MemoryServer server = Phones.Start($"{settings}\nrequest_route {{ forward(); }}");
        Assert.True(IpAddress.TryParse("127.0.0.3"u8, out IpAddress four));
        server.Network.Resolver.Add("four.test", four);
        server.Network.Resolver.Add("six.test", IpAddress.LoopbackV6);
        server.Network.Resolver.Add("both.test", IpAddress.LoopbackV6, four);
        return server;
    }
}
