using System.Collections.Immutable;

namespace Tandem.Patterns.Syntax;

/// <summary>Reads the replacement of a substitution, up to its closing delimiter.</summary>
internal ref struct ReplacementParser(ReadOnlySpan<byte> text, int start, byte delimiter)
{
    private readonly ReadOnlySpan<byte> _text = text;
    private readonly List<ReplacementPart> _parts = [];
    private readonly List<byte> _literal = [];
    private int _position = start;

    /// <param name="end">The offset after the closing delimiter.</param>
    public ImmutableArray<ReplacementPart> Parse(out int end)
    {
        while (Peek() != delimiter)
        {
            if (Peek() == '\\')
            {
                _position++;
                ReadEscape();
            }
            else if (_text[_position..].StartsWith("$$"u8))
            {
                _literal.Add((byte)'$');
                _position += 2;
            }
            else if (Peek() == '$')
            {
                ReadFormat();
            }
            else
            {
                _literal.Add(_text[_position++]);
            }
        }

        EndLiteral();
        end = _position + 1;
        return [.. _parts];
    }

    private readonly byte Peek() => _position < _text.Length
        ? _text[_position]
        : throw new PatternException(_position, $"the replacement lacks its closing '{(char)delimiter}'");

    private void ReadEscape()
    {
        byte value = Peek();
        _position++;
        switch ((char)value)
        {
            case >= '0' and <= '9':
                Add(new ReplacementPart(ReplacementKind.Group, Group: value - '0'));
                break;
            case 'u':
                Add(new ReplacementPart(ReplacementKind.RequestUri));
                break;
            case 'n':
                _literal.Add((byte)'\n');
                break;
            case 'r':
                _literal.Add((byte)'\r');
                break;
            case 't':
                _literal.Add((byte)'\t');
                break;
            default:
                _literal.Add(value);
                break;
        }
    }

    // Only a variable's brackets are known here, so the text after it goes with it, up to an escape or a '$'.
    private void ReadFormat()
    {
        int from = _position++;
        if (Peek() != '(' && !CharacterClasses.Word.Contains(Peek()))
        {
            throw new PatternException(from, @"'$' names no variable; write '\$' for the sign itself");
        }

        while (CharacterClasses.Word.Contains(Peek()) && Peek() != delimiter)
        {
            _position++;
        }

        if (Peek() == '(')
        {
            SkipParentheses();
        }

        while (Peek() != delimiter && (char)Peek() is not ('\\' or '$'))
        {
            _position++;
        }

        Add(new ReplacementPart(ReplacementKind.Format, _text[from.._position].ToArray()));
    }

    // A delimiter or a backslash in here belongs to the variable.
    private void SkipParentheses()
    {
        int open = _position;
        int depth = 0;
        while (_position < _text.Length)
        {
            byte value = _text[_position++];
            if (value == '(')
            {
                depth++;
            }
            else if (value == ')' && --depth == 0)
            {
                return;
            }
        }

        throw new PatternException(open, "the variable's '(' is never closed");
    }

    private readonly void Add(ReplacementPart part)
    {
        EndLiteral();
        _parts.Add(part);
    }

    private readonly void EndLiteral()
    {
        if (_literal.Count > 0)
        {
            _parts.Add(new ReplacementPart(ReplacementKind.Literal, _literal.ToArray()));
            _literal.Clear();
        }
    }
}
