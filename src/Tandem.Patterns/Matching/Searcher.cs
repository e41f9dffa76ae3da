namespace Tandem.Patterns.Matching;

/// <summary>A thread's scratch space for matching, and the choice between the two ways to match.</summary>
internal sealed class Searcher
{
    // Backtracking gets a budget linear in the input; a search that overruns it starts again in lockstep.
    private const int StepsPerInstruction = 4;

    [ThreadStatic]
    private static Searcher? _ofThisThread;

    private readonly Backtracker _backtracker = new();
    private readonly LockstepMatcher _lockstep = new();
    private int[] _slots = new int[32];

    public static Searcher OfThisThread => _ofThisThread ??= new Searcher();

    /// <param name="start">A candidate from the prefilter.</param>
    /// <param name="captures">No longer than the pattern has groups, the whole match included.</param>
    public MatchOutcome Search(
        Automaton automaton, in Subject subject, int start, Span<Capture> captures, ref Sweep sweep)
    {
        if (_slots.Length < 2 * captures.Length)
        {
            _slots = new int[2 * captures.Length];
        }

        Span<int> slots = _slots.AsSpan(0, 2 * captures.Length);
        MatchOutcome outcome = FindSlots(automaton, subject, start, slots, ref sweep);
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

    private MatchOutcome FindSlots(Automaton automaton, in Subject subject, int start, Span<int> slots, ref Sweep sweep)
    {
        if (automaton.HasBackReferences)
        {
            return Backtrack(automaton, subject, start, slots, ref sweep, credit: PatternLimits.BackReferenceSteps);
        }

        // Backtracking would end (a*)* with an empty round, and so lose the group's text.
        int credit = StepsPerInstruction * automaton.Code.Length;
        if (!automaton.HasEmptyLoop && sweep.Steps + credit > 0)
        {
            MatchOutcome outcome = Backtrack(automaton, subject, start, slots, ref sweep, credit);
            if (outcome != MatchOutcome.GaveUp)
            {
                return outcome;
            }
        }

        if (!sweep.TryStayLinear(automaton))
        {
            return MatchOutcome.GaveUp;
        }

        if (!_lockstep.Search(automaton, subject, start, slots, sweep.DeadEnds))
        {
            return MatchOutcome.NoMatch;
        }

        sweep.Reread(slots.IsEmpty ? 0 : _lockstep.Reach - slots[1]);
        return MatchOutcome.Matched;
    }

    /// <param name="credit">How far below 0 the sweep's steps may go.</param>
    private MatchOutcome Backtrack(
        Automaton automaton, in Subject subject, int start, Span<int> slots, ref Sweep sweep, int credit)
    {
        MatchOutcome outcome = _backtracker.Search(automaton, subject, start, slots, sweep.Steps + credit);
        sweep.Steps = _backtracker.StepsLeft - credit;
        return outcome;
    }
}
