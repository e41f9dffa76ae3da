using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tandem.Sip;

/// <summary>Walks the headers of a message or a body part.</summary>
internal ref struct HeaderScanner
{
    /// <summary>The bytes from a line's start that are looked at in one go. Most lines end within them.</summary>
    public const int Reach = 2 * HeaderName.WindowLength;

    private readonly ReadOnlySpan<byte> _text;
    private readonly ReadOnlySpan<byte> _buffer;

    /// <summary>Starts at the header that begins at <paramref name="start"/>.</summary>
    public HeaderScanner(ReadOnlySpan<byte> text, int start)
        : this(text, text.Length, start)
    {
    }

    /// <summary>The same for the front of a buffer. With <see cref="Reach"/> bytes to spare, it is faster.</summary>
    public HeaderScanner(ReadOnlySpan<byte> buffer, int length, int start)
    {
        _buffer = buffer;
        _text = buffer[..length];
        Position = start;
    }

    /// <summary>Where the next line starts. After the last header, that is the empty line or the text's end.</summary>
    public int Position { get; private set; }

    /// <summary>After the last header: the offset past the empty line, or -1 if the text has none.</summary>
    public readonly int BodyStart => _text[Position..] switch
    {
        [(byte)'\n', ..] => Position + 1,
        [(byte)'\r', (byte)'\n', ..] => Position + 2,
        _ => -1,
    };

    /// <summary>Starts at the line after the start line.</summary>
    public static HeaderScanner AfterFirstLine(ReadOnlySpan<byte> message) =>
        new(message, Math.Min(AsciiText.SkipTo(message, 0, (byte)'\n') + 1, message.Length));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(out Header header)
    {
        int start = Position;
        if (start >= _text.Length || (_text[start] <= '\r' && BodyStart >= 0))
        {
            header = default;
            return false;
        }

        if (!TryReadPlain(start, out header))
        {
            header = ReadAnyForm(_text, start);
        }

        Position = header.Line.End;
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Header ReadAnyForm(ReadOnlySpan<byte> text, int start)
    {
        int end = start;
        do
        {
            end = Math.Min(AsciiText.SkipTo(text, end, (byte)'\n') + 1, text.Length);
        }
        while (end < text.Length && text[end] is (byte)' ' or (byte)'\t');

        return Split(text, Extent.Between(start, end));
    }

    private static Header Split(ReadOnlySpan<byte> text, Extent line)
    {
        int colon = line.Of(text).IndexOf((byte)':');
        if (colon > 0)
        {
            Extent name = AsciiText.Trim(text, new Extent(line.Start, colon));
            HeaderKind kind = HeaderName.ClassifyBare(name.Of(text));
            if (kind != HeaderKind.Other || IsPrintable(name.Of(text)))
            {
                Extent value = AsciiText.Trim(text, Extent.Between(line.Start + colon + 1, line.End));
                return new Header(kind, name, value, line);
            }
        }

        return new Header(HeaderKind.Other, new Extent(line.Start, 0), AsciiText.Trim(text, line), line);
    }

    private static bool IsPrintable(ReadOnlySpan<byte> name) =>
        !name.IsEmpty && !name.ContainsAnyInRange((byte)0, (byte)' ');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Find(Vector256<byte> window, char wanted) =>
        Vector256.Equals(window, Vector256.Create((byte)wanted)).ExtractMostSignificantBits();

    /// <summary>Reads a line as nearly all are written: a name, a colon, one space, a value, and CRLF.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly bool TryReadPlain(int start, out Header header)
    {
        header = default;
        if (_buffer.Length - start < Reach)
        {
            return false;
        }

        ReadOnlySpan<byte> ahead = _buffer.Slice(start, Reach);
        var front = Vector256.Create(ahead);
        ulong lineFeeds = Find(front, '\n') | ((ulong)Find(Vector256.Create(ahead[(Reach / 2)..]), '\n') << 32);
        uint blanks = Vector256.LessThanOrEqual(front, Vector256.Create((byte)' ')).ExtractMostSignificantBits();
        int colon = BitOperations.TrailingZeroCount(Find(front, ':'));
        int lineFeed = start + BitOperations.TrailingZeroCount(lineFeeds);
        ReadOnlySpan<byte> text = _text;
        if (lineFeeds == 0 && lineFeed < text.Length)
        {
            lineFeed = AsciiText.SkipTo(text, lineFeed, (byte)'\n');
        }

        // The first blank follows the colon, and the next byte is none.
        if (colon is 0 or >= HeaderName.WindowLength - 2
            || (blanks & (uint.MaxValue >> (29 - colon))) != 2u << colon
            || ahead[colon + 1] != ' '
            || lineFeed + 1 >= text.Length
            || text[lineFeed + 1] is (byte)' ' or (byte)'\t'
            || text[lineFeed - 1] != '\r'
            || text[lineFeed - 2] <= ' ')
        {
            return false;
        }

        header = new Header(
            HeaderName.ClassifyBare(ahead[..colon], front),
            new Extent(start, colon),
            Extent.Between(start + colon + 2, lineFeed - 1),
            Extent.Between(start, lineFeed + 1));
        return true;
    }
}
