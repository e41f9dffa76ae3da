namespace Tandem.Patterns;

internal enum MatchOutcome
{
    NoMatch,
    Matched,

    /// <summary>The search would have cost more than <see cref="PatternLimits"/> allows.</summary>
    GaveUp,
}
