using Tandem.Data;
using Tandem.Patterns;
using Tandem.Patterns.Perl;

namespace Tandem.Modules.Dialplan;

/// <summary>A rule's <c>match_exp</c> or <c>subst_exp</c>, as a Perl pattern.</summary>
internal abstract class RulePattern(Text source)
{
    public Text Source => source;

    /// <summary>The highest group that a replacement may name.</summary>
    public virtual int GroupCount => int.MaxValue;

    /// <summary>Every input that matches starts with one of these.</summary>
    public virtual IReadOnlyList<byte[]> Prefixes => [[]];

    /// <exception cref="RowException">It is broken.</exception>
    public static RulePattern Compile(Text source) =>
        PerlPattern.TryCompile(source.Span, out PerlPattern? pattern, out string? error)
            ? new FixedPattern(source, pattern)
            : throw new RowException($"the pattern `{source}` is broken: {error}");

    /// <param name="groups">Empty if only the outcome is wanted, which is quicker.</param>
    public abstract MatchOutcome Search(Run? run, Text input, Span<Capture> groups);

    protected static MatchOutcome Search(PerlPattern pattern, Text input, Span<Capture> groups) =>
        groups.IsEmpty ? pattern.Search(input.Span) : pattern.Search(input.Span, groups);

    private sealed class FixedPattern(Text source, PerlPattern pattern) : RulePattern(source)
    {
        public override int GroupCount => pattern.GroupCount;

        public override IReadOnlyList<byte[]> Prefixes => PerlPrefixes.Of(Source.Span);

        public override MatchOutcome Search(Run? run, Text input, Span<Capture> groups) =>
            Search(pattern, input, groups);
    }
}
