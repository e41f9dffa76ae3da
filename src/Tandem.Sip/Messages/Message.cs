using System.Globalization;
using System.Numerics;

namespace Tandem.Sip;

/// <summary>
/// The bytes of one message and an index of its headers. Values are parsed when first asked for. An instance is
/// loaded again and again, by one thread at a time; every <see cref="Extent"/> refers to <see cref="Bytes"/>.
/// </summary>
internal sealed class Message
{
    public const int MaxLength = 65535;
    public const int MaxHeaders = 1024;

    // Room to end a last header and add the empty line.
    private const int RepairLength = 4;

    // For each kind, one more than the index of its first header.
    private readonly ushort[] _first = new ushort[HeaderName.KindCount];
    private Header[] _headers = new Header[32];
    private int _headerCount;
    private StartLine _line;
    private Via _topVia;

    private Parts _tried;
    private Parts _valid;
    private Via _secondVia;
    private NameAddress _from;
    private NameAddress _to;
    private CSeq _cseq;
    private int _maxForwards;
    private int _contentLength;

    [Flags]
    private enum Parts : byte
    {
        None = 0,
        SecondVia = 1,
        From = 2,
        To = 4,
        CSeq = 8,
        MaxForwards = 16,
        ContentLength = 32,
    }

    /// <summary>Holds the message from offset 0. A load may replace the array.</summary>
    public byte[] Buffer { get; private set; } = new byte[2048];

    public int Length { get; private set; }

    public ReadOnlySpan<byte> Bytes => Buffer.AsSpan(0, Length);

    /// <summary>The first fault of form that did not stop the load, for a sanity check to answer.</summary>
    public ParseError Fault { get; private set; }

    public bool IsRequest => _line.Method != SipMethod.None;

    public bool IsHttp => _line.IsHttp;

    /// <summary>None in a reply, whose method is in its CSeq.</summary>
    public SipMethod Method => _line.Method;

    public Extent MethodName => _line.MethodName;

    public Extent RequestUri => _line.RequestUri;

    public Extent Version => _line.Version;

    /// <summary>The three digits of the status code.</summary>
    public Extent StatusText => _line.StatusText;

    public Extent Reason => _line.Reason;

    /// <summary>Without its line end.</summary>
    public Extent FirstLine => _line.Whole;

    /// <summary>0 in a request.</summary>
    public int StatusCode => _line.StatusCode;

    public ReadOnlySpan<Header> Headers => _headers.AsSpan(0, _headerCount);

    /// <summary>The offset of the first header.</summary>
    public int HeadersStart { get; private set; }

    /// <summary>The offset of the empty line.</summary>
    public int HeadersEnd { get; private set; }

    /// <summary>All that follows the empty line, whatever Content-Length says.</summary>
    public Extent Body { get; private set; }

    public Extent CallId => ValueOf(HeaderKind.CallId);

    public ref readonly Via TopVia => ref _topVia;

    /// <summary>Absent if there is no tag or From is malformed.</summary>
    public Extent FromTag => HasFrom() ? _from.Tag : default;

    /// <summary>Absent if there is no tag or To is malformed.</summary>
    public Extent ToTag => HasTo() ? _to.Tag : default;

    public ReadOnlySpan<byte> this[Extent extent] => extent.Of(Bytes);

    /// <summary>
    /// Copies and indexes a message, less any line ends before it. A missing empty line is added. After a failure
    /// the instance is empty.
    /// </summary>
    public ParseError Load(ReadOnlySpan<byte> datagram, bool acceptsHttp = false)
    {
        Clear();
        ParseError error = Index(StartLine.SkipPadding(datagram), acceptsHttp);
        if (error != ParseError.None)
        {
            Clear();
        }

        return error;
    }

    /// <summary>Becomes a copy of another message without scanning it again.</summary>
    public void CopyFrom(Message other)
    {
        Store(other.Bytes);
        if (_headers.Length < other._headerCount)
        {
            _headers = new Header[other._headers.Length];
        }

        other.Headers.CopyTo(_headers);
        other._first.AsSpan().CopyTo(_first);
        _headerCount = other._headerCount;
        _line = other._line;
        _topVia = other._topVia;
        _tried = Parts.None;
        _valid = Parts.None;
        Fault = other.Fault;
        HeadersStart = other.HeadersStart;
        HeadersEnd = other.HeadersEnd;
        Body = other.Body;
    }

    /// <summary>The index in <see cref="Headers"/> of the first header of a kind, or -1.</summary>
    public int IndexOf(HeaderKind kind) => _first[(int)kind] - 1;

