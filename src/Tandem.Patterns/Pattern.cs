using System.Diagnostics.CodeAnalysis;
using Tandem.Patterns.Matching;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns;

/// <summary>
/// A POSIX pattern over bytes, as glibc has it in the C locale: the leftmost match wins, and of those the longest.
/// It is immutable, and matching allocates nothing but for a <see cref="BulkyAutomaton"/>.
/// <see cref="PatternLimits"/> bounds its cost.
/// </summary>
internal sealed class Pattern
{
    private readonly Automaton? _kept;
    private readonly BulkyAutomaton? _bulky;

    private Pattern(Node root, int groupCount, bool ignoresCase, int textLength)
    {
        GroupCount = groupCount;
        Automaton automaton = new Compiler(groupCount, ignoresCase).Compile(root);
        if (automaton.Code.Length <= PatternLimits.KeptInstructions + (4 * textLength))
        {
            _kept = automaton;
        }
        else
        {
            _bulky = new BulkyAutomaton(automaton, root, groupCount, ignoresCase);
        }
    }

    /// <summary>The number of parenthesised groups, not counting the whole match.</summary>
    public int GroupCount { get; }

    /// <summary>False if every match holds at least one byte.</summary>
    public bool MayMatchEmpty => Automaton.Prefilter.MinLength == 0;

    /// <summary>Whether a sweep over so many bytes can end in <see cref="MatchOutcome.GaveUp"/>.</summary>
    public bool MayGiveUp(int length) => Automaton.HasBackReferences || !DeadEnds.Fit(Automaton, length);

    private Automaton Automaton => _kept ?? _bulky!.Get();

    /// <param name="error">The offset, from 0, and the cause: <c>at offset 3: '(' is never closed</c>.</param>
    public static bool TryCompile(
        ReadOnlySpan<byte> text,
        PatternOptions options,
        [NotNullWhen(true)] out Pattern? pattern,
        [NotNullWhen(false)] out string? error) => TryCompile(text, 0, options, out pattern, out error);

    /// <param name="offset">Where the pattern stands in a longer text, from whose start errors count.</param>
    public static bool TryCompile(
        ReadOnlySpan<byte> text,
        int offset,
        PatternOptions options,
        [NotNullWhen(true)] out Pattern? pattern,
        [NotNullWhen(false)] out string? error)
    {
        try
        {
            var parser = new PatternParser(text, options);
            Node root = parser.Parse();
            pattern = new Pattern(root, parser.GroupCount, options.HasFlag(PatternOptions.IgnoreCase), text.Length);
            error = null;
            return true;
        }
        catch (PatternException fault)
        {
            pattern = null;
            error = PatternException.Describe(offset + fault.Offset, fault.Message);
            return false;
        }
    }

    /// <summary>Whether the pattern matches anywhere. A search that gives up counts as no match.</summary>
    public bool IsMatch(ReadOnlySpan<byte> input) => Search(input, 0, []) == MatchOutcome.Matched;

    /// <summary>Finds the first match from <paramref name="start"/> on. Anchors see the whole input.</summary>
    /// <param name="captures">
    /// Of any length. On a match it receives the whole match, then each group or <see cref="Capture.Unmatched"/>.
    /// </param>
    public bool Match(ReadOnlySpan<byte> input, int start, Span<Capture> captures) =>
        Search(input, start, captures) == MatchOutcome.Matched;

    /// <summary>As <see cref="Match"/>, but tells a search that gave up from one that found nothing.</summary>
    public MatchOutcome Search(ReadOnlySpan<byte> input, int start, Span<Capture> captures)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        var sweep = new Sweep(input.Length - start);
        return start <= input.Length ? Search(new Subject(input), start, captures, ref sweep) : MatchOutcome.NoMatch;
    }

    public MatchOutcome Search(in Subject subject, int start, Span<Capture> captures, ref Sweep sweep)
    {
        Automaton automaton = Automaton;
        Prefilter prefilter = automaton.Prefilter;
        start = prefilter.NextCandidate(subject.Text, start);
        if (start < 0 || !prefilter.MayHoldMatch(subject.Text[start..]))
        {
            return MatchOutcome.NoMatch;
        }

        Span<Capture> groups = captures[..Math.Min(captures.Length, GroupCount + 1)];
        captures[groups.Length..].Fill(Capture.Unmatched);
        if (prefilter.IsWholePattern)
        {
            groups.Fill(new Capture(start, prefilter.MinLength));
            return MatchOutcome.Matched;
        }

        return Searcher.OfThisThread.Search(automaton, subject, start, groups, ref sweep);
    }
}
