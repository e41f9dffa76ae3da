using System.Globalization;
using System.Text.RegularExpressions;
using Tandem.Proxy.Metrics;

namespace Tandem.Modules.XhttpProm;

/// <summary>A metric as a parameter declares it: <c>name=calls; label=method:peer; help='All calls'</c>.</summary>
/// <param name="Buckets">The upper bounds of a histogram, without the last, which is infinite.</param>
internal sealed partial record Definition(MetricKind Kind, string Name, string[] Labels, double[] Buckets, string? Help)
{
    public const int MaxLabels = 3;
    public const int MaxBuckets = 256;

    private static readonly double[] UsualBuckets = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

    public string KindName => Kind.ToString().ToLowerInvariant();

    /// <exception cref="ConfigException">It is malformed.</exception>
    public static Definition Parse(MetricKind kind, string text)
    {
        bool isHistogram = kind == MetricKind.Histogram;
        Dictionary<string, string> given = ReadAttributes(text);
        string[] known = isHistogram ? ["name", "label", "help", "buckets"] : ["name", "label", "help"];
        if (given.Keys.Except(known).FirstOrDefault() is { } unknown)
        {
            throw new ConfigException($"`{unknown}` is not one of the attributes {string.Join(", ", known)}");
        }

        if (given.GetValueOrDefault("name") is not { Length: > 0 } name)
        {
            throw new ConfigException($"`{text}` has no name", "write `name=calls; label=method:peer`");
        }

        string[] labels = Split(given.GetValueOrDefault("label", ""));
        double[] buckets = given.TryGetValue("buckets", out string? list) ? ReadBuckets(list) : UsualBuckets;
        return new Definition(kind, name, labels, isHistogram ? buckets : [], given.GetValueOrDefault("help"));
    }

    /// <summary>Whether values that were collected under the other are good under this.</summary>
    public bool HasShapeOf(Definition other) =>
        Kind == other.Kind && Labels.SequenceEqual(other.Labels) && Buckets.SequenceEqual(other.Buckets);

    private static Dictionary<string, string> ReadAttributes(string text)
    {
        Dictionary<string, string> attributes = [];
        int end = 0;
        foreach (Match match in Attribute().Matches(text))
        {
            end = match.Index + match.Length;
            string name = match.Groups["name"].Value.ToLowerInvariant();
            if (!attributes.TryAdd(name, match.Groups["value"].Value.Trim()))
            {
                throw new ConfigException($"`{name}` is given twice in `{text}`");
            }
        }

        return text.AsSpan(end).Trim("; \t").IsEmpty
            ? attributes
            : throw new ConfigException($"`{text[end..].Trim()}` is not of the form attribute=value");
    }

    private static string[] Split(string list) =>
        list.Split(':', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    private static double[] ReadBuckets(string list)
    {
        double[] bounds = [.. Split(list).Select(ReadBound)];
        bool rises = bounds.Zip(bounds.Skip(1)).All(pair => pair.First < pair.Second);
        return rises && bounds.Length is > 0 and <= MaxBuckets
            ? bounds
            : throw new ConfigException($"the buckets `{list}` must be 1 to {MaxBuckets} numbers that rise");
    }

    private static double ReadBound(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double bound)
        && double.IsFinite(bound)
            ? bound
            : throw new ConfigException($"the bucket `{text}` is not a number");

    [GeneratedRegex("""\G[\s;]*(?<name>\w+)\s*=\s*(?:'(?<value>[^']*)'|"(?<value>[^"]*)"|(?<value>[^;]*))\s*(?:;|\z)""")]
    private static partial Regex Attribute();
}
