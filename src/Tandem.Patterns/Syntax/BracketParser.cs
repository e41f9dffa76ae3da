namespace Tandem.Patterns.Syntax;

/// <summary>Reads a bracket expression (POSIX 9.3.5), in which a backslash is an ordinary character.</summary>
internal ref struct BracketParser(ReadOnlySpan<byte> text, int open, PatternOptions options)
{
    private readonly ReadOnlySpan<byte> _text = text;
    private readonly bool _ignoreCase = options.HasFlag(PatternOptions.IgnoreCase);
    private int _position = open + 1;
    private ByteSet _members;

    /// <param name="end">The offset after the closing bracket.</param>
    public ByteSet Parse(out int end)
    {
        bool negated = Peek(0) == '^';
        if (negated)
        {
            _position++;
        }

        int first = _position;
        while (_position == first || Peek(0) != ']')
        {
            ReadTerm(isFirst: _position == first);
        }

        end = _position + 1;
        if (_ignoreCase)
        {
            FoldCase();
        }

        if (negated && options.HasFlag(PatternOptions.Newline))
        {
            _members.Add((byte)'\n');
        }

        return negated ? _members.Complement() : _members;
    }

    private readonly byte Peek(int ahead) => _position + ahead < _text.Length
        ? _text[_position + ahead]
        : throw new PatternException(open, "'[' is never closed");

    private readonly bool AtRangeDash() => Peek(0) == '-' && Peek(1) != ']';

    private readonly bool AtClass() => Peek(0) == '[' && (char)Peek(1) is ':' or '=';

    private void ReadTerm(bool isFirst)
    {
        int start = _position;
        if (!isFirst && AtRangeDash())
        {
            throw new PatternException(start, "'-' must be first, last or between the ends of a range");
        }

        if (AtClass())
        {
            ReadClass();
            return;
        }

        byte low = ReadCharacter();
        byte high = low;
        if (AtRangeDash())
        {
            _position++;
            high = AtClass() ? throw new PatternException(_position, "a class cannot end a range") : ReadCharacter();
        }

        if (high < low)
        {
            throw new PatternException(start, "the range ends before it starts");
        }

        _members.AddRange(low, high);
    }

    private void ReadClass()
    {
        int start = _position;
        if (Peek(1) == '=')
        {
            _members.Add(ReadNamedCharacter());
            return;
        }

        if (!CharacterClasses.TryGet(ReadName(), out ByteSet members))
        {
            throw new PatternException(start, "unknown character class");
        }

        _members.UnionWith(members);
        if (_ignoreCase && members.Contains((byte)'z'))
        {
            _members.AddRange((byte)'A', (byte)'Z');
        }
    }

    private byte ReadCharacter() =>
        Peek(0) == '[' && Peek(1) == '.' ? ReadNamedCharacter() : Normalise(_text[_position++]);

    private byte ReadNamedCharacter()
    {
        int start = _position;
        return ReadName() is [byte only]
            ? Normalise(only)
            : throw new PatternException(start, "a collating element must be one character");
    }

    private ReadOnlySpan<byte> ReadName()
    {
        ReadOnlySpan<byte> rest = _text[(_position + 2)..];
        byte mark = Peek(1);
        int length = rest.IndexOf([mark, (byte)']']);
        if (length < 0)
        {
            throw new PatternException(_position, $"'[{(char)mark}' is never closed");
        }

        _position += length + 4;
        return rest[..length];
    }

    // Without case, glibc compares capitals, the ends of a range included: [A-z] is then only the letters.
    private readonly byte Normalise(byte value) => _ignoreCase ? CharacterClasses.ToUpper(value) : value;

    private void FoldCase()
    {
        for (byte letter = (byte)'a'; letter <= 'z'; letter++)
        {
            _members.Remove(letter);
            if (_members.Contains(CharacterClasses.ToUpper(letter)))
            {
                _members.Add(letter);
            }
        }
    }
}
