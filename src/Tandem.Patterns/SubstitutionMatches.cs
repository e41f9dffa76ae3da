using System.Runtime.CompilerServices;

namespace Tandem.Patterns;

/// <summary>One match: index 0 is the whole of it, and 1 to 9 are its groups.</summary>
[InlineArray(10)]
internal struct SubstitutionMatch
{
    private Capture _capture;
}

/// <summary>Enumerates the matches that a <see cref="Substitution"/> replaces, in linear time.</summary>
internal ref struct SubstitutionMatches
{
    private readonly bool _isGlobal;
    private SuccessiveMatches _matches;
    private SubstitutionMatch _current;
    private bool _isDone;

    public SubstitutionMatches(Pattern pattern, ReadOnlySpan<byte> input, bool isGlobal)
    {
        _matches = new SuccessiveMatches(pattern, input, resumesLines: true);
        _isGlobal = isGlobal;
        if (isGlobal && (pattern.MayMatchEmpty || pattern.MayGiveUp(input.Length)))
        {
            LookAheadForFailure();
        }
    }

    public readonly SubstitutionMatch Current => _current;

    /// <summary>
    /// Whether a match was empty, which in Kamailio fails the whole substitution, or a search gave up. No match is
    /// enumerated then. It is known after the first <see cref="MoveNext"/>; <c>foreach</c> sets it only on a copy.
    /// </summary>
    public bool Failed { get; private set; }

    public readonly SubstitutionMatches GetEnumerator() => this;

    public bool MoveNext()
    {
        if (_isDone)
        {
            return false;
        }

        MatchOutcome outcome = _matches.FindNext(_current);
        Failed = outcome == MatchOutcome.GaveUp || (outcome == MatchOutcome.Matched && _current[0].Length == 0);
        bool isFound = outcome == MatchOutcome.Matched && !Failed;
        _isDone = !isFound || !_isGlobal;
        return isFound;
    }

    private void LookAheadForFailure()
    {
        SuccessiveMatches start = _matches;
        while (!_isDone)
        {
            MoveNext();
        }

        _matches = start;
        _isDone = Failed;
    }
}
