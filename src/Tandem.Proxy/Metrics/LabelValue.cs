namespace Tandem.Proxy.Metrics;

/// <summary>The text between the quotes of a label, in Prometheus' format.</summary>
internal static class LabelValue
{
    public static string Escape(string value) => value
        .Replace("\\", "\\\\", StringComparison.Ordinal)
        .Replace("\"", "\\\"", StringComparison.Ordinal)
        .Replace("\n", "\\n", StringComparison.Ordinal);
}
