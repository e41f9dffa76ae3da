namespace Tandem.Patterns;

internal enum MatchOutcome
{
    NoMatch,
    Matched,

    /// <summary>A pattern with back-references used up <see cref="PatternLimits.BackReferenceSteps"/>.</summary>
    GaveUp,
}
