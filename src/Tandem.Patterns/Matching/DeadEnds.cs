using System.Collections;

namespace Tandem.Patterns.Matching;

/// <summary>
/// The instructions that earlier searches of a <see cref="Sweep"/> reached at each position. Past the end of its match
/// a search has followed every path in vain, or the match would be longer, so no later one needs to follow them again
/// (Reps, "Maximal-munch" tokenization in linear time, 1998).
/// </summary>
internal sealed class DeadEnds(Automaton automaton, int length)
{
    private readonly int _instructionCount = automaton.Code.Length;
    private readonly BitArray _reached = new((length + 1) * automaton.Code.Length);

    public static bool Fit(Automaton automaton, int length) =>
        (length + 1L) * automaton.Code.Length <= PatternLimits.InstructionsTimesBytes;

    /// <summary>Notes a visit. False if there was one before.</summary>
    public bool TryPass(in Subject subject, int position, int instruction)
    {
        // The last match ended here, and anchors now see the start of a text.
        if (position == 0)
        {
            return true;
        }

        int index = ((subject.Text.Length - position) * _instructionCount) + instruction;
        bool isFirst = !_reached[index];
        _reached[index] = true;
        return isFirst;
    }
}
