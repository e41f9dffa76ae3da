using System.Globalization;
using System.Text;
using Tandem.Modules.Core;
using Tandem.Proxy.Metrics;

namespace Tandem.Modules.XhttpProm;

/// <summary>Writes one answer, with Kamailio's names and numbers, since dashboards select by them.</summary>
internal sealed class Exposition(Server server, ExpositionSettings settings)
{
    public const string TooLong = "the metrics take more than 3 MB; give them fewer label values";

    // A connection queues 4 MB.
    private const int MaxBytes = 3 * 1024 * 1024;

    private readonly StringBuilder _text = new();
    private readonly long _now = server.Network.UtcNow.ToUnixTimeMilliseconds();

    /// <summary>Null if it would be too long.</summary>
    public string? Declared(ScriptMetrics metrics)
    {
        WriteDeclared(metrics);
        return Finish();
    }

    /// <summary>The same, and what the parameters add.</summary>
    public string? Whole(ScriptMetrics metrics)
    {
        WriteDeclared(metrics);
        if (settings.ShowsMemory)
        {
            WriteMemory();
        }

        if (settings.ShowsUptime)
        {
            Write("uptime", [], $"{(long)(server.Network.UtcNow - server.StartedAt).TotalSeconds}");
        }

        if (settings.Statistics != "")
        {
            WriteStatistics(settings.Statistics);
        }

        return Finish();
    }

    private static string Real(double number) => double.IsInfinity(number)
        ? number > 0 ? "+Inf" : "-Inf"
        : number.ToString("F6", CultureInfo.InvariantCulture);

    private static string Label(string name, string value) => $"{name}=\"{LabelValue.Escape(value)}\"";

    private static string AsName(string text) =>
        string.Concat(text.Select(letter => char.IsAsciiLetterOrDigit(letter) ? letter : '_'));

    private string? Finish() =>
        _text.ToString() is var text && Encoding.UTF8.GetByteCount(text) <= MaxBytes ? text : null;

    private void WriteDeclared(ScriptMetrics metrics)
    {
        _text.Append("# User defined metrics\n");
        foreach ((Definition definition, Series[] all) in metrics.All)
        {
            string name = settings.Prefix + definition.Name;
            _text.Append(settings.ShowsHelp && definition.Help is { } help ? $"# HELP {name} {help}\n" : "");
            _text.Append(settings.ShowsTypes ? $"# TYPE {name} {definition.KindName}\n" : "");
            foreach (Series series in all.TakeWhile(_ => _text.Length <= MaxBytes))
            {
                WriteSeries(definition, series);
            }
        }
    }

    private void WriteSeries(Definition definition, Series series)
    {
        string[] labels = [.. definition.Labels.Zip(series.Labels.ToArray(), (name, value) => Label(name, $"{value}"))];
        if (definition.Kind != MetricKind.Histogram)
        {
            Write(definition.Name, labels, definition.Kind == MetricKind.Counter ? $"{series.Count}" : Real(series.Sum));
            return;
        }

        long below = 0;
        foreach ((double bound, long count) in definition.Buckets.Zip(series.Buckets))
        {
            below += count;
            Write($"{definition.Name}_bucket", [.. labels, Label("le", Real(bound))], $"{below}");
        }

        Write($"{definition.Name}_bucket", [.. labels, Label("le", "+Inf")], $"{series.Count}");
        Write($"{definition.Name}_sum", labels, Real(series.Sum));
        Write($"{definition.Name}_count", labels, $"{series.Count}");
    }

    private void WriteMemory()
    {
        var heap = Heap.Measure();
        string[] labels =
            [Label("pid", $"{Environment.ProcessId}"), Label("rank", "0"), Label("desc", "main process - attendant")];
        Write("pkgmem_used", labels, $"{heap.Used}");
        Write("pkgmem_available", labels, $"{heap.Free}");
        Write("pkgmem_real_used", labels, $"{heap.Committed}");
        Write("pkgmem_total_size", labels, $"{heap.Total}");
    }

    private void WriteStatistics(string wanted)
    {
        Statistics statistics = server.Statistics;
        (string heading, IEnumerable<Counter> counters) = wanted switch
        {
            "all" => ("whole internal statistics", statistics.All),
            [.. var group, ':'] => ($"statistics for group: {wanted}", statistics.All.Where(each => each.Group == group)),
            _ => ($"statistics for: {wanted}", statistics.All.Where(each => each.Name == wanted).Take(1)),
        };
        _text.Append("\n# Kamailio ").Append(heading).Append('\n');
        foreach (Counter counter in counters
            .OrderBy(each => each.Group, StringComparer.Ordinal).ThenBy(each => each.Name, StringComparer.Ordinal))
        {
            Write(AsName($"{counter.Group}_{counter.Name}"), [], $"{counter.Value}");
        }
    }

    private void Write(string name, string[] labels, string value)
    {
        string list = string.Join(", ", settings.QuotedTags is "" ? labels : [.. labels, settings.QuotedTags]);
        _text.Append(settings.Prefix).Append(name).Append(list is "" ? "" : $"{{{list}}}");
        _text.Append(' ').Append(value).Append(' ').Append(_now).Append('\n');
    }
}
