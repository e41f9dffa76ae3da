using System.Text;
using System.Text.RegularExpressions;
using CsCheck;
using Tandem.Net;
using Tandem.Proxy.Metrics;
using Tandem.Sip.Tests;
using Tandem.WebConsole.Metrics;

namespace Tandem.WebConsole.Tests;

public sealed class MetricsTests
{
    [Fact]
    public async Task Messages_are_counted_by_method_and_code_over_all_workers()
    {
        using var client = new Client(Phone.Relay, workers: 4);
        for (int call = 0; call < 20; call++)
        {
            client.Server.Exchange("INVITE", $"c{call}", "", (0, call < 15 ? 200 : 486));
        }

        await AssertHasAsync(
            client,
            """tandem_requests_received_total{method="INVITE"} 20""",
            """tandem_requests_received_total{method="ACK"} 0""",
            """tandem_requests_sent_total{method="INVITE"} 20""",
            """tandem_requests_sent_total{method="ACK"} 5""",
            """tandem_replies_received_total{code="486"} 5""",
            """tandem_replies_sent_total{code="100"} 20""",
            """tandem_replies_sent_total{code="200"} 15""",
            """tandem_calls_total{class="2xx"} 15""",
            """tandem_calls_total{class="4xx"} 5""",
            """tandem_transactions_total{origin="received"} 20""",
            "tandem_transactions_active 5",
            "tandem_message_duration_seconds_count 40",
            """tandem_statistic{group="core",name="rcv_requests"} 20""");
    }

