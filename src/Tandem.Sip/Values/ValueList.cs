namespace Tandem.Sip;

/// <summary>
/// Enumerates the items of a comma-separated value, trimmed. A comma in quotes or angle brackets does not
/// separate, and empty items are passed over.
/// </summary>
internal ref struct ValueList(ReadOnlySpan<byte> text, Extent within)
{
    private readonly ReadOnlySpan<byte> _text = text[..within.End];
    private int _position = within.Start;

    public ValueList(ReadOnlySpan<byte> text)
        : this(text, Extent.All(text))
    {
    }

    public Extent Current { get; private set; }

    /// <summary>True if an item equals <paramref name="item"/>, whatever its case.</summary>
    public readonly bool Contains(ReadOnlySpan<byte> item)
    {
        foreach (Extent value in this)
        {
            if (AsciiText.EqualsIgnoreCase(value.Of(_text), item))
            {
                return true;
            }
        }

        return false;
    }

    public readonly ValueList GetEnumerator() => this;

    public bool MoveNext()
    {
        while (_position < _text.Length)
        {
            int end = FindSeparator(_text, _position, (byte)',');
            Current = AsciiText.Trim(_text, Extent.Between(_position, end));
            _position = end + 1;
            if (!Current.IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The offset of the next separator outside quotes and angle brackets, or the text's length.</summary>
    public static int FindSeparator(ReadOnlySpan<byte> text, int position, byte separator)
    {
        while (position >= 0)
        {
            int next = text[position..].IndexOfAny(separator, (byte)'"', (byte)'<');
            if (next < 0)
            {
                break;
            }

            position += next;
            if (text[position] == separator)
            {
                return position;
            }

            bool isQuote = text[position] == '"';
            position = isQuote ? QuotedString.Skip(text, position) : AsciiText.SkipTo(text, position, (byte)'>');
        }

        return text.Length;
    }
}
