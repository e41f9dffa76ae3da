using Tandem.Proxy.Gateways;

namespace Tandem.Proxy.Metrics;

/// <summary>
/// What the modules of one program show to the console. They add to it when they start, and any thread reads it.
/// </summary>
internal sealed class MetricRegistry
{
    /// <summary>The metric whose sum the console shows as the number of registrations.</summary>
    public const string Registrations = "tandem_registrations";

    private readonly List<Metric> _metrics = [];
    private readonly List<Func<IEnumerable<GatewayStatus>>> _gateways = [];

    public IReadOnlyList<Metric> Metrics => _metrics;

    /// <summary>As they are now.</summary>
    public IEnumerable<GatewayStatus> Gateways => _gateways.SelectMany(list => list());

    public void Add(Metric metric) => _metrics.Add(metric);

    public void AddGateways(Func<IEnumerable<GatewayStatus>> list) => _gateways.Add(list);
}
