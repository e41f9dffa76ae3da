using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Matching;

/// <summary>
/// Follows all the automaton's paths at once, a byte at a time (Pike's method), so its time is linear in the input
/// whatever the pattern. It knows no back-references. An instance serves one thread.
/// </summary>
internal sealed class LockstepMatcher
{
    // An entry is an instruction to go on at or, complemented, a slot to restore to the value.
    private readonly Stack<(int Target, int Value)> _pending = new();
    private PathList _current = new();
    private PathList _next = new();
    private DeadEnds? _deadEnds;

    /// <summary>How far the last search read.</summary>
    public int Reach { get; private set; }

    /// <summary>Finds the leftmost-longest match, or any match if <paramref name="found"/> is empty.</summary>
    /// <param name="start">A candidate from the prefilter.</param>
    /// <param name="found">Receives the first slots of the match.</param>
    public bool Search(Automaton automaton, in Subject subject, int start, Span<int> found, DeadEnds? deadEnds = null)
    {
        _deadEnds = deadEnds;
        _current.Prepare(automaton.Code.Length, found.Length);
        _next.Prepare(automaton.Code.Length, found.Length);
        bool matched = false;
        int candidate = start;
        for (int position = start; position <= subject.Text.Length; position++)
        {
            if (_current.Count == 0)
            {
                if (matched || candidate < 0)
                {
                    break;
                }

                _current.Clear();
                position = candidate;
            }

            if (!matched && position == candidate)
            {
                // Until there is a match, its slots serve as those of the new path.
                found.Fill(-1);
                found[..Math.Min(1, found.Length)].Fill(position);
                Spread(automaton, subject, _current, 0, position, found);
                candidate = automaton.Prefilter.NextCandidate(subject.Text, position + 1);
            }

            Reach = position;
            matched = Step(automaton, subject, position, found, matched);
            if (matched && found.IsEmpty)
            {
                break;
            }

            (_current, _next) = (_next, _current);
            _next.Clear();
        }

        _deadEnds = null;
        return matched;
    }

    /// <summary>Moves every path over one byte. Returns whether there is a match by now.</summary>
    private bool Step(Automaton automaton, in Subject subject, int position, Span<int> found, bool matched)
    {
        for (int path = 0; path < _current.Count; path++)
        {
            Span<int> slots = _current.SlotsOf(path);
            if (matched && slots[0] > found[0])
            {
                // Paths are in order of their start, and the leftmost wins.
                break;
            }

            int at = _current.InstructionOf(path);
            Instruction instruction = automaton.Code[at];
            if (instruction.Operation == Operation.Accept)
            {
                if (found.IsEmpty)
                {
                    return true;
                }

                slots.CopyTo(found);
                found[1] = position;
                matched = true;
            }
            else if (position < subject.Text.Length && Takes(automaton, instruction, subject.Text[position]))
            {
                int following = instruction.Operation == Operation.Run ? at : at + 1;
                Spread(automaton, subject, _next, following, position + 1, slots);
            }
        }

        return matched;
    }

    private static bool Takes(Automaton automaton, Instruction instruction, byte value) =>
        instruction.Operation == Operation.Byte
            ? value == instruction.A || value == instruction.B
            : automaton.Sets[instruction.A].Contains(value);

    /// <summary>Adds every path that leads on from an instruction without taking a byte.</summary>
    private void Spread(Automaton automaton, in Subject subject, PathList paths, int at, int position, Span<int> slots)
    {
        do
        {
            while (at >= 0 && paths.TryVisit(at) && _deadEnds?.TryPass(subject, position, at) != false)
            {
                Instruction instruction = automaton.Code[at];
                switch (instruction.Operation)
                {
                    case Operation.Split:
                        _pending.Push((instruction.B, 0));
                        at = instruction.A;
                        break;
                    case Operation.Jump:
                        at = instruction.A;
                        break;
                    case Operation.Save when instruction.A < slots.Length:
                        _pending.Push((~instruction.A, slots[instruction.A]));
                        slots[instruction.A] = position;
                        at++;
                        break;
                    case Operation.Save or Operation.LeaveIfEmpty:
                        at++;
                        break;
                    case Operation.Anchor:
                        at = subject.Holds((Anchor)instruction.A, position) ? at + 1 : -1;
                        break;
                    default:
                        paths.Add(at, slots);
                        at = instruction.Operation == Operation.Run ? at + 1 : -1;
                        break;
                }
            }
        }
        while (TryResume(slots, out at));
    }

    private bool TryResume(Span<int> slots, out int at)
    {
        while (_pending.TryPop(out (int Target, int Value) entry))
        {
            if (entry.Target >= 0)
            {
                at = entry.Target;
                return true;
            }

            slots[~entry.Target] = entry.Value;
        }

        at = -1;
        return false;
    }
}
