namespace Tandem.Patterns.Matching;

/// <summary>A set of a compiled pattern, with a quick way to pass over a run of its members.</summary>
internal readonly struct ByteClass
{
    private readonly ByteSet _members;
    private readonly Shape _shape;
    private readonly byte _first;
    private readonly byte _second;
    private readonly byte _third;

    public ByteClass(in ByteSet members)
    {
        _members = members;
        Span<byte> list = stackalloc byte[256];
        int count = members.CopyTo(list);
        if (count == list.Length)
        {
            _shape = Shape.Everything;
        }
        else if (count >= list.Length - 3)
        {
            count = members.Complement().CopyTo(list);
            _shape = Shape.AllButThree;
            (_first, _second, _third) = (list[0], list[count / 2], list[count - 1]);
        }
        else if (count > 0 && list[count - 1] - list[0] == count - 1)
        {
            _shape = Shape.Range;
            (_first, _second) = (list[0], list[count - 1]);
        }
    }

    private enum Shape : byte
    {
        Scattered,
        Everything,
        AllButThree,
        Range,
    }

    public bool Contains(byte value) => _members.Contains(value);

    /// <summary>How many of the first bytes of <paramref name="text"/> are members.</summary>
    public int RunLength(ReadOnlySpan<byte> text)
    {
        int stop = _shape switch
        {
            Shape.Everything => -1,
            Shape.AllButThree => text.IndexOfAny(_first, _second, _third),
            Shape.Range => text.IndexOfAnyExceptInRange(_first, _second),
            _ => IndexOfOther(text),
        };
        return stop < 0 ? text.Length : stop;
    }

    private int IndexOfOther(ReadOnlySpan<byte> text)
    {
        for (int i = 0; i < text.Length; i++)
        {
            if (!_members.Contains(text[i]))
            {
                return i;
            }
        }

        return -1;
    }
}
