namespace Tandem.Sip;

/// <summary>One media section of a session description (RFC 8866 5.14). A missing field is absent.</summary>
/// <param name="Section">From its <c>m=</c> line up to the next.</param>
/// <param name="Formats">The payload types, which spaces divide.</param>
/// <param name="Connection">The value of its own <c>c=</c> line, else of the session's.</param>
internal readonly record struct SdpStream(
    int Index, Extent Section, Extent Media, Extent Port, Extent Transport, Extent Formats, Extent Connection)
{
    /// <summary>Port 0 turns a stream down (RFC 3264 8.2).</summary>
    public bool IsRejected(ReadOnlySpan<byte> text) => Port.Of(text) is [] or [(byte)'0'] or [(byte)'0', (byte)'/', ..];

    /// <summary>As <see cref="Sdp.FindValue"/>, among its own lines.</summary>
    public Extent FindValue(ReadOnlySpan<byte> text, char type, ReadOnlySpan<byte> prefix = default) =>
        Sdp.FindValue(text, Section, 0, type, prefix);
}

/// <summary>Enumerates the media sections of a session description, in one pass.</summary>
internal ref struct SdpStreams
{
    private readonly ReadOnlySpan<byte> _text;
    private readonly int _end;
    private SdpLines _lines;
    private bool _hasNext;

    public SdpStreams(ReadOnlySpan<byte> text, Extent sdp)
    {
        _text = text;
        _end = sdp.End;
        _lines = new SdpLines(text, sdp);
        SessionConnection = ReadSection();
    }

    /// <summary>The value of the <c>c=</c> line before the first section.</summary>
    public Extent SessionConnection { get; }

    public SdpStream Current { get; private set; }

    public readonly SdpStreams GetEnumerator() => this;

    public bool MoveNext()
    {
        if (!_hasNext)
        {
            return false;
        }

        SdpLine first = _lines.Current;
        Extent own = ReadSection();
        Extent format = Sdp.Field(_text, first.Value, 3);
        Current = new SdpStream(
            first.Media,
            Extent.Between(first.Line.Start, _hasNext ? _lines.Current.Line.Start : _end),
            Sdp.Field(_text, first.Value, 0),
            Sdp.Field(_text, first.Value, 1),
            Sdp.Field(_text, first.Value, 2),
            format.IsPresent ? Extent.Between(format.Start, first.Value.End) : default,
            own.IsPresent ? own : SessionConnection);
        return true;
    }

    // Stops on the next m= line, and gives the first c= line before it.
    private Extent ReadSection()
    {
        Extent connection = default;
        while ((_hasNext = _lines.MoveNext()) && _lines.Current.Type != 'm')
        {
            connection = _lines.Current.Type == 'c' && !connection.IsPresent ? _lines.Current.Value : connection;
        }

        return connection;
    }
}
