using Tandem.Patterns;

namespace Tandem.Modules.Permissions;

/// <summary>One line of an allow or deny file.</summary>
internal sealed record Rule(RuleSide From, RuleSide To)
{
    public int Line { get; init; }

    /// <param name="ifUnsure">The answer if it hangs on a search that gave up.</param>
    public bool Matches(ReadOnlySpan<byte> from, ReadOnlySpan<byte> to, bool ifUnsure) =>
        From.Matches(from, ifUnsure) && To.Matches(to, ifUnsure);
}

/// <param name="Patterns">Null for <c>ALL</c>.</param>
internal sealed record RuleSide(Pattern[]? Patterns, Pattern[] Exceptions)
{
    public bool Matches(ReadOnlySpan<byte> uri, bool ifUnsure) =>
        (Patterns is null || AnyMatches(Patterns, uri, ifUnsure)) && !AnyMatches(Exceptions, uri, !ifUnsure);

    private static bool AnyMatches(Pattern[] patterns, ReadOnlySpan<byte> uri, bool ifUnsure)
    {
        foreach (Pattern pattern in patterns)
        {
            MatchOutcome outcome = pattern.Search(uri, 0, []);
            if (outcome == MatchOutcome.Matched || (outcome == MatchOutcome.GaveUp && ifUnsure))
            {
                return true;
            }
        }

        return false;
    }
}
