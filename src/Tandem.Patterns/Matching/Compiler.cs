using Tandem.Patterns.Syntax;

namespace Tandem.Patterns.Matching;

/// <summary>Turns a syntax tree into instructions, by Thompson's construction.</summary>
internal sealed class Compiler(int groupCount, bool ignoreCase)
{
    private readonly List<Instruction> _code = [];
    private readonly List<ByteClass> _sets = [];
    private readonly Dictionary<(ulong, ulong, ulong, ulong), int> _setNumbers = [];
    private readonly int _limit = Math.Min(
        PatternLimits.Instructions, PatternLimits.InstructionsTimesGroups / (groupCount + 1));

    private int _slotCount = 2 * (groupCount + 1);
    private int _loopDepth;
    private int _repeatOffset;
    private bool _hasBackReferences;
    private bool _hasEmptyLoop;

    private int Here => _code.Count;

    public Automaton Compile(Node root)
    {
        Emit(root);
        Add(Operation.Accept);
        for (int at = 0; at < Here; at++)
        {
            if (_code[at].Operation == Operation.Run)
            {
                _code[at] = _code[at] with { B = GiveBack(_sets[_code[at].A], SkipSaves(at + 1)) };
            }
        }

        Instruction first = SkipSaves(0);
        int leadingRun = first.Operation == Operation.Run && !_hasBackReferences ? first.A : -1;
        var prefilter = new Prefilter(root, ignoreCase);
        return new([.. _code], [.. _sets], _slotCount, _hasBackReferences, _hasEmptyLoop, leadingRun, prefilter);
    }

    private static int GiveBack(in ByteClass run, Instruction next) => next.Operation switch
    {
        Operation.Accept => Instruction.GiveBackNone,
        Operation.Anchor when (Anchor)next.A == Anchor.TextEnd => Instruction.GiveBackNone,
        Operation.Anchor when (Anchor)next.A == Anchor.LineEnd =>
            run.Contains((byte)'\n') ? '\n' : Instruction.GiveBackNone,
        Operation.Byte when !run.Contains((byte)next.A) && !run.Contains((byte)next.B) => Instruction.GiveBackNone,
        Operation.Byte when next.A == next.B => next.A,
        _ => Instruction.GiveBackAny,
    };

    private Instruction SkipSaves(int at)
    {
        while (_code[at].Operation == Operation.Save)
        {
            at++;
        }

        return _code[at];
    }

    private int Add(Operation operation, int a = 0, int b = 0)
    {
        if (Here == _limit)
        {
            throw new PatternException(
                _repeatOffset,
                $"the pattern is too large: with its repeats written out it has more than {_limit} instructions");
        }

        _code.Add(new Instruction(operation, a, b));
        return Here - 1;
    }

    private void SetSecondChoice(int at) => _code[at] = _code[at] with { B = Here };

    private int NumberOf(in ByteSet set)
    {
        if (!_setNumbers.TryGetValue(set.ToKey(), out int number))
        {
            number = _sets.Count;
            _setNumbers.Add(set.ToKey(), number);
            _sets.Add(new ByteClass(set));
        }

        return number;
    }

    private (byte, byte) Cases(byte value) =>
        ignoreCase ? (CharacterClasses.ToLower(value), CharacterClasses.ToUpper(value)) : (value, value);

    private void Emit(Node node)
    {
        switch (node)
        {
            case ByteNode single:
                (byte lower, byte upper) = Cases(single.Value);
                Add(Operation.Byte, lower, upper);
                break;
            case SetNode set:
                Add(Operation.Set, NumberOf(set.Members));
                break;
            case AnchorNode anchor:
                Add(Operation.Anchor, (int)anchor.Anchor);
                break;
            case BackReferenceNode reference:
                _hasBackReferences = true;
                Add(Operation.BackReference, reference.Group, ignoreCase ? 1 : 0);
                break;
            case GroupNode group:
                Add(Operation.Save, 2 * group.Number);
                Emit(group.Body);
                Add(Operation.Save, (2 * group.Number) + 1);
                break;
            case SequenceNode sequence:
                sequence.Items.ForEach(Emit);
                break;
            case ChoiceNode choice:
                EmitChoice(choice.Branches);
                break;
            case RepeatNode repeat:
                EmitRepeat(repeat);
                break;
        }
    }

    private void EmitChoice(List<Node> branches)
    {
        List<int> exits = [];
        foreach (Node branch in branches[..^1])
        {
            int split = Add(Operation.Split, Here + 1);
            Emit(branch);
            exits.Add(Add(Operation.Jump));
            SetSecondChoice(split);
        }

        Emit(branches[^1]);
        foreach (int exit in exits)
        {
            _code[exit] = new Instruction(Operation.Jump, Here);
        }
    }

    private void EmitRepeat(RepeatNode repeat)
    {
        int outerOffset = _repeatOffset;
        _repeatOffset = Math.Max(outerOffset, repeat.Offset);
        if (repeat.Max == 0)
        {
            // An instruction is spent even so, or a{0}{9999}{9999} would be written out without meeting the limit.
            Add(Operation.Jump, Here + 1);
        }
        else if (repeat is { Max: int most, Body: ByteNode or SetNode })
        {
            EmitCopies(repeat.Body, repeat.Min);
            EmitOptionalBytes(repeat.Body, most - repeat.Min);
        }
        else if (repeat.Max is int max)
        {
            EmitCopies(repeat.Body, repeat.Min);
            EmitOptionalCopies(repeat.Body, max - repeat.Min);
        }
        else if (repeat.Body is ByteNode or SetNode)
        {
            EmitCopies(repeat.Body, repeat.Min);
            Add(Operation.Run, NumberOf(Prefilter.FirstBytes(repeat.Body, ignoreCase)));
        }
        else if (repeat.Min > 0)
        {
            EmitCopies(repeat.Body, repeat.Min - 1);
            EmitLoop(repeat.Body);
        }
        else
        {
            int skip = Add(Operation.Split, Here + 1);
            EmitLoop(repeat.Body);
            SetSecondChoice(skip);
        }

        _repeatOffset = outerOffset;
    }

    private void EmitCopies(Node body, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Emit(body);
        }
    }

    private void EmitOptionalBytes(Node body, int count)
    {
        List<int> skips = [];
        for (int i = 0; i < count; i++)
        {
            skips.Add(Add(Operation.Split, Here + 1));
            Emit(body);
        }

        skips.ForEach(SetSecondChoice);
    }

    // glibc prefers more rounds to longer ones, so the number of rounds is chosen before the first is matched.
    private void EmitOptionalCopies(Node body, int count)
    {
        int firstSkip = Here;
        for (int i = 0; i < count; i++)
        {
            Add(Operation.Split, Here + 1);
        }

        for (int i = count - 1; i >= 0; i--)
        {
            Emit(body);
            SetSecondChoice(firstSkip + i);
        }
    }

    /// <summary>One or more of <paramref name="body"/>.</summary>
    private void EmitLoop(Node body)
    {
        int top = Here;
        if (body.MinLength > 0)
        {
            Emit(body);
        }
        else
        {
            // Loops side by side are never under way at once, so one slot serves each depth.
            int slot = (2 * (groupCount + 1)) + _loopDepth++;
            _slotCount = Math.Max(_slotCount, slot + 1);
            _hasEmptyLoop = true;
            Add(Operation.Save, slot);
            Emit(body);
            Add(Operation.LeaveIfEmpty, slot, Here + 2);
            _loopDepth--;
        }

        Add(Operation.Split, top, Here + 1);
    }
}
