namespace Tandem.Patterns.Matching;

/// <summary>A thread's scratch space for matching, and the choice between the two ways to match.</summary>
internal sealed class Searcher
{
    // Backtracking gets a budget linear in the input; a search that overruns it starts again in lockstep.
    private const int StepsPerByte = 16;
    private const int StepsPerInstruction = 4;

    [ThreadStatic]
    private static Searcher? _ofThisThread;

    private readonly Backtracker _backtracker = new();
    private readonly LockstepMatcher _lockstep = new();
    private int[] _slots = new int[32];

    public static Searcher OfThisThread => _ofThisThread ??= new Searcher();

    /// <param name="start">A candidate from the prefilter.</param>
    /// <param name="captures">No longer than the pattern has groups, the whole match included.</param>
    public MatchOutcome Search(Automaton automaton, in Subject subject, int start, Span<Capture> captures)
    {
        if (_slots.Length < 2 * captures.Length)
        {
            _slots = new int[2 * captures.Length];
        }

        Span<int> slots = _slots.AsSpan(0, 2 * captures.Length);
        MatchOutcome outcome = FindSlots(automaton, subject, start, slots);
        if (outcome == MatchOutcome.Matched)
        {
            for (int group = 0; group < captures.Length; group++)
            {
                (int from, int to) = (slots[2 * group], slots[(2 * group) + 1]);
                captures[group] = from < 0 ? Capture.Unmatched : new Capture(from, to - from);
            }
        }

        return outcome;
    }

    private MatchOutcome FindSlots(Automaton automaton, in Subject subject, int start, Span<int> slots)
    {
        if (automaton.HasBackReferences)
        {
            return _backtracker.Search(automaton, subject, start, slots, PatternLimits.BackReferenceSteps);
        }

        // Backtracking would end (a*)* with an empty round, and so lose the group's text.
        if (!automaton.HasEmptyLoop)
        {
            long budget = (StepsPerByte * (subject.Text.Length - start + 1L))
                + (StepsPerInstruction * automaton.Code.Length);
            MatchOutcome outcome = _backtracker.Search(automaton, subject, start, slots, budget);
            if (outcome != MatchOutcome.GaveUp)
            {
                return outcome;
            }
        }

        return _lockstep.Search(automaton, subject, start, slots) ? MatchOutcome.Matched : MatchOutcome.NoMatch;
    }
}
