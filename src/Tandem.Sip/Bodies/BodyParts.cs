namespace Tandem.Sip;

/// <summary>One part of a multipart body.</summary>
/// <param name="Whole">From its delimiter line up to the next one.</param>
/// <param name="Type">The value of its Content-Type. Absent if it has none.</param>
/// <param name="Content">Without the line end that belongs to the next delimiter.</param>
/// <param name="Raw">From its headers to the end of the next delimiter line.</param>
internal readonly record struct BodyPart(Extent Whole, Extent Type, Extent Content, Extent Raw);

/// <summary>Enumerates the parts of a multipart body (RFC 2046 5.1.1). Nested parts are not entered.</summary>
internal ref struct BodyParts
{
    private readonly ReadOnlySpan<byte> _text;
    private readonly ReadOnlySpan<byte> _boundary;
    private int _delimiter;

    public BodyParts(ReadOnlySpan<byte> text, Extent body, ReadOnlySpan<byte> boundary)
    {
        _text = text[..body.End];
        _boundary = boundary;
        _delimiter = boundary.IsEmpty ? body.End : FindDelimiter(body.Start);
    }

    public BodyPart Current { get; private set; }

    /// <summary>The next delimiter line. Empty if there is none.</summary>
    public readonly Extent Delimiter => Extent.Between(_delimiter, NextLine(_delimiter));

    public readonly BodyParts GetEnumerator() => this;

    public bool MoveNext()
    {
        int start = _delimiter;
        if (start == _text.Length || IsLast(_text[(start + 2 + _boundary.Length)..]))
        {
            return false;
        }

        int headersStart = NextLine(start);
        _delimiter = FindDelimiter(headersStart);
        ReadOnlySpan<byte> part = _text[.._delimiter];
        Extent type = default;
        var scanner = new HeaderScanner(part, headersStart);
        while (scanner.TryRead(out Header header))
        {
            type = header.Kind == HeaderKind.ContentType ? header.Value : type;
        }

        int contentStart = scanner.BodyStart < 0 ? part.Length : scanner.BodyStart;
        int lineEnd = _delimiter == _text.Length ? 0 : part.EndsWith("\r\n"u8) ? 2 : 1;
        var content = Extent.Between(contentStart, Math.Max(contentStart, part.Length - lineEnd));
        var raw = Extent.Between(headersStart, Delimiter.End);
        Current = new BodyPart(Extent.Between(start, _delimiter), type, content, raw);
        return true;
    }

    // A body that is still being built ends with a delimiter that lacks its closing hyphens.
    private static bool IsLast(ReadOnlySpan<byte> afterBoundary) =>
        afterBoundary.StartsWith("--"u8) || AsciiText.SkipSpace(afterBoundary, 0) == afterBoundary.Length;

    private readonly int NextLine(int position) =>
        Math.Min(AsciiText.SkipTo(_text, position, (byte)'\n') + 1, _text.Length);

    private readonly int FindDelimiter(int line)
    {
        while (line < _text.Length && !IsDelimiter(_text[line..NextLine(line)]))
        {
            line = NextLine(line);
        }

        return line;
    }

    private readonly bool IsDelimiter(ReadOnlySpan<byte> line) =>
        line.StartsWith("--"u8)
        && line[2..].StartsWith(_boundary)
        && AsciiText.Trim(line[(2 + _boundary.Length)..]) is [] or [(byte)'-', (byte)'-'];
}
