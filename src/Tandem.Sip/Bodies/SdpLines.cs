namespace Tandem.Sip;

/// <summary>One <c>x=value</c> line of a session description.</summary>
/// <param name="Line">With its line end.</param>
/// <param name="Media">The index of its media section, or <see cref="Sdp.Session"/>.</param>
internal readonly record struct SdpLine(char Type, Extent Value, Extent Line, int Media);

/// <summary>Enumerates the lines of a session description, passing over those of another form.</summary>
internal ref struct SdpLines(ReadOnlySpan<byte> text, Extent within)
{
    private readonly ReadOnlySpan<byte> _text = text[..within.End];
    private int _position = within.Start;
    private int _media = Sdp.Session;

    public SdpLine Current { get; private set; }

    public readonly SdpLines GetEnumerator() => this;

    public bool MoveNext()
    {
        while (_position < _text.Length)
        {
            int start = _position;
            _position = Math.Min(AsciiText.SkipTo(_text, start, (byte)'\n') + 1, _text.Length);
            if (char.IsAsciiLetter((char)_text[start]) && AsciiText.IsAt(_text, start + 1, '='))
            {
                char type = (char)_text[start];
                _media += type == 'm' ? 1 : 0;
                Extent value = AsciiText.Trim(_text, Extent.Between(start + 2, _position));
                Current = new SdpLine(type, value, Extent.Between(start, _position), _media);
                return true;
            }
        }

        return false;
    }
}
