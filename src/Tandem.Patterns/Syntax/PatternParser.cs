namespace Tandem.Patterns.Syntax;

/// <summary>Parses POSIX basic and extended patterns with the GNU extensions, and refuses what glibc refuses.</summary>
internal ref struct PatternParser(ReadOnlySpan<byte> text, PatternOptions options)
{
    private const int LastReferableGroup = 9;

    private readonly ReadOnlySpan<byte> _text = text;
    private readonly bool _basic = options.HasFlag(PatternOptions.Basic);
    private readonly bool _newline = options.HasFlag(PatternOptions.Newline);
    private int _position;
    private int _depth;

    // One bit for each group that a back-reference may name from here.
    private int _closedGroups;

    public int GroupCount { get; private set; }

    public Node Parse() => _text.Length <= PatternLimits.Length
        ? ParseChoice()
        : throw new PatternException(PatternLimits.Length, $"the pattern is longer than {PatternLimits.Length} bytes");

    private static PatternException TooDeep(int offset) =>
        new(offset, $"groups and repeats are nested more than {PatternLimits.Nesting} deep");

    private readonly bool AtEnd => _position == _text.Length;

    // The basic syntax spells every operator but '*' with a backslash.
    private readonly bool IsEscaped(char symbol) => _basic && symbol != '*';

    private readonly bool At(char symbol) => IsEscaped(symbol)
        ? _text[_position..].StartsWith([(byte)'\\', (byte)symbol])
        : _text[_position..].StartsWith((byte)symbol);

    private bool Take(char symbol)
    {
        if (!At(symbol))
        {
            return false;
        }

        _position += IsEscaped(symbol) ? 2 : 1;
        return true;
    }

    private Node ParseChoice()
    {
        int closedBefore = _closedGroups;
        int closedAfter = 0;
        List<Node> branches = [];
        do
        {
            _closedGroups = closedBefore;
            branches.Add(ParseSequence());
            closedAfter |= _closedGroups;
        }
        while (Take('|'));

        _closedGroups = closedAfter;
        if (branches is [SequenceNode { Items: [] }, _, ..])
        {
            // Where both lead to the same match, glibc gives (|a) the 'a'.
            (branches[0], branches[1]) = (branches[1], branches[0]);
        }

        return branches is [Node only] ? only : new ChoiceNode(branches);
    }

    private Node ParseSequence()
    {
        List<Node> items = [];
        while (!AtEnd && !At('|') && !(_depth > 0 && At(')')))
        {
            Node atom = ParseAtom(isFirst: items.Count == 0);
            items.Add(atom is AnchorNode ? atom : ParseRepeats(atom));
        }

        return items is [Node only] ? only : new SequenceNode(items);
    }

    private Node ParseAtom(bool isFirst)
    {
        int start = _position;
        if (Take('('))
        {
            return ParseGroup(start);
        }

        if (At('{') || (!_basic && (At('*') || At('+') || At('?'))))
        {
            throw new PatternException(start, "there is nothing to repeat");
        }

        if (_basic && At(')'))
        {
            throw new PatternException(start, @"'\)' closes no group");
        }

        byte value = _text[_position++];
        return (char)value switch
        {
            '\\' => ParseEscape(start),
            '[' => new SetNode(new BracketParser(_text, start, options).Parse(out _position)),
            '.' => new SetNode(_newline ? ByteSet.Of((byte)'\n').Complement() : ByteSet.All),
            '^' when !_basic || isFirst => new AnchorNode(_newline ? Anchor.LineStart : Anchor.FirstLineStart),
            '$' when !_basic || AtEnd || At('|') || At(')') =>
                new AnchorNode(_newline ? Anchor.LineEnd : Anchor.TextEnd),
            _ => new ByteNode(value),
        };
    }

    private GroupNode ParseGroup(int start)
    {
        if (++_depth > PatternLimits.Nesting)
        {
            throw TooDeep(start);
        }

        int number = ++GroupCount;
        var group = new GroupNode(number, ParseChoice());
        if (!Take(')'))
        {
            throw new PatternException(start, "'(' is never closed");
        }

        _depth--;
        if (number <= LastReferableGroup)
        {
            _closedGroups |= 1 << number;
        }

        return group.Nesting <= PatternLimits.Nesting ? group : throw TooDeep(start);
    }

    private Node ParseEscape(int start)
    {
        if (AtEnd)
        {
            throw new PatternException(start, "the pattern ends in a backslash");
        }

        byte value = _text[_position++];
        return (char)value switch
        {
            >= '1' and <= '9' => BackReference(value - '0', start),
            'w' => new SetNode(CharacterClasses.Word),
            'W' => new SetNode(CharacterClasses.Word.Complement()),
            's' => new SetNode(CharacterClasses.Space),
            'S' => new SetNode(CharacterClasses.Space.Complement()),
            'b' => new AnchorNode(Anchor.WordBoundary),
            'B' => new AnchorNode(Anchor.NotWordBoundary),
            '<' => new AnchorNode(Anchor.WordStart),
            '>' => new AnchorNode(Anchor.WordEnd),
            '`' => new AnchorNode(Anchor.TextStart),
            '\'' => new AnchorNode(Anchor.TextEnd),

            // Without case, glibc finds nothing for an escaped small letter: \d matches neither a digit nor 'd'.
            >= 'a' and <= 'z' when options.HasFlag(PatternOptions.IgnoreCase) => new SetNode(default(ByteSet)),
            _ => new ByteNode(value),
        };
    }

    private readonly BackReferenceNode BackReference(int group, int start) => (_closedGroups & (1 << group)) != 0
        ? new BackReferenceNode(group)
        : throw new PatternException(start, $@"'\{group}' names no group that ends before it");

    private Node ParseRepeats(Node node)
    {
        while (true)
        {
            int start = _position;
            if (_basic && node is RepeatNode && (At('*') || At('{')))
            {
                throw new PatternException(start, "the basic syntax cannot repeat a repeat");
            }

            if (ParseBounds() is not (int min, var max))
            {
                return node;
            }

            node = new RepeatNode(node, min, max, start);
            if (node.Nesting > PatternLimits.Nesting)
            {
                throw TooDeep(start);
            }
        }
    }

    private (int Min, int? Max)? ParseBounds()
    {
        int start = _position;
        if (Take('*'))
        {
            return (0, null);
        }

        if (Take('+'))
        {
            return (1, null);
        }

        if (Take('?'))
        {
            return (0, 1);
        }

        return Take('{') ? ParseInterval(start) : null;
    }

    private (int Min, int? Max) ParseInterval(int start)
    {
        int? min = ParseCount();
        bool hasComma = _text[_position..].StartsWith((byte)',');
        int? max = min;
        if (hasComma)
        {
            _position++;
            max = ParseCount();
        }

        if ((min is null && !hasComma) || !Take('}'))
        {
            throw new PatternException(start, "an interval must be {n}, {n,}, {,m} or {n,m}");
        }

        return max < min ? throw new PatternException(start, "the interval ends before it starts") : (min ?? 0, max);
    }

    private int? ParseCount()
    {
        int start = _position;
        int count = 0;
        while (!AtEnd && char.IsAsciiDigit((char)_text[_position]))
        {
            count = (count * 10) + (_text[_position++] - '0');
            if (count > PatternLimits.RepeatCount)
            {
                throw new PatternException(start, $"the count is above {PatternLimits.RepeatCount}");
            }
        }

        return _position > start ? count : null;
    }
}
