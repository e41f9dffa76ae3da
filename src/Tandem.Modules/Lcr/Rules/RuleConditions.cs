using Tandem.Data;
using Tandem.Patterns;

namespace Tandem.Modules.Lcr;

/// <summary>What a rule asks besides its prefix, and whether it hides shorter prefixes. Many rules share one.</summary>
internal readonly record struct RuleConditions(RulePattern? Caller, RulePattern? RequestUri, bool IsStopper)
{
    /// <summary>The value that the tree must have for the caller's user; empty for none.</summary>
    public Text TreeValue { get; init; }
}

/// <summary>A rule's <c>from_uri</c> or <c>request_uri</c>.</summary>
internal abstract class RulePattern(Text source)
{
    public Text Source => source;

    /// <exception cref="RowException">It is broken.</exception>
    public static RulePattern Perl(Text source) =>
        PerlPattern.TryCompile(source.Span, out PerlPattern? pattern, out string? error)
            ? new PerlRulePattern(source, pattern)
            : throw new RowException($"the pattern `{source}` is broken: {error}");

    /// <summary>SQL's LIKE, blind to case as in MySQL, whichever database holds it.</summary>
    public static RulePattern Like(Text source)
    {
        List<byte> glob = [];
        bool isEscaped = false;
        foreach (byte each in source.Span)
        {
            glob.AddRange((isEscaped, (char)each) switch
            {
                (false, '%') => "*"u8,
                (false, '_') => "?"u8,
                (false, '\\') => [],
                _ => [(byte)'\\', each],
            });
            isEscaped = !isEscaped && each == '\\';
        }

        return new LikePattern(source, [.. glob]);
    }

    public abstract MatchOutcome Search(ReadOnlySpan<byte> input);

    private sealed class PerlRulePattern(Text source, PerlPattern pattern) : RulePattern(source)
    {
        public override MatchOutcome Search(ReadOnlySpan<byte> input) => pattern.Search(input);
    }

    private sealed class LikePattern(Text source, byte[] glob) : RulePattern(source)
    {
        public override MatchOutcome Search(ReadOnlySpan<byte> input) =>
            Glob.IsMatch(glob, input, ignoreCase: true) ? MatchOutcome.Matched : MatchOutcome.NoMatch;
    }
}