    [Fact]
    public async Task A_caller_cannot_make_up_labels()
    {
        using var client = new Client(Phone.Relay);
        for (int call = 0; call < 50; call++)
        {
            client.Server.Exchange($"MADEUP{call}", $"c{call}", "", (0, 620 + call));
        }

        string[] lines = await AssertHasAsync(
            client,
            """tandem_requests_received_total{method="other"} 50""",
            """tandem_requests_sent_total{method="other"} 50""");
        Assert.Equal(
            ["""tandem_replies_received_total{code="6xx"} 50""", """tandem_replies_sent_total{code="6xx"} 50"""],
            lines.Where(line => line.StartsWith("tandem_replies", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_call_is_set_up_when_it_first_rings_and_a_second_INVITE_is_no_call()
    {
        using var client = new Client(Phone.Relay);

        client.Server.Exchange("INVITE", "first", "", (10, 100), (290, 180), (100, 183), (3000, 200), (10, 200));
        client.Server.Exchange("INVITE", "again", ";tag=b", (10, 200));

        await AssertHasAsync(
            client,
            """tandem_call_setup_seconds_bucket{le="0.25"} 0""",
            """tandem_call_setup_seconds_bucket{le="0.5"} 1""",
            """tandem_call_setup_seconds_bucket{le="+Inf"} 1""",
            "tandem_call_setup_seconds_sum 0.3",
            """tandem_calls_total{class="2xx"} 1""");
    }

    [Fact]
    public async Task The_time_of_a_message_includes_its_wait()
    {
        using var client = new Client("""request_route { forward("slow.test", 5070); }""");
        client.Server.Network.Resolver.Add("slow.test", IpAddress.Parse("127.0.0.3"));
        client.Server.Network.Resolver.Delay = TimeSpan.FromMilliseconds(200);

        client.Server.Request("OPTIONS", "slow");
        await AssertHasAsync(client, "tandem_runs_parked 1", "tandem_message_duration_seconds_count 0");
        client.Server.Advance(TimeSpan.FromSeconds(1));

        await AssertHasAsync(client, "tandem_runs_parked 0", "tandem_message_duration_seconds_sum 0.2");
    }

    [Fact]
    public async Task Modules_show_their_tables_and_gateways_until_a_reload_takes_them_away()
    {
        using var carriers = new Carriers();
        using var client = new Client(carriers.Config);
        client.Server.Request("REGISTER", "alice", more: "Contact: <sip:a@192.0.2.1>, <sip:b@192.0.2.1>");

        string[] lines = await AssertHasAsync(client, """tandem_registrations{table="location"} 2""");
        Assert.Equal(
            [
                """tandem_gateway_up{module="dispatcher",set="1",uri="sip:192.0.2.1"} 1""",
                """tandem_gateway_up{module="dispatcher",set="1",uri="sip:192.0.2.2"} 0""",
                """tandem_gateway_up{module="dispatcher",set="2",uri="sip:192.0.2.4"} 0""",
                """tandem_gateway_up{module="dispatcher",set="2",uri="sip:trunk@192.0.2.3"} 1""",
                """tandem_gateway_up{module="lcr",set="1",uri="sip:192.0.2.6:5070;transport=tcp"} 1""",
                """tandem_gateway_up{module="lcr",set="1",uri="sip:gw.example.test"} 0""",
                """tandem_gateway_up{module="peers",set="pstn",uri="sip:192.0.2.5"} 1""",
            ],
            lines.Where(line => line.StartsWith("tandem_gateway_up", StringComparison.Ordinal)).Order(StringComparer.Ordinal));

        client.Server.Load(Client.Idle);
        lines = await AssertHasAsync(client, "tandem_ready 1");
        Assert.DoesNotContain(lines, line => line.StartsWith("tandem_gateway", StringComparison.Ordinal));
    }

    [Fact]
    public async Task The_manual_lists_each_metric_and_no_other()
    {
        using var carriers = new Carriers();
        using var client = new Client(carriers.Config);
        using var manual = new StreamReader(typeof(MetricsTests).Assembly.GetManifestResourceStream("console.md"));

        IEnumerable<string> Names(string text, string pattern) =>
            Regex.Matches(text, pattern).Select(match => match.Groups[1].Value).Distinct().Order();

        Assert.Equal(
            Names((await client.GetAsync("/metrics")).Body, @"# TYPE (\w+)"),
            Names(await manual.ReadToEndAsync(TestContext.Current.CancellationToken), @"`((?:tandem|process|dotnet)_\w+)`"));
    }

    [Fact]
    public void A_label_stays_inside_its_quotes() => Assert.Equal(
        "# HELP a Words.\n# TYPE a gauge\n" + """a{b="\"} 1\n\\"} 1.5""" + "\n",
        PrometheusText.Write([Metric.Gauge("a", "Words.", () => [new Sample(1.5, ("b", "\"} 1\n\\"))])]));

    [Fact]
    public void Counting_and_timing_allocate_nothing()
    {
        using var client = new Client();
        Traffic traffic = client.Server.Server.Workers[0].Traffic;
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            traffic.Sent.Add("INVITE sip:a SIP/2.0"u8);
            traffic.Sent.Add("SIP/2.0 200 OK"u8);
            Assert.True(traffic.Time(traffic.StartTiming(), ValueTask.CompletedTask).AsTask().IsCompleted);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();

        Assert.Equal((0, 2), (Allocated(), traffic.Handling.Count));
    }

    [Theory]
    [InlineData("\r\n\r\n")]
    [InlineData("\0\0\0\0")]
    [InlineData("\u0001\u0001\0 STUN")]
    [InlineData("HTTP/1.1 200 OK\r\n")]
    [InlineData("SIP/2.0 -12 Odd")]
    [InlineData("SIP/2.0 2")]
    public void What_is_not_SIP_is_not_counted(string sent)
    {
        var counts = new MessageCounts();

        counts.Add(Encoding.ASCII.GetBytes(sent));

        Assert.Equal((0, 0), (counts.Requests, counts.Replies));
    }

    [Fact]
    public void A_quantile_lies_in_the_bucket_of_the_true_one() => Gen.Long[0, 5_000_000].Array[1, 200].ForAll(
        times =>
        {
            var histogram = new Histogram(Traffic.HandlingBounds);
            Array.ForEach(times, histogram.Observe);
            long median = times.Order().ElementAt((times.Length - 1) / 2);

            Assert.InRange(
                histogram.Quantile(0.5).Value,
                Traffic.HandlingBounds.LastOrDefault(bound => bound < median),
                Traffic.HandlingBounds.First(bound => bound >= median));
        },
        count: 200);

    private static async Task<string[]> AssertHasAsync(Client client, params string[] wanted)
    {
        string[] lines = (await client.GetAsync("/metrics")).Body.Split('\n');
        Assert.All(wanted, line => Assert.Contains(line, lines));
        return lines;
    }
}
