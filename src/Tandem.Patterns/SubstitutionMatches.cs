using System.Runtime.CompilerServices;
using Tandem.Patterns.Matching;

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
    private readonly Pattern _pattern;
    private readonly ReadOnlySpan<byte> _input;
    private readonly bool _isGlobal;
    private SubstitutionMatch _current;
    private Sweep _sweep;
    private int _position;
    private bool _isDone;

    public SubstitutionMatches(Pattern pattern, ReadOnlySpan<byte> input, bool isGlobal)
    {
        _pattern = pattern;
        _input = input;
        _isGlobal = isGlobal;
        _sweep = new Sweep(input.Length);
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

        // Kamailio searches the rest as a text of its own, so \< and \` hold where the last match ended.
        bool startsLine = _position == 0 || (char)_input[_position - 1] is '\n' or '\r';
        MatchOutcome outcome = _pattern.Search(new Subject(_input[_position..], startsLine), 0, _current, ref _sweep);
        Failed = outcome == MatchOutcome.GaveUp || (outcome == MatchOutcome.Matched && _current[0].Length == 0);
        if (Failed || outcome == MatchOutcome.NoMatch)
        {
            _isDone = true;
            return false;
        }

        foreach (ref Capture capture in _current)
        {
            if (capture.IsMatched)
            {
                capture = capture with { Start = _position + capture.Start };
            }
        }

        _position = _current[0].End;
        _isDone = !_isGlobal;
        return true;
    }

    private void LookAheadForFailure()
    {
        while (!_isDone)
        {
            MoveNext();
        }

        _position = 0;
        _sweep = new Sweep(_input.Length);
        _isDone = Failed;
    }
}
