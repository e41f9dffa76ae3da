namespace Tandem.Patterns;

/// <summary>The bounds on what one pattern may cost.</summary>
internal static class PatternLimits
{
    /// <summary>Bytes in a pattern's text.</summary>
    public const int Length = 32_768;

    /// <summary>Groups and repeats inside one another.</summary>
    public const int Nesting = 100;

    /// <summary>The largest number in an interval: POSIX's RE_DUP_MAX.</summary>
    public const int RepeatCount = 32_767;

    /// <summary>Instructions once intervals are written out: about one for each character or operator.</summary>
    public const int Instructions = 65_536;

    /// <summary>Instructions that a pattern keeps in memory between searches, beyond 4 for each of its bytes.</summary>
    public const int KeptInstructions = 2048;

    /// <summary>Instructions times groups, which bounds the memory that a match needs.</summary>
    public const int InstructionsTimesGroups = 1 << 20;

    /// <summary>
    /// Instructions times bytes of text, up to which a global substitution has the memory to stay linear when its
    /// searches read far past their matches. Beyond it, such a substitution gives up.
    /// </summary>
    public const int InstructionsTimesBytes = 1 << 26;

    /// <summary>
    /// Steps that a search or a whole substitution with back-references may take, beyond a few for each byte.
    /// </summary>
    public const int BackReferenceSteps = 1_000_000;

    /// <summary>What the least counts of its intervals add to a Perl pattern, written out, in characters.</summary>
    public const int PerlRepeats = 1 << 22;

    /// <summary>The time that one search for a <see cref="PerlPattern"/> may take.</summary>
    public static readonly TimeSpan PerlSearch = TimeSpan.FromMilliseconds(100);
}
