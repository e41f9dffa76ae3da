using Tandem.Data;
using Tandem.Patterns;

namespace Tandem.Modules.Permissions;

/// <summary>Makes rules of the trusted table's rows, for one load or one query.</summary>
/// <param name="skip">Is told of a row whose pattern is wrong, which Kamailio loads and never matches.</param>
internal sealed class TrustedRows(Action<Row, string> skip)
{
    public const int Version = 6;

    private const int Source = 0;
    private const int Protocol = 1;
    private const int From = 2;
    private const int RequestUri = 3;
    private const int Tag = 4;
    private const int Priority = 5;

    // Many rows have the same pattern, which is then compiled once.
    private readonly Dictionary<Text, TrustedPattern> _patterns = [];

    public static string[] Columns(PermissionsSettings settings) =>
    [
        settings.SourceColumn, settings.TransportColumn, settings.FromColumn, settings.RequestUriColumn,
        settings.TagColumn, settings.PriorityColumn,
    ];

    /// <summary>Null for a row that matches nothing.</summary>
    /// <exception cref="RowException">The row is bad.</exception>
    public TrustedRule? Read(Row row)
    {
        if (row.IsNull(Source))
        {
            throw new RowException($"{row.NameOf(Source)} has no value");
        }

        if (AsciiText.EqualsIgnoreCase(row.Bytes(Protocol), "none"u8))
        {
            return null;
        }

        Transport transport = TrustedRule.ParseTransport(row.Bytes(Protocol));
        if (transport == Transport.Other)
        {
            throw new RowException($"{row.NameOf(Protocol)} must be any, none, udp, tcp, tls, sctp, ws or wss");
        }

        if (!TryCompile(row, From, out TrustedPattern? from) || !TryCompile(row, RequestUri, out TrustedPattern? uri))
        {
            return null;
        }

        Value tag = row.IsNull(Tag) ? Value.Null : row.Keep(Tag);
        return new TrustedRule(row.Keep(Source), transport, from, uri, tag, row.Integer(Priority) ?? 0);
    }

    private bool TryCompile(Row row, int column, out TrustedPattern? pattern)
    {
        pattern = null;
        Text written = row.Keep(column);
        if (row.IsNull(column) || _patterns.TryGetValue(written, out pattern))
        {
            return true;
        }

        if (!Pattern.TryCompile(written.Span, PatternOptions.Basic, out Pattern? compiled, out string? error))
        {
            skip(row, $"{row.NameOf(column)} is wrong {error}");
            return false;
        }

        pattern = _patterns[written] = new TrustedPattern(written, compiled);
        return true;
    }
}
