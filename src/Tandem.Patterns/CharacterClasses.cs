namespace Tandem.Patterns;

/// <summary>Case and named classes as the C locale has them: a byte above 127 belongs to none.</summary>
internal static class CharacterClasses
{
    public static readonly ByteSet Word = ByteSet.Where(b => b == '_' || char.IsAsciiLetterOrDigit((char)b));
    public static readonly ByteSet Space = ByteSet.Where(b => (char)b is ' ' or (>= '\t' and <= '\r'));

    private static readonly (byte[] Name, ByteSet Members)[] Named =
    [
        ([.. "digit"u8], ByteSet.Where(b => char.IsAsciiDigit((char)b))),
        ([.. "alpha"u8], ByteSet.Where(IsLetter)),
        ([.. "alnum"u8], ByteSet.Where(b => char.IsAsciiLetterOrDigit((char)b))),
        ([.. "space"u8], Space),
        ([.. "upper"u8], ByteSet.Where(b => char.IsAsciiLetterUpper((char)b))),
        ([.. "lower"u8], ByteSet.Where(b => char.IsAsciiLetterLower((char)b))),
        ([.. "xdigit"u8], ByteSet.Where(b => char.IsAsciiHexDigit((char)b))),
        ([.. "blank"u8], ByteSet.Where(b => (char)b is ' ' or '\t')),
        ([.. "cntrl"u8], ByteSet.Where(b => b is < 32 or 127)),
        ([.. "print"u8], ByteSet.Where(b => b is >= 32 and < 127)),
        ([.. "graph"u8], ByteSet.Where(b => b is > 32 and < 127)),
        ([.. "punct"u8], ByteSet.Where(b => b is > 32 and < 127 && !char.IsAsciiLetterOrDigit((char)b))),
    ];

    public static bool TryGet(ReadOnlySpan<byte> name, out ByteSet members)
    {
        foreach ((byte[] known, ByteSet set) in Named)
        {
            if (name.SequenceEqual(known))
            {
                members = set;
                return true;
            }
        }

        members = default;
        return false;
    }

    public static bool IsLetter(byte value) => char.IsAsciiLetter((char)value);

    public static byte ToLower(byte value) => IsLetter(value) ? (byte)(value | 0x20) : value;

    public static byte ToUpper(byte value) => IsLetter(value) ? (byte)(value & ~0x20) : value;

    /// <summary>Unlike <see cref="System.Text.Ascii"/>'s, this finds a byte above 127 equal to itself.</summary>
    public static bool EqualsIgnoreCase(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        if (left.Length != right.Length)
        {
            return false;
        }

        for (int i = 0; i < left.Length; i++)
        {
            if (left[i] != right[i] && ToLower(left[i]) != ToLower(right[i]))
            {
                return false;
            }
        }

        return true;
    }
}
