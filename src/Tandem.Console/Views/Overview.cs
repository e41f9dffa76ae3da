using System.Text.Json.Nodes;
using Tandem.Proxy.Metrics;

namespace Tandem.WebConsole.Views;

/// <summary>What the page's header and charts show.</summary>
internal sealed class Overview(Server server)
{
    private const int Points = 120;

    // The figures above the charts are over this many seconds, so that they can be read.
    private const int RecentSeconds = 10;

    private readonly History _history = new();

    /// <summary>Call once a second.</summary>
    public void TakeReading() => _history.Add(Reading.Of(server));

    public JsonObject Status() => new()
    {
        ["version"] = Server.Version,
        ["config"] = Path.GetFileName(server.Program?.Path),
        ["state"] = server.IsReady ? "ready" : server.IsDraining ? "draining" : "starting",
        ["uptime"] = server.Program is null ? 0 : (long)(server.Network.UtcNow - server.StartedAt).TotalSeconds,
        ["workers"] = server.Workers.Count,
    };

    /// <param name="seconds">How far back the charts go.</param>
    public JsonObject Charts(int seconds)
    {
        seconds = Math.Clamp(seconds, RecentSeconds, History.Capacity);
        List<Reading> readings = _history.Latest(seconds, step: Math.Max(1, seconds / Points));
        List<Reading> recent = _history.Latest(RecentSeconds, step: 1);
        return new JsonObject
        {
            ["now"] = server.Network.UtcNow.ToUnixTimeMilliseconds(),
            ["points"] = new JsonArray([.. readings.Zip(readings.Skip(1), Between)]),
            ["recent"] = recent is [] ? null : Between(recent[0], recent[^1]),
            ["calls"] = recent is [.., var last] ? last.Answered + last.Rejected + last.Failed : 0,
            ["gateways"] = GatewayList.Count(server.Program?.Metrics.Gateways ?? []),
        };
    }

    private static JsonArray Quantiles(Histogram histogram) =>
        [.. ((double[])[0.5, 0.95, 0.99]).Select(share => JsonValue.Create(Round(histogram.Quantile(share) / 1000)))];

    private static double? Round(double? value) => value is { } known ? Math.Round(known, 4) : null;

    private JsonNode Between(Reading before, Reading after)
    {
        double seconds = (after.At - before.At).TotalSeconds;

        // A statistic can be reset, and the clock set back.
        double? Rate(double change) => seconds > 0 ? Round(Math.Max(0, change) / seconds) : 0;

        return new JsonObject
        {
            ["at"] = after.At.ToUnixTimeMilliseconds(),
            ["received"] = Rate(after.Received - before.Received),
            ["sent"] = Rate(after.Sent - before.Sent),
            ["answered"] = Rate(after.Answered - before.Answered),
            ["rejected"] = Rate(after.Rejected - before.Rejected),
            ["failed"] = Rate(after.Failed - before.Failed),
            ["overloaded"] = Rate(after.Overloaded - before.Overloaded),
            ["busy"] = Rate((after.Busy - before.Busy).TotalSeconds / Math.Max(1, server.Workers.Count)),
            ["handling_ms"] = Quantiles(after.Handling.Since(before.Handling)),
            ["setup_ms"] = Quantiles(after.CallSetup.Since(before.CallSetup)),
            ["calls"] = after.Calls,
            ["transactions"] = after.Transactions,
            ["connections"] = after.Connections,
            ["registrations"] = after.Registrations,
        };
    }
}
