namespace Tandem.Patterns;

/// <summary>The place of a match, or of one of its groups, in the whole input.</summary>
internal readonly record struct Capture(int Start, int Length)
{
    /// <summary>A group that took no part in the match.</summary>
    public static Capture Unmatched => new(-1, 0);

    public bool IsMatched => Start >= 0;

    public int End => Start + Length;

    /// <summary>The captured bytes; none for an unmatched group.</summary>
    public ReadOnlySpan<byte> Slice(ReadOnlySpan<byte> input) => IsMatched ? input.Slice(Start, Length) : default;
}
