using System.Runtime.InteropServices;

namespace Tandem.Sip;

/// <summary>An edit as it is stored, in a list and in frozen form alike.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 1)]
internal struct EditEntry
{
    public Extent Range;

    /// <summary>In the list's own text buffer.</summary>
    public Extent Text;
    public int Tag;

    /// <summary>Higher for a later edit. An amended edit keeps its order.</summary>
    public int Order;

    /// <summary>0 while the edit holds; else the number of entries just after it was taken back.</summary>
    public ushort RetractedAt;
    public EditKind Kind;
    public Placement Placement;

    /// <summary>One more than the index of its late source; 0 for plain text.</summary>
    public byte Source;

    public readonly bool IsLive => RetractedAt == 0;

    /// <summary>True if it changes a byte of the range, or inserts in it or at one of its ends.</summary>
    public readonly bool Touches(Extent range) =>
        Kind == EditKind.Insert ? range.Contains(Range) : range.Overlaps(Range);

    public readonly ILateText? SourceIn(ReadOnlySpan<ILateText?> sources) => Source == 0 ? null : sources[Source - 1];
}
