namespace Tandem.Sip;

/// <summary>One sort of list in a header, with the tags by which <see cref="ListEdits"/> finds its edits.</summary>
internal sealed class ListSyntax
{
    private const int TagsOfLevel = 4;

    private readonly int _level;

    private ListSyntax(char separator, int level)
    {
        Separator = (byte)separator;
        _level = level;
    }

    /// <summary>The values of a header (RFC 3261 7.3.1).</summary>
    public static ListSyntax Values { get; } = new(',', level: 0);

    /// <summary>One value, whose first item is what the parameters belong to.</summary>
    public static ListSyntax Parameters { get; } = new(';', level: 1);

    /// <summary>What follows the scheme in Authorization and its kin (RFC 3261 22.4).</summary>
    public static ListSyntax AuthParameters { get; } = new(',', level: 1);

    public byte Separator { get; }

    /// <summary>Where a value's parameters end, the value ends too, and the parameters must stay in front.</summary>
    public Placement AddedPlacement => _level == 0 ? Placement.Last : Placement.AfterEarlier;

    public int AddedTag => (-_level * TagsOfLevel) - 1;

    public int RemovedTag => AddedTag - 1;

    public int AssignedTag => AddedTag - 2;

    /// <summary>Marks the punctuation that follows from the other three, and is made anew when they change.</summary>
    public int JointTag => AddedTag - 3;

    /// <summary>Whether an edit with this tag is of a list that lies inside one of this list's items.</summary>
    public bool IsNested(int tag) => tag < JointTag;
}
