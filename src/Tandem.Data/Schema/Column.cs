using System.Text.RegularExpressions;

namespace Tandem.Data.Schema;

internal enum ColumnKind
{
    Text,
    Integer,
    Decimal,
    Time,
    Boolean,

    /// <summary>Only the database can judge its values.</summary>
    Other,
}

/// <summary>A column of a table that exists, as the database describes it.</summary>
/// <param name="Fallback">The SQL for a value that is not given; null if one must be.</param>
internal sealed partial record Column(string Name, ColumnKind Kind, Statement? Fallback)
{
    /// <summary>In characters.</summary>
    public int MaxLength { get; init; } = int.MaxValue;

    public long Min { get; init; } = long.MinValue;

    public long Max { get; init; } = long.MaxValue;

    /// <summary>Set where the database is known to have no other default.</summary>
    public bool DefaultsToNull { get; init; }

    /// <summary>It has no default, and an import writes empty text where no value is given.</summary>
    public bool GetsEmptyText { get; init; }

    /// <summary>MySQL's BOOLEAN, which is a small integer.</summary>
    public bool IsFlag { get; init; }

    /// <summary>Reads a declared type, such as <c>varchar(50)</c> or <c>smallint(5) unsigned</c>.</summary>
    /// <param name="hasWidths">Whether the engine's integers are as narrow as their types say.</param>
    public static Column Of(string name, string type, Statement? fallback, bool hasWidths = true)
    {
        type = type.ToLowerInvariant();
        Match match = TypeName().Match(type);
        string word = type.EndsWith(']') ? "array" : match.Groups["word"].Value;
        var column = new Column(name, KindOf(word), fallback) { IsFlag = type is "tinyint(1)" };
        if (column.Kind == ColumnKind.Text && int.TryParse(match.Groups["length"].ValueSpan, out int length))
        {
            return column with { MaxLength = length };
        }

        if (column.Kind != ColumnKind.Integer || !hasWidths)
        {
            return column;
        }

        int bits = word switch { "tinyint" => 8, "smallint" => 16, "mediumint" => 24, "bigint" => 64, _ => 32 };
        return type.Contains("unsigned", StringComparison.Ordinal)
            ? column with { Min = 0, Max = bits == 64 ? long.MaxValue : (1L << bits) - 1 }
            : column with { Min = long.MinValue >> (64 - bits), Max = long.MaxValue >> (64 - bits) };
    }

    private static ColumnKind KindOf(string word) => word switch
    {
        "tinyint" or "smallint" or "mediumint" or "int" or "integer" or "bigint" or "unsigned" => ColumnKind.Integer,
        "decimal" or "numeric" or "real" or "float" or "double" => ColumnKind.Decimal,
        "date" or "datetime" or "timestamp" => ColumnKind.Time,
        "bool" or "boolean" => ColumnKind.Boolean,
        "" or "clob" or "character" or "varying" => ColumnKind.Text,
        _ when word.EndsWith("char", StringComparison.Ordinal) || word.EndsWith("text", StringComparison.Ordinal) =>
            ColumnKind.Text,
        _ => ColumnKind.Other,
    };

    [GeneratedRegex(@"^\s*(?<word>[a-z]*)[^(]*(?:\(\s*(?<length>\d+))?")]
    private static partial Regex TypeName();
}
