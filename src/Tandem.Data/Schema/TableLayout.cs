namespace Tandem.Data.Schema;

/// <summary>A table as <c>tandem db init</c> creates it, in terms that no engine has.</summary>
/// <param name="Version">What the <c>version</c> table says of it.</param>
internal sealed record TableLayout(string Name, int Version, ColumnLayout[] Columns)
{
    public IndexLayout[] Indexes { get; init; } = [];
}

/// <param name="Length">The most characters of a <see cref="ColumnType.Varchar"/>.</param>
internal sealed record ColumnLayout(string Name, ColumnType Type, int Length = 0)
{
    /// <summary>The default of each <c>last_modified</c>.</summary>
    public const string NeverModified = "'2000-01-01 00:00:01'";

    public bool IsNullable { get; init; }

    /// <summary>Empty text is a usual value, though Kamailio gives the column no default.</summary>
    public bool MayBeEmpty { get; init; }

    /// <summary>A SQL literal that reads the same on every engine.</summary>
    public string? Default { get; init; }
}

internal sealed record IndexLayout(string Name, string[] Columns, bool IsUnique = false);

internal enum ColumnType
{
    /// <summary>The primary key, which the database counts up.</summary>
    Id,
    Integer,
    Unsigned,
    UnsignedShort,
    UnsignedByte,
    Port,

    /// <summary>A number with two decimals.</summary>
    Real,
    Varchar,
    LongText,
    Time,
}
