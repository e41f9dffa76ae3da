using Tandem.Proxy.Metrics;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.XhttpProm;

/// <summary>The <c>xhttp_prom.*</c> commands. Each that changes a metric ends with a value for each label.</summary>
[Module("xhttp_prom")]
internal sealed class MetricCommands(Server server, ScriptMetrics metrics, ExpositionSettings settings)
{
    /// <summary>Sets a counter to 0.</summary>
    [Rpc("xhttp_prom.counter_reset")]
    public void ResetCounter(string name, params string[] labels) =>
        Apply(MetricKind.Counter, name, labels, Operation.Reset, 0);

    /// <summary>Adds a whole number that is not negative to a counter.</summary>
    [Rpc("xhttp_prom.counter_inc")]
    public void Count(string name, long number, params string[] labels) => Apply(
        MetricKind.Counter,
        name,
        labels,
        Operation.Count,
        number >= 0 ? number : throw new RpcException(400, $"a counter cannot go down, and {number} is negative"));

    /// <summary>Sets a gauge to 0.</summary>
    [Rpc("xhttp_prom.gauge_reset")]
    public void ResetGauge(string name, params string[] labels) =>
        Apply(MetricKind.Gauge, name, labels, Operation.Reset, 0);

    /// <summary>Sets a gauge to a number.</summary>
    [Rpc("xhttp_prom.gauge_set")]
    public void SetGauge(string name, string number, params string[] labels) =>
        Apply(MetricKind.Gauge, name, labels, Operation.Set, Read(number));

    /// <summary>Adds a number to a gauge.</summary>
    [Rpc("xhttp_prom.gauge_inc")]
    public void AddToGauge(string name, string number, params string[] labels) =>
        Apply(MetricKind.Gauge, name, labels, Operation.Add, Read(number));

    /// <summary>Counts a number in a histogram.</summary>
    [Rpc("xhttp_prom.histogram_observe")]
    public void Observe(string name, string number, params string[] labels) =>
        Apply(MetricKind.Histogram, name, labels, Operation.Observe, Read(number));

    /// <summary>The metrics that the config declares, as one text in Prometheus' format.</summary>
    [Rpc("xhttp_prom.metric_list_print")]
    public async ValueTask<RpcValue> PrintAsync() =>
        await server.Network.RunBlocking(() => new Exposition(server, settings).Declared(metrics))
        ?? throw new RpcException(500, Exposition.TooLong);

    private static double Read(string number) => Amount.Of(Text.From(number));

    private void Apply(MetricKind kind, string name, string[] labels, Operation operation, double amount)
    {
        Text[] values = [.. labels.Select(label => Text.From(label))];
        if (metrics.TryApply(kind, Text.From(name), values, operation, amount) is { } fault)
        {
            throw new RpcException(500, fault);
        }
    }
}
