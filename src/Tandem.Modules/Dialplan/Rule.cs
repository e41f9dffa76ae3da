using Tandem.Patterns;

namespace Tandem.Modules.Dialplan;

/// <summary>The values are those of <c>match_op</c>.</summary>
internal enum MatchOperator
{
    Equal,
    Pattern,
    Glob,
}

/// <summary>A row of a dial plan. A run is null where a command asks, which has no variables.</summary>
/// <param name="Length">That of the inputs that it serves; 0 for any.</param>
internal sealed record Rule(long Priority, MatchOperator Operator, Text Expression, long Length, Text Attributes)
{
    /// <summary>The expression, if the operator makes it a Perl pattern.</summary>
    public RulePattern? Pattern { get; init; }

    public RulePattern? Substitution { get; init; }

    public required Replacement Replacement { get; init; }

    /// <summary>Every input that matches starts with one of these.</summary>
    public IReadOnlyList<byte[]> Prefixes => Operator switch
    {
        MatchOperator.Pattern => Pattern!.Prefixes,
        MatchOperator.Glob when Expression.Span.IndexOfAny(@"*?[\"u8) is >= 0 and var end =>
            [[.. Expression.Span[..end]]],
        _ => [[.. Expression.Span]],
    };

    public MatchOutcome Match(Run? run, Text input) => Operator switch
    {
        _ when Length != 0 && Length != input.Length => MatchOutcome.NoMatch,
        MatchOperator.Pattern => Pattern!.Search(run, input, []),
        MatchOperator.Glob when Glob.IsMatch(Expression.Span, input.Span) => MatchOutcome.Matched,
        MatchOperator.Equal when Expression == input => MatchOutcome.Matched,
        _ => MatchOutcome.NoMatch,
    };

    /// <summary>False if the substitution does not match. An empty output leaves its variable alone.</summary>
    public bool TryTranslate(Run? run, Arena arena, Text input, out Text output)
    {
        output = Replacement.Source;
        if (Substitution is null || output.IsEmpty)
        {
            return true;
        }

        Span<Capture> groups = stackalloc Capture[Replacement.HighestGroup + 1];
        MatchOutcome outcome = Substitution.Search(run, input, groups);
        output = outcome == MatchOutcome.Matched ? Replacement.Expand(run, arena, input, groups) : default;

        // As in Kamailio, a substitution with variables that does not match is no failure.
        return outcome == MatchOutcome.Matched || (outcome == MatchOutcome.NoMatch && Substitution is DynamicPattern);
    }

    public override string ToString() => $"the rule `{Expression}` of priority {Priority}";
}
