using System.Globalization;
using System.Text;
using Tandem.Proxy.Metrics;

namespace Tandem.WebConsole.Metrics;

/// <summary>Prometheus' text format, version 0.0.4.</summary>
internal static class PrometheusText
{
    public const string ContentType = "text/plain; version=0.0.4; charset=utf-8";

    public static string Write(IEnumerable<Metric> metrics)
    {
        var text = new StringBuilder();
        foreach (Metric metric in metrics)
        {
            string kind = metric.Kind.ToString().ToLowerInvariant();
            text.Append("# HELP ").Append(metric.Name).Append(' ').Append(metric.Help).Append('\n');
            text.Append("# TYPE ").Append(metric.Name).Append(' ').Append(kind).Append('\n');
            foreach (Sample sample in metric.Read())
            {
                text.Append(metric.Name).Append(sample.Suffix);
                WriteLabels(text, sample.Labels);
                text.Append(' ').Append(Spell(sample.Value)).Append('\n');
            }
        }

        return text.ToString();
    }

    /// <summary>The series of a histogram, in seconds.</summary>
    public static List<Sample> SamplesOf(Histogram histogram)
    {
        List<Sample> samples = [];
        long count = 0;
        for (int bucket = 0; bucket < histogram.Counts.Length; bucket++)
        {
            count += histogram.Counts[bucket];
            string bound = bucket < histogram.Bounds.Length ? Spell(histogram.Bounds[bucket] / 1e6) : "+Inf";
            samples.Add(new Sample(count, ("le", bound)) { Suffix = "_bucket" });
        }

        samples.Add(new Sample(histogram.Sum / 1e6) { Suffix = "_sum" });
        samples.Add(new Sample(count) { Suffix = "_count" });
        return samples;
    }

    private static string Spell(double value) => value.ToString("0.#########", CultureInfo.InvariantCulture);

    private static void WriteLabels(StringBuilder text, (string Name, string Value)[] labels)
    {
        foreach ((int index, (string name, string value)) in labels.Index())
        {
            text.Append(index == 0 ? '{' : ',').Append(name).Append("=\"").Append(LabelValue.Escape(value)).Append('"');
        }

        text.Append(labels is [] ? "" : "}");
    }
}
