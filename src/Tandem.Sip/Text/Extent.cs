namespace Tandem.Sip;

/// <summary>
/// A run of bytes in some text. The default value means "absent": a part that is there but empty follows its
/// delimiter, so it never starts at 0.
/// </summary>
internal readonly record struct Extent(int Start, int Length)
{
    public int End => Start + Length;

    /// <summary>True for an absent part too.</summary>
    public bool IsEmpty => Length == 0;

    /// <summary>Tells <c>;tag=</c>, which is present and empty, from no tag at all.</summary>
    public bool IsPresent => (Start | Length) != 0;

    public static Extent Between(int start, int end) => new(start, end - start);

    public static Extent All(ReadOnlySpan<byte> text) => new(0, text.Length);

    public ReadOnlySpan<byte> Of(ReadOnlySpan<byte> text) => text.Slice(Start, Length);

    public bool Contains(Extent other) => Start <= other.Start && other.End <= End;

    /// <summary>True if the two share a byte, or one is empty and lies strictly inside the other.</summary>
    public bool Overlaps(Extent other) => Start < other.End && other.Start < End;
}