    /// <summary>The index of the first header of a kind past index <paramref name="after"/>, or -1.</summary>
    public int IndexOf(HeaderKind kind, int after)
    {
        int first = IndexOf(kind);
        if (first < 0 || first > after)
        {
            return first;
        }

        ReadOnlySpan<Header> headers = Headers;
        for (int i = after + 1; i < headers.Length; i++)
        {
            if (headers[i].Kind == kind)
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Finds a header by a name only known at run time; else see <see cref="HeaderMatcher"/>.</summary>
    public int IndexOf(ReadOnlySpan<byte> name, int after = -1)
    {
        name = HeaderName.Bare(name);
        return IndexOf(HeaderName.ClassifyBare(name), name, after);
    }

    /// <summary>Finds a header by its kind, or by its bare name if the kind is Other.</summary>
    public int IndexOf(HeaderKind kind, ReadOnlySpan<byte> name, int after)
    {
        int index = name.IsEmpty && kind == HeaderKind.Other ? -1 : IndexOf(kind, after);
        while (kind == HeaderKind.Other && index >= 0 && !AsciiText.EqualsIgnoreCase(this[_headers[index].Name], name))
        {
            index = IndexOf(kind, index);
        }

        return index;
    }

    /// <summary>The value of the first header of a kind. Absent if there is none.</summary>
    public Extent ValueOf(HeaderKind kind)
    {
        int index = IndexOf(kind);
        return index < 0 ? default : _headers[index].Value;
    }

    /// <summary>The comma-separated values of all the headers of a kind.</summary>
    public HeaderValues Values(HeaderKind kind) => new(this, kind, default);

    /// <summary>The comma-separated values of all the headers of a name.</summary>
    public HeaderValues Values(HeaderMatcher name) => new(this, name.Kind, name.Name);

    /// <summary>The Via below the top one, in the same header or the next.</summary>
    public bool TryGetSecondVia(out Via via)
    {
        bool valid = IsTried(Parts.SecondVia) ? IsValid(Parts.SecondVia) : Note(Parts.SecondVia, ParseSecondVia());
        via = valid ? _secondVia : default;
        return valid;
    }

    public bool TryGetFrom(out NameAddress from)
    {
        bool valid = HasFrom();
        from = _from;
        return valid;
    }

    public bool TryGetTo(out NameAddress to)
    {
        bool valid = HasTo();
        to = _to;
        return valid;
    }

    public bool TryGetCSeq(out CSeq cseq)
    {
        bool valid = IsTried(Parts.CSeq)
            ? IsValid(Parts.CSeq)
            : Note(Parts.CSeq, CSeq.TryParse(Bytes, ValueOf(HeaderKind.CSeq), out _cseq));
        cseq = _cseq;
        return valid;
    }

    /// <summary>False if the header is missing or is not a number that fits.</summary>
    public bool TryGetMaxForwards(out int hops) =>
        TryGetNumber(Parts.MaxForwards, HeaderKind.MaxForwards, ref _maxForwards, out hops);

    /// <summary>Overwrites a valid Max-Forwards with a number that is no higher, and pads it with spaces.</summary>
    public void LowerMaxForwards(int hops)
    {
        ref Header header = ref _headers[IndexOf(HeaderKind.MaxForwards)];
        Span<byte> digits = Buffer.AsSpan(header.Value.Start, header.Value.Length);
        hops.TryFormat(digits, out int length, default, CultureInfo.InvariantCulture);
        digits[length..].Fill((byte)' ');
        header = header with { Value = new Extent(header.Value.Start, length) };
        _maxForwards = hops;
    }

    /// <summary>Overwrites a reply's status code with another of three digits.</summary>
    public void ChangeStatusCode(int code)
    {
        Span<byte> digits = Buffer.AsSpan(StatusText.Start, StatusText.Length);
        code.TryFormat(digits, out _, default, CultureInfo.InvariantCulture);
        StartLine.Parse(Bytes, out _line);
    }

    /// <summary>False if the header is missing or is not a number that fits.</summary>
    public bool TryGetContentLength(out int length) =>
        TryGetNumber(Parts.ContentLength, HeaderKind.ContentLength, ref _contentLength, out length);

    private static bool IsSingle(HeaderKind kind) =>
        kind is HeaderKind.From or HeaderKind.To or HeaderKind.CallId or HeaderKind.CSeq or HeaderKind.ContentLength;

    private void Clear()
    {
        Array.Clear(_first);
        _headerCount = 0;
        _line = default;
        _topVia = default;
        _tried = Parts.None;
        _valid = Parts.None;
        Length = 0;
        Fault = ParseError.None;
        HeadersStart = 0;
        HeadersEnd = 0;
        Body = default;
    }

    private void Store(ReadOnlySpan<byte> bytes)
    {
        if (Buffer.Length < bytes.Length + RepairLength)
        {
            uint rounded = BitOperations.RoundUpToPowerOf2((uint)(bytes.Length + RepairLength));
            Buffer = new byte[Math.Min(rounded, MaxLength + (2 * RepairLength))];
        }

        bytes.CopyTo(Buffer);
        Length = bytes.Length;
    }

    private ParseError Index(ReadOnlySpan<byte> bytes, bool acceptsHttp)
    {
        if (bytes.IsEmpty || bytes.Length > MaxLength)
        {
            return bytes.IsEmpty ? ParseError.Empty : ParseError.TooLarge;
        }

        ParseError error = StartLine.Parse(bytes, out _line, acceptsHttp);
        if (error != ParseError.None)
        {
            return error;
        }

        Store(bytes);
        HeadersStart = FirstLine.End + (Buffer[FirstLine.End] == '\r' ? 2 : 1);
        if (IsRequest && Version.End != FirstLine.End)
        {
            Fault = ParseError.SpaceAfterVersion;
        }

        error = IndexHeaders();
        if (error != ParseError.None)
        {
            return error;
        }

        if (IndexOf(HeaderKind.Via) < 0)
        {
            return ParseError.NoVia;
        }

        return Via.TryParse(Bytes, ValueOf(HeaderKind.Via), out _topVia) ? ParseError.None : ParseError.BadVia;
    }

    private ParseError IndexHeaders()
    {
        var scanner = new HeaderScanner(Buffer, Length, HeadersStart);
        while (scanner.TryRead(out Header header))
        {
            if (_headerCount == MaxHeaders)
            {
                return ParseError.TooManyHeaders;
            }

            Add(header);
        }

        if (scanner.BodyStart < 0)
        {
            return AddEmptyLine();
        }

        HeadersEnd = scanner.Position;
        Body = Extent.Between(scanner.BodyStart, Length);
        return ParseError.None;
    }

    private void Add(in Header header)
    {
        if (_headerCount == _headers.Length)
        {
            Array.Resize(ref _headers, _headerCount * 2);
        }

        _headers[_headerCount++] = header;
        ref ushort first = ref _first[(int)header.Kind];
        if (first == 0)
        {
            first = (ushort)_headerCount;
        }
        else if (IsSingle(header.Kind))
        {
            NoteFault(ParseError.RepeatedHeader);
        }

        if (header.Name.IsEmpty)
        {
            NoteFault(ParseError.BadHeader);
        }
    }

    // With the head always complete, no edit and no builder has to think of a line without an end.
    private ParseError AddEmptyLine()
    {
        ReadOnlySpan<byte> missing = Bytes switch
        {
            [.., (byte)'\n'] => "\r\n"u8,
            [.., (byte)'\n', (byte)'\r'] => "\n"u8,
            _ => "\r\n\r\n"u8,
        };
        missing.CopyTo(Buffer.AsSpan(Length));
        Length += missing.Length;
        Array.Clear(_first);
        _headerCount = 0;
        Fault = ParseError.NoEmptyLine;
        return Length > MaxLength ? ParseError.TooLarge : IndexHeaders();
    }

    private void NoteFault(ParseError fault) => Fault = Fault == ParseError.None ? fault : Fault;

    private bool IsTried(Parts part) => (_tried & part) != 0;

    private bool IsValid(Parts part) => (_valid & part) != 0;

    private bool Note(Parts part, bool valid)
    {
        _tried |= part;
        _valid |= valid ? part : Parts.None;
        return valid;
    }

    private bool HasFrom() => HasAddress(Parts.From, HeaderKind.From, ref _from);

    private bool HasTo() => HasAddress(Parts.To, HeaderKind.To, ref _to);

    private bool HasAddress(Parts part, HeaderKind kind, ref NameAddress cache) =>
        IsTried(part) ? IsValid(part) : Note(part, NameAddress.TryParse(Bytes, ValueOf(kind), out cache));

    private bool TryGetNumber(Parts part, HeaderKind kind, ref int cache, out int number)
    {
        bool valid = IsTried(part)
            ? IsValid(part)
            : Note(part, AsciiText.TryParseNumber(this[ValueOf(kind)], out cache));
        number = cache;
        return valid;
    }

    private bool ParseSecondVia()
    {
        if (_topVia.Next.IsPresent)
        {
            return Via.TryParse(Bytes, _topVia.Next, out _secondVia);
        }

        int index = IndexOf(HeaderKind.Via, IndexOf(HeaderKind.Via));
        return index >= 0 && Via.TryParse(Bytes, _headers[index].Value, out _secondVia);
    }
}
