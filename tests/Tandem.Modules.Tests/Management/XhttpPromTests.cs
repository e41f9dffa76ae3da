using System.Text.RegularExpressions;
using Tandem.Modules.Tests.Calls;
using Tandem.Modules.Tests.Transports;
using Tandem.Modules.XhttpProm;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.Tests.Management;

/// <summary>What a flow cannot show: HTTP, long waits, reloads and limits.</summary>
public sealed class XhttpPromTests
{
    private const string Heading = "# User defined metrics";

    [Fact]
    public void A_scrape_gets_the_metrics_with_their_time_and_ends_the_script()
    {
        using MemoryServer server = Start();
        server.Send(Phones.Caller, Phones.Request("OPTIONS", "one"));

        string body = $"{Heading}\nkamailio_calls{{user=\"bob\"}} 1 {server.Network.UtcNow.ToUnixTimeMilliseconds()}\n";
        Assert.Equal(
            $"HTTP/1.1 200 OK\r\nContent-Type: text/plain; version=0.0.4\r\nServer: Tandem {Server.Version}\r\n"
            + $"Content-Length: {body.Length}\r\n\r\n{body}",
            Get(server, "/metrics"));
        Assert.StartsWith("HTTP/1.1 404", Get(server, "/metrics/more"));
    }

    [Theory]
    [InlineData("all", "# Kamailio whole internal statistics", "kamailio_core_bad_URIs_rcvd 0")]
    [InlineData("sl:", "# Kamailio statistics for group: sl:", "kamailio_sl_1xx_replies 0")]
    [InlineData("200_replies", "# Kamailio statistics for: 200_replies", "kamailio_sl_200_replies 0")]
    [InlineData("my-table_users", "# Kamailio statistics for: my-table_users", "kamailio_usrloc_my_table_users 0")]
    public void Statistics_follow_under_Kamailios_names(string wanted, string heading, string first)
    {
        using MemoryServer server = Start($"""
            modparam("xhttp_prom", "xhttp_prom_stats", "{wanted}")
            modparam("usrloc", "preload", "my-table")
            """);

        Assert.Equal([Heading, heading, first], Scrape(server)[..3]);
    }

    [Fact]
    public void Memory_and_uptime_carry_the_tags_in_quotes()
    {
        using MemoryServer server = Start("""
            modparam("xhttp_prom", "xhttp_prom_pkg_stats", 1)
            modparam("xhttp_prom", "xhttp_prom_uptime_stat", 1)
            modparam("xhttp_prom", "xhttp_prom_tags", "site=a,role=\"b,c=d\"")
            """);
        server.Wait(5000);

        string[] lines = Scrape(server);

        Assert.Matches("""^kamailio_pkgmem_used\{pid="\d+", rank="0", .*, site="a",role="b,c=d"\} [1-9]""", lines[1]);
        Assert.Equal("""kamailio_uptime{site="a",role="b,c=d"} 5""", lines[^1]);
    }

    [Fact]
    public void A_label_from_a_caller_stays_inside_its_quotes_or_is_refused()
    {
        using MemoryServer server = Start();

        foreach (string user in (string[])["%22%7D%201%0Aevil%5C", "%FF", new string('a', 257)])
        {
            server.Send(Phones.Caller, Phones.Request("OPTIONS", "one", uri: $"sip:{user}@127.0.0.1"));
        }

        Assert.Equal([Heading, """kamailio_calls{user="\"} 1\nevil\\"} 1"""], Scrape(server));
        Assert.Equal(2, server.TakeSaid().Count(line => line.Contains("must be 1 to 256 bytes of UTF-8")));
    }

    [Theory]
    [InlineData(1, "used")]
    [InlineData(0, "idle used")]
    public void A_series_that_is_only_listed_is_forgotten_after_the_timeout(int minutes, string users)
    {
        using MemoryServer server = Start($"""modparam("xhttp_prom", "xhttp_prom_timeout", {minutes})""");
        Count(server, "idle");
        server.Wait(40_000);
        Count(server, "used");
        Assert.Equal(3, Scrape(server).Length);

        server.Wait(40_000);

        Assert.Equal(users, string.Join(' ', Scrape(server)[1..].Select(line => line.Split('"')[1])));
    }

    [Fact]
    public void A_full_metric_refuses_new_series_until_old_ones_are_forgotten()
    {
        using MemoryServer server = Start("""modparam("xhttp_prom", "xhttp_prom_timeout", 1)""");
        for (int user = 0; user < SeriesTable.MaxSeries; user++)
        {
            Count(server, $"{user}-{new string('a', 200)}");
        }

        Assert.Contains("10000 series already", Assert.Throws<RpcException>(() => Count(server, "new")).Message);
        Count(server, $"0-{new string('a', 200)}");
        Assert.Equal(SeriesTable.MaxSeries + 1, Scrape(server).Length);

        server.Wait(61_000);
        Count(server, "new");
        Assert.Equal([Heading, """kamailio_calls{user="new"} 1"""], Scrape(server));
    }

    [Fact]
    public void An_answer_that_is_too_long_is_a_500_that_says_so()
    {
        using MemoryServer server = Start("""modparam("xhttp_prom", "prom_histogram", "name=wait; label=user")""");
        for (int user = 0; user < 1000; user++)
        {
            server.Call("xhttp_prom.histogram_observe", "wait", 1, $"{user}-{new string('a', 200)}");
        }

        Assert.Matches("(?s)^HTTP/1.1 500 .*more than 3 MB", Get(server, "/metrics"));
    }

    [Fact]
    public void A_reload_keeps_the_values_of_a_metric_unless_its_shape_changes()
    {
        using MemoryServer server = Start("""modparam("xhttp_prom", "prom_gauge", "name=level")""");
        Count(server, "bob");
        server.Call("xhttp_prom.gauge_set", "level", 5);

        server.Load(Phones.Config(Config("""modparam("xhttp_prom", "prom_gauge", "name=level; label=pool")""")));
        Count(server, "bob");

        Assert.Equal([Heading, """kamailio_calls{user="bob"} 2"""], Scrape(server));
    }

    private static string Config(string parameters) => $$"""
        loadmodule "xhttp"
        loadmodule "xhttp_prom"
        modparam("xhttp_prom", "prom_counter", "name=calls; label=user")
        {{parameters}}
        request_route { prom_counter_inc("calls", "1", "$(rU{s.unescape.user})"); }
        event_route[xhttp:request] {
            if (prom_check_uri()) { prom_dispatch(); }
            xhttp_reply("404", "Not Found", "", "");
        }
        """;

    private static MemoryServer Start(string parameters = "") => StreamPeer.StartServer(Config(parameters));

    private static void Count(MemoryServer server, string user) => server.Call("xhttp_prom.counter_inc", "calls", 1, user);

    private static string Get(MemoryServer server, string path)
    {
        StreamPeer client = StreamPeer.Connect(server);
        client.Send($"GET {path} HTTP/1.1\r\n\r\n");
        string answer = client.Take();
        client.Close();
        return answer;
    }

    /// <summary>The lines of the body, without their times.</summary>
    private static string[] Scrape(MemoryServer server) =>
        Regex.Replace(Get(server, "/metrics").Split("\r\n\r\n")[1], @" \d{13}\n", "\n")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);
}
