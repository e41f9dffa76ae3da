using System.Runtime.CompilerServices;
using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Matching;

/// <summary>
/// Tries the automaton's paths one by one, in order of preference, until a budget of steps is spent. That is the
/// quickest way for everyday patterns, and the only one for back-references. An instance serves one thread.
/// </summary>
internal sealed class Backtracker
{
    private const int MaxChoices = 1 << 18;

    // A vectorised scan costs about one step for this many bytes.
    private const int BytesPerStep = 8;

    private Choice[] _choices = new Choice[64];
    private int[] _slots = new int[32];
    private int _choiceCount;
    private long _budget;

    /// <summary>What the last search left of its budget. Below 0 if it gave up.</summary>
    public long StepsLeft => _budget;

    /// <summary>Finds the leftmost-longest match, or any match if <paramref name="found"/> is empty.</summary>
    /// <param name="start">A candidate from the prefilter.</param>
    /// <param name="found">Receives the first slots of the match.</param>
    public MatchOutcome Search(Automaton automaton, in Subject subject, int start, Span<int> found, long budget)
    {
        _budget = budget;
        int slotCount = automaton.HasBackReferences || automaton.HasEmptyLoop ? automaton.SlotCount : found.Length;
        if (_slots.Length < slotCount)
        {
            _slots = new int[slotCount];
        }

        // A failed attempt undoes its own notes.
        Span<int> slots = _slots.AsSpan(0, slotCount);
        slots.Fill(-1);
        while (start >= 0)
        {
            MatchOutcome outcome = Attempt(automaton, subject, start, slots, found);
            if (outcome != MatchOutcome.NoMatch)
            {
                return outcome;
            }

            if (automaton.LeadingRun >= 0)
            {
                // Starting later in the same run offers nothing that has not been tried.
                start += automaton.Sets[automaton.LeadingRun].RunLength(subject.Text[start..]);
            }

            start = automaton.Prefilter.NextCandidate(subject.Text, start + 1);
        }

        return MatchOutcome.NoMatch;
    }

    private static bool Takes(Instruction instruction, ReadOnlySpan<byte> text, int position) =>
        (uint)position < (uint)text.Length && (text[position] == instruction.A || text[position] == instruction.B);

    private MatchOutcome Attempt(Automaton automaton, in Subject subject, int start, Span<int> slots, Span<int> found)
    {
        int longest = -1;
        int at = 0;
        int position = start;
        _choiceCount = 0;
        do
        {
            int end = Follow(automaton, subject, at, position, slots);
            if (end > longest)
            {
                if (found.IsEmpty)
                {
                    return MatchOutcome.Matched;
                }

                longest = end;
                slots[..found.Length].CopyTo(found);
                (found[0], found[1]) = (start, end);
                if (end == subject.Text.Length)
                {
                    return MatchOutcome.Matched;
                }
            }

            if (_budget < 0)
            {
                return MatchOutcome.GaveUp;
            }
        }
        while (TryResume(automaton.Code, subject.Text, slots, out at, out position));

        return longest < 0 ? MatchOutcome.NoMatch : MatchOutcome.Matched;
    }

    /// <summary>Follows one path, noting the choices that it passes. Returns the end of its match, or -1.</summary>
    private int Follow(Automaton automaton, in Subject subject, int at, int position, Span<int> slots)
    {
        Instruction[] code = automaton.Code;
        ByteClass[] sets = automaton.Sets;
        ReadOnlySpan<byte> text = subject.Text;
        while (--_budget >= 0)
        {
            Instruction instruction = code[at++];
            switch (instruction.Operation)
            {
                case Operation.Byte when Takes(instruction, text, position):
                case Operation.Set when position < text.Length && sets[instruction.A].Contains(text[position]):
                    position++;
                    break;
                case Operation.Run:
                    int length = sets[instruction.A].RunLength(text[position..]);
                    if (length > 0 && instruction.B != Instruction.GiveBackNone)
                    {
                        Push(new Choice(ChoiceKind.ShorterRun, at, position + length, position));
                    }

                    position += length;
                    _budget -= length / BytesPerStep;
                    break;
                case Operation.Split:
                    at = instruction.A;
                    if (code[at].Operation == Operation.Byte && !Takes(code[at], text, position))
                    {
                        at = instruction.B;
                        break;
                    }

                    Push(new Choice(ChoiceKind.Branch, instruction.B, position));
                    break;
                case Operation.Jump:
                    at = instruction.A;
                    break;
                case Operation.Save:
                    if (instruction.A < slots.Length)
                    {
                        Push(new Choice(ChoiceKind.RestoreSlot, instruction.A, slots[instruction.A]));
                        slots[instruction.A] = position;
                    }

                    break;
                case Operation.LeaveIfEmpty:
                    at = slots[instruction.A] == position ? instruction.B : at;
                    break;
                case Operation.Anchor when subject.Holds((Anchor)instruction.A, position):
                    break;
                case Operation.BackReference when RepeatedLength(instruction, text, position, slots) is >= 0 and int n:
                    position += n;
                    break;
                case Operation.Accept:
                    return position;
                default:
                    return -1;
            }
        }

        return -1;
    }

    /// <summary>The length of a group if its text comes again at the position, else -1.</summary>
    private int RepeatedLength(Instruction reference, ReadOnlySpan<byte> text, int position, Span<int> slots)
    {
        int start = slots[2 * reference.A];
        int length = slots[(2 * reference.A) + 1] - start;
        if (start < 0 || length < 0 || length > text.Length - position)
        {
            return -1;
        }

        _budget -= length / BytesPerStep;
        ReadOnlySpan<byte> group = text.Slice(start, length);
        ReadOnlySpan<byte> here = text.Slice(position, length);
        bool same = reference.B == 1 ? CharacterClasses.EqualsIgnoreCase(group, here) : group.SequenceEqual(here);
        return same ? length : -1;
    }

    private bool TryResume(Instruction[] code, ReadOnlySpan<byte> text, Span<int> slots, out int at, out int position)
    {
        for (; _choiceCount > 0; _choiceCount--)
        {
            ref Choice choice = ref _choices[_choiceCount - 1];
            (at, position) = (choice.Target, choice.Position);
            if (choice.Kind == ChoiceKind.Branch)
            {
                _choiceCount--;
                return true;
            }

            if (choice.Kind == ChoiceKind.RestoreSlot)
            {
                slots[choice.Target] = choice.Position;
                continue;
            }

            int follower = code[at - 1].B;
            ReadOnlySpan<byte> run = text[choice.RunStart..position];
            int kept = follower == Instruction.GiveBackAny ? run.Length - 1 : run.LastIndexOf((byte)follower);
            if (kept >= 0)
            {
                position = choice.RunStart + kept;
                choice = choice with { Position = position };
                return true;
            }
        }

        (at, position) = (0, 0);
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Push(Choice choice)
    {
        if (_choiceCount < _choices.Length || TryGrow())
        {
            _choices[_choiceCount++] = choice;
        }
    }

    private bool TryGrow()
    {
        if (_choices.Length == MaxChoices)
        {
            _budget = -1;
            return false;
        }

        Array.Resize(ref _choices, 2 * _choices.Length);
        return true;
    }

    private enum ChoiceKind
    {
        Branch,
        ShorterRun,
        RestoreSlot,
    }

    /// <param name="Target">The instruction to go on at, or the slot to restore.</param>
    private readonly record struct Choice(ChoiceKind Kind, int Target, int Position, int RunStart = 0);
}
