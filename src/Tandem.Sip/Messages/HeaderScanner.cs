using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Tandem.Sip;

/// <summary>Walks the headers of a message or a body part, finding line ends 32 bytes at a time.</summary>
internal ref struct HeaderScanner
{
    private const int BlockLength = 32;

    private readonly ReadOnlySpan<byte> _text;
    private int _block;

    // One bit for each line feed of the current block that has not been passed yet.
    private uint _lineFeeds;

    /// <summary>Starts at the header that begins at <paramref name="start"/>.</summary>
    public HeaderScanner(ReadOnlySpan<byte> text, int start)
    {
        _text = text;
        _block = start - BlockLength;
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

    public bool TryRead(out Header header)
    {
        int start = Position;
        if (start >= _text.Length || (_text[start] <= '\r' && BodyStart >= 0))
        {
            header = default;
            return false;
        }

        int end;
        do
        {
            end = NextLineStart();
        }
        while (end < _text.Length && _text[end] is (byte)' ' or (byte)'\t');

        Position = end;
        header = Split(_text, Extent.Between(start, end));
        return true;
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

    private static uint FindLineFeeds(ReadOnlySpan<byte> block)
    {
        if (block.Length >= BlockLength)
        {
            Vector128<byte> lineFeed = Vector128.Create((byte)'\n');
            uint low = Vector128.Equals(Vector128.Create(block), lineFeed).ExtractMostSignificantBits();
            uint high = Vector128.Equals(Vector128.Create(block[16..]), lineFeed).ExtractMostSignificantBits();
            return low | (high << 16);
        }

        uint bits = 0;
        for (int i = 0; i < block.Length; i++)
        {
            bits |= (block[i] == '\n' ? 1u : 0u) << i;
        }

        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int NextLineStart()
    {
        while (_lineFeeds == 0)
        {
            _block += BlockLength;
            if (_block >= _text.Length)
            {
                return _text.Length;
            }

            _lineFeeds = FindLineFeeds(_text[_block..]);
        }

        int offset = BitOperations.TrailingZeroCount(_lineFeeds);
        _lineFeeds &= _lineFeeds - 1;
        return _block + offset + 1;
    }
}
