namespace Tandem.Patterns;

/// <summary>The flags of regcomp(3), except that the extended syntax is the default.</summary>
[Flags]
internal enum PatternOptions
{
    None = 0,

    /// <summary>POSIX basic syntax, where groups are <c>\( \)</c> and intervals <c>\{ \}</c>.</summary>
    Basic = 1,

    /// <summary>ASCII letters match in either case.</summary>
    IgnoreCase = 2,

    /// <summary><c>.</c> and <c>[^…]</c> match no LF; <c>^</c> also holds after one and <c>$</c> before.</summary>
    Newline = 4,
}
