namespace Tandem.Sip;

/// <summary>One item of a list, with the room that it takes there.</summary>
/// <param name="Value">Trimmed.</param>
/// <param name="Slot">From the separator before it, which the first has not, up to the next.</param>
internal readonly record struct ListItem(Extent Value, Extent Slot);

/// <summary>
/// Enumerates a list as an index in a script counts it. Unlike <see cref="ValueList"/> it gives the empty items too,
/// and one for an empty list, though none after a last separator.
/// </summary>
internal ref struct ListItems(ReadOnlySpan<byte> text, Extent within, byte separator = (byte)',')
{
    private readonly ReadOnlySpan<byte> _text = text[..within.End];
    private int _slotStart = within.Start;
    private bool _isStarted;

    public ListItem Current { get; private set; }

    /// <summary>A header's value with the spaces that follow it, which count to its last item.</summary>
    public static Extent ListOf(ReadOnlySpan<byte> message, in Header header)
    {
        int end = header.Line.Start + header.Line.Of(message).TrimEnd("\r\n"u8).Length;
        return Extent.Between(AsciiText.SkipSpace(message[..end], header.Value.Start), end);
    }

    public readonly ListItems GetEnumerator() => this;

    public bool MoveNext()
    {
        int start = _isStarted ? _slotStart + 1 : _slotStart;
        if (_isStarted && start >= _text.Length)
        {
            return false;
        }

        int end = ValueList.FindSeparator(_text, start, separator);
        Current = new ListItem(AsciiText.Trim(_text, Extent.Between(start, end)), Extent.Between(_slotStart, end));
        _slotStart = end;
        _isStarted = true;
        return true;
    }
}
