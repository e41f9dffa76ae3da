using System.Runtime.InteropServices;
using Tandem.Sip;

namespace Tandem.Scenarios.Messages;

/// <summary>
/// A copy of one message with the places of its headers, to be loaded again and again. Nothing is refused: a
/// scenario may well send or expect what a proxy would not take.
/// </summary>
internal sealed class IndexedMessage
{
    private readonly MessageWriter _bytes = new();
    private readonly List<Header> _headers = [];
    private Extent _startLine;
    private Extent _label;
    private Extent _cseqMethod;
    private int _bodyStart;

    public ReadOnlySpan<byte> Bytes => _bytes.Written;

    /// <summary>Without its line end.</summary>
    public ReadOnlySpan<byte> StartLine => _startLine.Of(Bytes);

    public ReadOnlySpan<Header> Headers => CollectionsMarshal.AsSpan(_headers);

    public ReadOnlySpan<byte> Body => Bytes[_bodyStart..];

    /// <summary>0 for a request.</summary>
    public int Code { get; private set; }

    public bool IsRequest => Code == 0;

    /// <summary>What a <c>recv</c> names: a request's method, or a response's code.</summary>
    public ReadOnlySpan<byte> Label => _label.Of(Bytes);

    /// <summary>A request's own method, or the one in a response's CSeq.</summary>
    public ReadOnlySpan<byte> Method => IsRequest ? Label : _cseqMethod.Of(Bytes);

    public long CSeqNumber { get; private set; }

    public ReadOnlySpan<byte> TopBranch =>
        Via.TryParse(ValueOf(HeaderKind.Via), out Via via) ? via.Branch.Of(ValueOf(HeaderKind.Via)) : default;

    /// <summary>The status code, or 0 for any other text.</summary>
    public static int CodeOf(ReadOnlySpan<byte> message)
    {
        if (!message.StartsWith("SIP/2.0"u8))
        {
            return 0;
        }

        int start = AsciiText.SkipSpace(message, "SIP/2.0"u8.Length);
        return AsciiText.TryParseNumber(message[start..AsciiText.SkipDigits(message, start)], out int code) ? code : 0;
    }

    public static ReadOnlySpan<byte> FirstWord(ReadOnlySpan<byte> text) =>
        text.IndexOfAny(" \r\n"u8) is >= 0 and int end ? text[..end] : text;

    /// <summary>What a ladder shows of a message: its method, or its code and reason.</summary>
    public static ReadOnlySpan<byte> LabelOf(ReadOnlySpan<byte> message) => message.StartsWith("SIP/2.0 "u8)
        ? AsciiText.Trim(message["SIP/2.0 "u8.Length..AsciiText.SkipTo(message, 0, (byte)'\n')])
        : FirstWord(message);

    /// <param name="hasStartLine">False for a twin's command.</param>
    public void Load(ReadOnlySpan<byte> message, bool hasStartLine = true)
    {
        _bytes.Clear();
        _bytes.Write(message);
        _headers.Clear();
        HeaderScanner scanner = hasStartLine ? HeaderScanner.AfterFirstLine(message) : new HeaderScanner(message, 0);
        _startLine = new Extent(0, message[..scanner.Position].TrimEnd("\r\n"u8).Length);
        Extent cseq = default;
        while (scanner.TryRead(out Header header))
        {
            _headers.Add(header);
            cseq = header.Kind == HeaderKind.CSeq && !cseq.IsPresent ? header.Value : cseq;
        }

        _bodyStart = scanner.BodyStart < 0 ? message.Length : scanner.BodyStart;
        Code = CodeOf(StartLine);
        int labelStart = IsRequest ? 0 : AsciiText.SkipSpace(StartLine, "SIP/2.0"u8.Length);
        _label = new Extent(labelStart, FirstWord(StartLine[labelStart..]).Length);
        int digitsEnd = AsciiText.SkipDigits(message[..cseq.End], cseq.Start);
        CSeqNumber = AsciiText.TryParseNumber(message[cseq.Start..digitsEnd], out long number) ? number : 0;
        _cseqMethod = AsciiText.Trim(message, Extent.Between(digitsEnd, cseq.End));
    }

    /// <summary>Of the first such header; empty if there is none.</summary>
    public ReadOnlySpan<byte> ValueOf(HeaderKind kind)
    {
        foreach (ref readonly Header header in Headers)
        {
            if (header.Kind == kind)
            {
                return header.Value.Of(Bytes);
            }
        }

        return default;
    }

    public bool IsRequestFor(ReadOnlySpan<byte> method) => IsRequest && Method.SequenceEqual(method);
}
