using Tandem.Proxy.Metrics;

namespace Tandem.WebConsole.Views;

/// <summary>The server's totals at one moment. The difference of two gives the rates between them.</summary>
internal sealed record Reading(DateTimeOffset At, Histogram Handling, Histogram CallSetup)
{
    public long Received { get; init; }

    public long Sent { get; init; }

    public long Answered { get; init; }

    /// <summary>Calls that ended with 3xx or 4xx.</summary>
    public long Rejected { get; init; }

    /// <summary>Calls that ended with 5xx or 6xx.</summary>
    public long Failed { get; init; }

    public long Overloaded { get; init; }

    /// <summary>Of all workers together.</summary>
    public TimeSpan Busy { get; init; }

    public long Calls { get; init; }

    public long Transactions { get; init; }

    public long Connections { get; init; }

    /// <summary>Null if no module keeps any.</summary>
    public double? Registrations { get; init; }

    public static Reading Of(Server server)
    {
        Traffic[] workers = [.. server.Workers.Select(worker => worker.Traffic)];
        RoutingProgram? program = server.Program;
        Metric? registrations =
            program?.Metrics.Metrics.FirstOrDefault(each => each.Name == MetricRegistry.Registrations);
        return new Reading(
            server.Network.UtcNow,
            Histogram.Total(Traffic.HandlingBounds, workers.Select(traffic => traffic.Handling)),
            Histogram.Total(Traffic.SetupBounds, workers.Select(traffic => traffic.CallSetup)))
        {
            Received = workers.Sum(traffic => traffic.Received.Requests + traffic.Received.Replies),
            Sent = workers.Sum(traffic => traffic.Sent.Requests + traffic.Sent.Replies),
            Answered = workers.Sum(traffic => traffic.CallsOf(2)),
            Rejected = workers.Sum(traffic => traffic.CallsOf(3) + traffic.CallsOf(4)),
            Failed = workers.Sum(traffic => traffic.CallsOf(5) + traffic.CallsOf(6)),
            Overloaded = server.Counters.Overloaded.Value,
            Busy = TimeSpan.FromTicks(server.Workers.Sum(worker => worker.Loop.Counters.Busy.Ticks)),
            Calls = server.CallsInProgress,
            Transactions = program?.Transactions?.Counters.Active ?? 0,
            Connections = server.Connections.Quota.Count,
            Registrations = registrations?.Read().Sum(sample => sample.Value),
        };
    }
}
