namespace Tandem.Sip;

/// <summary>
/// Enumerates <c>a=1;b;c="x;y"</c>. Space around names and values is trimmed, and empty items, such as the one
/// before a leading separator, are passed over.
/// </summary>
internal ref struct ParameterList(ReadOnlySpan<byte> text, Extent within, byte separator = (byte)';')
{
    private readonly ReadOnlySpan<byte> _text = text[..within.End];
    private int _position = within.Start;

    public ParameterList(ReadOnlySpan<byte> text, byte separator = (byte)';')
        : this(text, Extent.All(text), separator)
    {
    }

    public Parameter Current { get; private set; }

    /// <summary>The first parameter of that name, whatever its case. Absent if there is none.</summary>
    public readonly Parameter Find(scoped ReadOnlySpan<byte> name)
    {
        foreach (Parameter parameter in this)
        {
            if (AsciiText.EqualsIgnoreCase(parameter.Name.Of(_text), name))
            {
                return parameter;
            }
        }

        return default;
    }

    public readonly bool TryFind(scoped ReadOnlySpan<byte> name, out Parameter parameter)
    {
        parameter = Find(name);
        return parameter.IsPresent;
    }

    public readonly ParameterList GetEnumerator() => this;

    public bool MoveNext()
    {
        while (_position < _text.Length)
        {
            int start = _position;
            int length = _text[start..].IndexOfAny(separator, (byte)'=');
            int nameEnd = length < 0 ? _text.Length : start + length;
            Extent name = AsciiText.Trim(_text, Extent.Between(start, nameEnd));
            _position = nameEnd + 1;
            if (length >= 0 && _text[nameEnd] != separator)
            {
                Current = ReadValue(name);
                return true;
            }

            if (!name.IsEmpty)
            {
                Current = new Parameter(name, default);
                return true;
            }
        }

        return false;
    }

    private Parameter ReadValue(Extent name)
    {
        int first = AsciiText.SkipSpace(_text, _position);
        int closed = AsciiText.IsAt(_text, first, '"') ? QuotedString.Skip(_text, first) : -1;
        int end = AsciiText.SkipTo(_text, Math.Max(closed, _position), separator);
        Extent value = AsciiText.Trim(_text, Extent.Between(_position, end));
        _position = end + 1;
        return new Parameter(name, value, IsQuoted: value.End == closed && value.Start == first);
    }
}
