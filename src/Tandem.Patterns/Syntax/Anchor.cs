namespace Tandem.Patterns.Syntax;

/// <summary>A condition on a position, which matches no bytes.</summary>
internal enum Anchor
{
    /// <summary><c>\`</c></summary>
    TextStart,

    /// <summary><c>^</c> without <see cref="PatternOptions.Newline"/>.</summary>
    FirstLineStart,

    /// <summary><c>^</c> with <see cref="PatternOptions.Newline"/>.</summary>
    LineStart,

    /// <summary><c>\'</c>, and <c>$</c> without <see cref="PatternOptions.Newline"/>.</summary>
    TextEnd,
    LineEnd,
    WordStart,
    WordEnd,
    WordBoundary,
    NotWordBoundary,
}
