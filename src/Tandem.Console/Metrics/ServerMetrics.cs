using System.Globalization;
using System.Text;
using Tandem.Proxy.Gateways;
using Tandem.Proxy.Metrics;
using Tandem.Proxy.Transactions;
using Tandem.Sip;

namespace Tandem.WebConsole.Metrics;

/// <summary>The metrics of one scrape. docs/console.md describes each.</summary>
internal sealed class ServerMetrics(Server server)
{
    private static readonly SipMethod[] Methods =
        [.. Enum.GetValues<SipMethod>().Where(method => method is > SipMethod.None and < SipMethod.Get)];

    private static readonly Transport[] Streams = [Transport.Tcp, Transport.Tls, Transport.Ws, Transport.Wss];

    private readonly RoutingProgram? _program = server.Program;
    private readonly Traffic[] _traffic = [.. server.Workers.Select(worker => worker.Traffic)];

    public IEnumerable<Metric> All =>
        [.. Messages(), .. Calls(), .. Gateways(), .. _program?.Metrics.Metrics ?? [], .. Load(), .. ProcessMetrics.All];

    private static string Label(int number) => number.ToString(CultureInfo.InvariantCulture);

    private static (string, string)[] LabelsOf(GatewayStatus gateway) =>
        [("module", gateway.Module), ("set", gateway.Set), ("uri", gateway.Uri)];

    private static IEnumerable<Sample> ByMethod(IEnumerable<MessageCounts> workers)
    {
        foreach (SipMethod method in Methods)
        {
            yield return new Sample(
                workers.Sum(counts => counts.RequestsOf(method)), ("method", Encoding.ASCII.GetString(method.Name())));
        }

        SipMethod[] rest = [.. Enum.GetValues<SipMethod>().Except(Methods)];
        yield return new Sample(workers.Sum(counts => rest.Sum(counts.RequestsOf)), ("method", "other"));
    }

    // A sender can make up codes, so those that no RFC names share their class's series.
    private static IEnumerable<Sample> ByCode(IEnumerable<MessageCounts> workers) =>
        from code in Enumerable.Range(0, 1000)
        let count = workers.Sum(counts => counts.RepliesOf(code))
        where count > 0
        group count by ReasonPhrase.IsRegistered(code) ? Label(code) : $"{code / 100}xx" into series
        select new Sample(series.Sum(), ("code", series.Key));

    private static Metric Durations(string name, string help, Histogram histogram) =>
        new(name, MetricKind.Histogram, help, () => PrometheusText.SamplesOf(histogram));

    private IEnumerable<Metric> Messages()
    {
        MessageCounts[] received = [.. _traffic.Select(traffic => traffic.Received)];
        MessageCounts[] sent = [.. _traffic.Select(traffic => traffic.Sent)];
        return
        [
            Metric.Counter("tandem_requests_received_total", "Requests received, by method.", () => ByMethod(received)),
            Metric.Counter("tandem_requests_sent_total", "Requests sent, by method.", () => ByMethod(sent)),
            Metric.Counter("tandem_replies_received_total", "Replies received, by code.", () => ByCode(received)),
            Metric.Counter("tandem_replies_sent_total", "Replies sent, by code.", () => ByCode(sent)),
            Durations(
                "tandem_message_duration_seconds",
                "From parsing a message to the end of its script, with any waits.",
                Histogram.Total(Traffic.HandlingBounds, _traffic.Select(traffic => traffic.Handling))),
        ];
    }

    private IEnumerable<Metric> Calls()
    {
        TransactionCounters? counters = _program?.Transactions?.Counters;
        return
        [
            Metric.Counter("tandem_calls_total", "Stateful calls, by the class of their final reply.", () =>
                from first in Enumerable.Range(2, 5)
                select new Sample(_traffic.Sum(traffic => traffic.CallsOf(first)), ("class", $"{first}xx"))),
            Durations(
                "tandem_call_setup_seconds",
                "From a stateful call's INVITE to its first reply other than 100.",
                Histogram.Total(Traffic.SetupBounds, _traffic.Select(traffic => traffic.CallSetup))),
            Metric.Gauge(
                "tandem_calls_in_progress",
                "Record-routed calls that have not had their BYE.",
                () => server.CallsInProgress),
            Metric.Counter("tandem_transactions_total", "Transactions begun, by where their request came from.", () =>
            [
                new Sample(counters?.Received.Value ?? 0, ("origin", "received")),
                new Sample(counters?.Local.Value ?? 0, ("origin", "local")),
            ]),
            Metric.Gauge("tandem_transactions_active", "Transactions in progress.", () => counters?.Active ?? 0),
        ];
    }

    // A list may name a URI twice in one set, and Prometheus refuses a series that repeats.
    private IEnumerable<Metric> Gateways()
    {
        GatewayStatus[] gateways =
        [
            .. (_program?.Metrics.Gateways ?? [])
                .GroupBy(gateway => (gateway.Module, gateway.Set, gateway.Uri))
                .Select(alike => alike.FirstOrDefault(gateway => gateway.IsUsable) ?? alike.First()),
        ];
        return
        [
            Metric.Gauge("tandem_gateway_up", "Whether a gateway gets calls.", () =>
                gateways.Select(gateway => new Sample(gateway.IsUsable ? 1 : 0, LabelsOf(gateway)))),
            Metric.Gauge("tandem_gateway_latency_seconds", "The recent round trip of a gateway's probes.", () =>
                from gateway in gateways
                where gateway.Latency is not null
                select new Sample(gateway.Latency!.Value.TotalSeconds, LabelsOf(gateway))),
        ];
    }

    private IEnumerable<Metric> Load() =>
    [
        Metric.Gauge("tandem_connections", "Open connections, by transport.", Connections),
        Metric.Counter(
            "tandem_overload_refusals_total",
            "Messages refused or dropped because a queue or table was full.",
            () => server.Counters.Overloaded.Value),
        Metric.Counter("tandem_worker_busy_seconds_total", "The time for which each worker has not waited.", () =>
            from worker in server.Workers
            select new Sample(worker.Loop.Counters.Busy.TotalSeconds, ("worker", Label(worker.Index)))),
        Metric.Gauge(
            "tandem_runs_parked",
            "Runs of the script that wait, such as for a database.",
            () => server.Workers.Sum(worker => worker.Gate.Parked)),
        Metric.Counter("tandem_reloads_total", "Reloads of the config, by outcome.", () =>
        [
            new Sample(server.Statistics.Find("core", "reloads")?.Value ?? 0, ("outcome", "accepted")),
            new Sample(server.Statistics.Find("core", "failed_reloads")?.Value ?? 0, ("outcome", "refused")),
        ]),
        Metric.Gauge("tandem_ready", "Whether the server takes new calls.", () => server.IsReady ? 1 : 0),
        Metric.Gauge("tandem_build_info", "Always 1.", () => [new Sample(1, ("version", Server.Version))]),
        new("tandem_statistic", MetricKind.Untyped, "Each statistic, under Kamailio's group and name.", () =>
            from counter in server.Statistics.All
            select new Sample(counter.Value, ("group", counter.Group), ("name", counter.Name))),
    ];

    private IEnumerable<Sample> Connections()
    {
        var counts = server.Connections.All.CountBy(connection => connection.Transport).ToDictionary();
        return Streams.Select(transport =>
            new Sample(counts.GetValueOrDefault(transport), ("transport", $"{transport}".ToLowerInvariant())));
    }
}
