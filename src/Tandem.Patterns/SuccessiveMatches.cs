using Tandem.Patterns.Matching;

namespace Tandem.Patterns;

/// <summary>Finds each match behind the one before it, all of them in linear time.</summary>
/// <param name="resumesLines">Whether <c>^</c> holds behind a match that ends with a CR or an LF.</param>
internal ref struct SuccessiveMatches(Pattern pattern, ReadOnlySpan<byte> input, bool resumesLines)
{
    private readonly ReadOnlySpan<byte> _input = input;
    private Sweep _sweep = new(input.Length);
    private int _position;

    /// <summary>Whether the matches so far reach the end of the input.</summary>
    public readonly bool IsAtEnd => _position == _input.Length;

    /// <summary>An empty match would be found again, so the caller stops at one.</summary>
    /// <param name="captures">At least one. They receive the match and its groups, as offsets in the input.</param>
    public MatchOutcome FindNext(scoped Span<Capture> captures)
    {
        // Kamailio searches the rest as a text of its own, so \< and \` hold where the last match ended.
        bool startsLine = _position == 0 || (resumesLines && (char)_input[_position - 1] is '\n' or '\r');
        MatchOutcome outcome = pattern.Search(new Subject(_input[_position..], startsLine), 0, captures, ref _sweep);
        if (outcome != MatchOutcome.Matched)
        {
            return outcome;
        }

        foreach (ref Capture capture in captures)
        {
            if (capture.IsMatched)
            {
                capture = capture with { Start = _position + capture.Start };
            }
        }

        _position = captures[0].End;
        return outcome;
    }
}
