namespace Tandem.Modules.RtpEngine;

internal enum BencodedKind
{
    Absent,
    Number,
    String,
    List,
    Dictionary,
}

/// <summary>
/// A view of one value in bencode, the encoding of the ng protocol. What is not there is absent, and has no members.
/// </summary>
internal readonly struct Bencoded
{
    /// <summary>Lists and dictionaries that nest deeper are malformed.</summary>
    public const int MaxDepth = 32;

    private readonly byte[]? _bytes;
    private readonly int _start;
    private readonly int _end;

    private Bencoded(byte[] bytes, int start, int end) => (_bytes, _start, _end) = (bytes, start, end);

    public BencodedKind Kind => (char?)_bytes?[_start] switch
    {
        null => BencodedKind.Absent,
        'i' => BencodedKind.Number,
        'l' => BencodedKind.List,
        'd' => BencodedKind.Dictionary,
        _ => BencodedKind.String,
    };

    /// <summary>Null unless it is a number.</summary>
    public long? Number =>
        Kind == BencodedKind.Number && long.TryParse(_bytes.AsSpan((_start + 1)..(_end - 1)), out long number)
            ? number
            : null;

    /// <summary>Empty unless it is a string. A relay repeats what messages told it, so it is no more trusted.</summary>
    public Text Text
    {
        get
        {
            if (Kind != BencodedKind.String)
            {
                return default;
            }

            int start = Array.IndexOf(_bytes!, (byte)':', _start) + 1;
            return new Text(_bytes!, start, _end - start, Origin.Message);
        }
    }

    public IEnumerable<Bencoded> Items => Kind == BencodedKind.List ? Children() : [];

    public IEnumerable<(Text Key, Bencoded Value)> Members =>
        Kind == BencodedKind.Dictionary ? Children().Chunk(2).Select(pair => (pair[0].Text, pair[1])) : [];

    public Bencoded this[ReadOnlySpan<byte> key]
    {
        get
        {
            for (int at = _start + 1; Kind == BencodedKind.Dictionary && at < _end - 1;)
            {
                Bencoded name = At(at);
                Bencoded value = At(name._end);
                if (name.Text.Span.SequenceEqual(key))
                {
                    return value;
                }

                at = value._end;
            }

            return default;
        }
    }

    /// <summary>Absent unless the bytes begin with a value that is well formed throughout.</summary>
    public static Bencoded Parse(byte[] bytes) =>
        Skip(bytes, 0, MaxDepth) is > 0 and var end ? new Bencoded(bytes, 0, end) : default;

    // The offset after the value, or -1.
    private static int Skip(ReadOnlySpan<byte> bytes, int at, int depth)
    {
        if (at >= bytes.Length)
        {
            return -1;
        }

        if (bytes[at] is (byte)'l' or (byte)'d')
        {
            return depth == 0 ? -1 : SkipChildren(bytes, at + 1, bytes[at] == 'd', depth - 1);
        }

        if (bytes[at] == 'i')
        {
            int first = AsciiText.IsAt(bytes, at + 1, '-') ? at + 2 : at + 1;
            int end = AsciiText.SkipDigits(bytes, first);
            return end > first && AsciiText.IsAt(bytes, end, 'e') ? end + 1 : -1;
        }

        int colon = AsciiText.SkipDigits(bytes, at);
        return AsciiText.IsAt(bytes, colon, ':')
            && AsciiText.TryParseNumber(bytes[at..colon], out int length)
            && length < bytes.Length - colon
                ? colon + 1 + length
                : -1;
    }

    private static int SkipChildren(ReadOnlySpan<byte> bytes, int at, bool arePairs, int depth)
    {
        int count = 0;
        for (; at >= 0 && !AsciiText.IsAt(bytes, at, 'e'); count++)
        {
            at = Skip(bytes, at, depth);
        }

        return at < 0 || (arePairs && count % 2 != 0) ? -1 : at + 1;
    }

    private Bencoded At(int start) => new(_bytes!, start, Skip(_bytes, start, MaxDepth));

    private IEnumerable<Bencoded> Children()
    {
        for (int at = _start + 1; at < _end - 1;)
        {
            Bencoded child = At(at);
            yield return child;
            at = child._end;
        }
    }
}
