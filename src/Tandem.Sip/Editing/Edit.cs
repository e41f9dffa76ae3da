namespace Tandem.Sip;

/// <summary>Where an insert goes among the others at its offset.</summary>
internal enum Placement : byte
{
    /// <summary>In the order of the calls, as all of Kamailio's header functions do.</summary>
    AfterEarlier,

    /// <summary>In front of all that were inserted there so far.</summary>
    BeforeEarlier,

    /// <summary>In front of the inserts of every other placement, and in the order of the calls.</summary>
    First,

    /// <summary>Behind the inserts of every other placement, and in the order of the calls.</summary>
    Last,
}

internal enum EditKind : byte
{
    Insert,
    Replace,
    Remove,
}

/// <summary>A view of one edit, valid until its list is rolled back, cleared or thawed.</summary>
internal readonly ref struct Edit
{
    /// <summary>Identifies the edit to <see cref="EditList.Amend"/> and <see cref="EditList.RetractAt"/>.</summary>
    public int Index { get; init; }

    public EditKind Kind { get; init; }

    /// <summary>Empty for an insert.</summary>
    public Extent Range { get; init; }

    public int Tag { get; init; }

    /// <summary>Higher for a later edit. An amended edit keeps its order.</summary>
    public int Order { get; init; }

    /// <summary>The new text, or the data for <see cref="Source"/>.</summary>
    public ReadOnlySpan<byte> Text { get; init; }

    public ILateText? Source { get; init; }
}

/// <summary>A state of an <see cref="EditList"/> to go back to.</summary>
internal readonly record struct EditMark(int Count, int TextLength, int SourceCount, bool IsOverflowed);
