using System.Text.RegularExpressions;
using Tandem.Proxy.Metrics;

namespace Tandem.Modules.XhttpProm;

/// <summary>What an answer holds beside the declared metrics, and how it is spelt.</summary>
[Module("xhttp_prom")]
internal sealed partial class ExpositionSettings
{
    /// <summary>The statistics to show: <c>all</c>, a <c>group:</c>, or the name of one.</summary>
    [Parameter("xhttp_prom_stats")]
    public string Statistics { get; set; } = "";

    /// <summary>Whether the heap is shown, under the names of Kamailio's private memory.</summary>
    [Parameter("xhttp_prom_pkg_stats")]
    public bool ShowsMemory { get; set; }

    /// <summary>Whether the seconds since the start are shown.</summary>
    [Parameter("xhttp_prom_uptime_stat")]
    public bool ShowsUptime { get; set; }

    /// <summary>What the name of each metric starts with.</summary>
    [Parameter("xhttp_prom_beginning")]
    public string Prefix { get; set; } = "kamailio_";

    /// <summary>The sum of 1 for a TYPE line and 2 for a HELP line before each declared metric.</summary>
    [Parameter("xhttp_prom_metadata_flags")]
    public int Metadata { get; set; }

    /// <summary>Labels for every series, such as <c>site=a,role=edge</c>.</summary>
    [Parameter("xhttp_prom_tags")]
    public string Tags { get; set; } = "";

    public bool ShowsTypes => (Metadata & 1) != 0;

    public bool ShowsHelp => (Metadata & 2) != 0;

    /// <summary>The manual writes values without the quotes that Prometheus needs, so those get them here.</summary>
    public string QuotedTags => field ??= Tag().Replace(Tags.Trim(), tag => tag.Groups["bare"] is { Success: true } bare
        ? $"=\"{LabelValue.Escape(bare.Value.Trim())}\""
        : tag.Value);

    [GeneratedRegex("""=\s*(?:"(?:\\.|[^"\\])*"|(?<bare>[^,]*))""")]
    private static partial Regex Tag();
}
