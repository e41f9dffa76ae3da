using Tandem.Data;

namespace Tandem.Modules.Permissions;

/// <summary>An immutable snapshot of the trusted table.</summary>
internal sealed class TrustedTable
{
    public const int MaxRows = 1_000_000;

    private readonly Dictionary<Text, TrustedRule[]> _bySource;

    private TrustedTable(List<TrustedRule> rules) => _bySource = rules
        .GroupBy(rule => rule.Source)
        .ToDictionary(source => source.Key, source => source.OrderByDescending(rule => rule.Priority).ToArray());

    public IEnumerable<TrustedRule> Rules => _bySource.Values.SelectMany(rules => rules);

    /// <exception cref="DatabaseException">The table cannot be read, or has a bad row.</exception>
    /// <exception cref="ConfigException">The report refuses a row.</exception>
    public static TrustedTable Read(Database database, PermissionsSettings settings, LoadReport report)
    {
        string PlaceOf(Row row) => $"table {settings.TrustedTable}: {TableReader.Describe(row)}";

        using TableReader reader = database.OpenReader();
        reader.CheckVersion(settings.TrustedTable, TrustedRows.Version);
        var rows = new TrustedRows((row, fault) => report.Skip($"{PlaceOf(row)}: {fault}"));
        List<TrustedRule> rules = [];
        reader.Read(settings.TrustedTable, TrustedRows.Columns(settings), row =>
        {
            if (rows.Read(row) is not { } rule)
            {
                return;
            }

            if (!IsSpeltAsASource(rule.Source))
            {
                report.Warn($"{PlaceOf(row)} can never match a source: it is compared as text with what `$si` gives");
            }

            if (rules.Count == MaxRows)
            {
                throw new RowException($"there can be no more than {MaxRows} rows");
            }

            rules.Add(rule);
        });
        return new TrustedTable(rules);
    }

    /// <summary>From the highest priority down, and the first row first among equals.</summary>
    public ReadOnlySpan<TrustedRule> RulesOf(Text source) => _bySource.GetValueOrDefault(source);

    private static bool IsSpeltAsASource(Text source)
    {
        Span<byte> spelt = stackalloc byte[IpAddress.MaxTextLength];
        return IpAddress.TryParse(source.Span, out IpAddress address)
            && source.Span.SequenceEqual(spelt[..address.Format(spelt)]);
    }
}
