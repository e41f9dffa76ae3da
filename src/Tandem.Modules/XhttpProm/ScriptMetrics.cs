using System.Text.Unicode;
using Tandem.Proxy.Metrics;

namespace Tandem.Modules.XhttpProm;

/// <summary>The metrics that the config declares. A reload keeps the values of those whose shape stays.</summary>
[Module("xhttp_prom")]
internal sealed class ScriptMetrics(Server server) : Module
{
    public const int MaxLabelBytes = 256;

    private readonly OrderedDictionary<Text, (Definition Definition, SeriesTable Table)> _metrics = [];
    private readonly List<string> _warnings = [];

    /// <summary>The minutes after which a series that is not changed is forgotten; 0 for never.</summary>
    [Parameter("xhttp_prom_timeout", Min = 0, Max = int.MaxValue)]
    public int TimeoutMinutes { get; set; } = 60;

    /// <summary>In the order of their declarations.</summary>
    public IEnumerable<(Definition Definition, Series[] Series)> All =>
        _metrics.Values.Select(metric => (metric.Definition, metric.Table.List(Age)));

    private SeriesTable.Age Age => new(server.Network.Microseconds, TimeoutMinutes * TimeSpan.MicrosecondsPerMinute);

    /// <summary>Declares a counter: <c>name=calls; label=a:b:c; help='…'</c>. Only the name is needed.</summary>
    [Parameter("prom_counter")]
    public void AddCounter(string text) => Add(Definition.Parse(MetricKind.Counter, text));

    /// <summary>Declares a gauge, as <c>prom_counter</c> does a counter.</summary>
    [Parameter("prom_gauge")]
    public void AddGauge(string text) => Add(Definition.Parse(MetricKind.Gauge, text));

    /// <summary>Declares a histogram, which may also have its upper bounds: <c>; buckets=0.1:1:10</c>.</summary>
    [Parameter("prom_histogram")]
    public void AddHistogram(string text) => Add(Definition.Parse(MetricKind.Histogram, text));

    public override void Start()
    {
        _warnings.ForEach(warning => server.Log.Write(LogLevel.Warning, "xhttp_prom", warning));
        if (server.Program?.Scope.Modules.Find<ScriptMetrics>() is not { } running)
        {
            return;
        }

        foreach ((Text name, (Definition definition, SeriesTable table)) in running._metrics)
        {
            if (_metrics.TryGetValue(name, out var own) && own.Definition.HasShapeOf(definition))
            {
                _metrics[name] = (own.Definition, table);
            }
        }
    }

    /// <summary>Changes a series, which it makes if need be. Gives the reason for a failure.</summary>
    public string? TryApply(MetricKind kind, Text name, ReadOnlySpan<Text> labels, Operation operation, double amount)
    {
        if (!_metrics.TryGetValue(name, out var metric))
        {
            return $"no metric `{name}` is declared";
        }

        Definition definition = metric.Definition;
        if (definition.Kind != kind)
        {
            return $"`{name}` is a {definition.KindName}";
        }

        if (labels.Length != definition.Labels.Length)
        {
            return $"`{name}` has {definition.Labels.Length} labels, and not {labels.Length}";
        }

        if (labels.Length > Definition.MaxLabels)
        {
            return $"`{name}` has more than {Definition.MaxLabels} labels";
        }

        foreach (Text label in labels)
        {
            if (label.Length is 0 or > MaxLabelBytes || !Utf8.IsValid(label.Span))
            {
                return $"a label of `{name}` must be 1 to {MaxLabelBytes} bytes of UTF-8";
            }
        }

        return metric.Table.TryApply(LabelValues.Of(labels), operation, amount, Age)
            ? null
            : $"`{name}` has {SeriesTable.MaxSeries} series already";
    }

    // Kamailio starts with either mistake.
    private void Add(Definition definition)
    {
        if (!_metrics.TryAdd(Text.From(definition.Name), (definition, new SeriesTable(definition.Buckets))))
        {
            _warnings.Add($"`{definition.Name}` is declared twice, and only the first counts");
        }
        else if (definition.Labels.Length > Definition.MaxLabels)
        {
            _warnings.Add($"`{definition.Name}` cannot be used: it has more than {Definition.MaxLabels} labels");
        }
    }
}
