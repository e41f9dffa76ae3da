namespace Tandem.Sip;

/// <summary>A <c>name</c> or <c>name=value</c>. The default value is a parameter that is not there.</summary>
/// <param name="RawValue">With its quotes, if it has any. Absent if there is no equals sign.</param>
/// <param name="IsQuoted">Whether the raw value is one quoted string.</param>
internal readonly record struct Parameter(Extent Name, Extent RawValue, bool IsQuoted = false)
{
    public bool IsPresent => Name.IsPresent || HasValue;

    /// <summary>True for <c>name=</c> too.</summary>
    public bool HasValue => RawValue.IsPresent;

    /// <summary>Without its quotes. Absent if there is no equals sign.</summary>
    public Extent Value => IsQuoted ? new Extent(RawValue.Start + 1, RawValue.Length - 2) : RawValue;

    /// <summary>Like <see cref="Value"/>, but present and empty for a parameter that is only a name.</summary>
    public Extent ValueOrEmpty => HasValue ? Value : new Extent(Name.End, 0);

    /// <summary>From the name to the end of the value, without the separator.</summary>
    public Extent Whole => HasValue ? Extent.Between(Name.Start, RawValue.End) : Name;
}
