using System.Text;
using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Replay;

/// <summary>What a request shares with its replies, its branches, its CANCEL and its ACK.</summary>
internal readonly record struct ExchangeKey(string CallId, long Number, string Method)
{
    public static ExchangeKey Of(ReadOnlySpan<byte> callId, ReadOnlySpan<byte> cseq)
    {
        string method = MethodOf(cseq);
        _ = AsciiText.TryParseNumber(cseq[..AsciiText.SkipDigits(cseq, 0)], out long number);
        return new(Encoding.Latin1.GetString(callId), number, method is "ACK" or "CANCEL" ? "INVITE" : method);
    }

    public static ExchangeKey Of(Message message) =>
        Of(message[message.CallId], message[message.ValueOf(HeaderKind.CSeq)]);

    public static string MethodOf(ReadOnlySpan<byte> cseq) =>
        Encoding.Latin1.GetString(cseq[AsciiText.SkipDigits(cseq, 0)..].Trim(" \t\r\n"u8));
}

/// <summary>
/// A SIP message on its way, captured or replayed. It is read leniently, since a server's answer to a broken message
/// is compared too. In its texts, a character stands for a byte.
/// </summary>
internal sealed class WireMessage
{
    private const int MaxMethod = 32;

    public WireMessage(WireEvent traffic)
    {
        Traffic = traffic;
        ReadOnlySpan<byte> bytes = StartLine.SkipPadding(traffic.Bytes.Span);
        string[] first = Encoding.Latin1.GetString(FirstLineOf(bytes)).Split(' ', 3);
        IsRequest = !StartLine.IsStatusLine(bytes);
        Uri = IsRequest ? first.ElementAtOrDefault(1) ?? "" : "";
        Code = !IsRequest && int.TryParse(first.ElementAtOrDefault(1), out int code) ? code : 0;

        ReadOnlySpan<byte> callId = default;
        ReadOnlySpan<byte> cseq = default;
        var scanner = HeaderScanner.AfterFirstLine(bytes);
        while (scanner.TryRead(out Header header))
        {
            ReadOnlySpan<byte> value = header.Value.Of(bytes);
            callId = header.Kind == HeaderKind.CallId && callId.IsEmpty ? value : callId;
            cseq = header.Kind == HeaderKind.CSeq && cseq.IsEmpty ? value : cseq;
            if (header.Kind == HeaderKind.Via)
            {
                ReadVias(value);
            }
            else if (header.Kind == HeaderKind.To && NameAddress.TryParse(value, out NameAddress to))
            {
                ToTag = Encoding.Latin1.GetString(to.Tag.Of(value));
            }
        }

        Key = ExchangeKey.Of(callId, cseq);
        string method = IsRequest ? first[0] : ExchangeKey.MethodOf(cseq);
        Method = method[..Math.Min(method.Length, MaxMethod)];
    }

    public WireEvent Traffic { get; }

    public DateTimeOffset Time => Traffic.Time;

    public Endpoint Destination => Traffic.Destination;

    public string Text => Encoding.Latin1.GetString(Traffic.Bytes.Span);

    public ExchangeKey Key { get; }

    public bool IsRequest { get; }

    /// <summary>For a reply, that of its CSeq.</summary>
    public string Method { get; }

    /// <summary>Empty for a reply.</summary>
    public string Uri { get; }

    /// <summary>0 for a request.</summary>
    public int Code { get; }

    public string ToTag { get; } = "";

    /// <summary>One for each Via, from the top.</summary>
    public List<string> Branches { get; } = new(2);

    public string Branch => Branches is [var top, ..] ? top : "";

    /// <summary>Such as <c>INVITE</c> or <c>180 to INVITE</c>.</summary>
    public string Name => NameOf(Code, Method);

    /// <summary>Whether it is a request that opens a transaction.</summary>
    public bool Opens => IsRequest && Method is not ("ACK" or "CANCEL");

    /// <summary>Whether it is an ACK or a CANCEL that its sender made itself (RFC 3261 16.10, 17.1.1.3).</summary>
    public bool IsHopByHop => IsRequest && !Opens && Branches.Count == 1;

    public static string NameOf(int code, string method) => code == 0 ? method : $"{code} to {method}";

    /// <summary>Whether the first line names the protocol, at its start or after a URI.</summary>
    public static bool LooksLikeSip(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> line = FirstLineOf(StartLine.SkipPadding(bytes));
        return line is [>= (byte)'!' and <= (byte)'z', ..] && (StartLine.IsStatusLine(line) || line.IndexOf(" SIP/"u8) > 0);
    }

    /// <summary>The values of a header, as they are written.</summary>
    public List<string> ValuesOf(HeaderKind kind)
    {
        List<string> values = [];
        ReadOnlySpan<byte> bytes = StartLine.SkipPadding(Traffic.Bytes.Span);
        var scanner = HeaderScanner.AfterFirstLine(bytes);
        while (scanner.TryRead(out Header header))
        {
            if (header.Kind == kind)
            {
                values.Add(Encoding.Latin1.GetString(header.Value.Of(bytes)));
            }
        }

        return values;
    }

    private static ReadOnlySpan<byte> FirstLineOf(ReadOnlySpan<byte> bytes) =>
        bytes.IndexOfAny("\r\n"u8) is >= 0 and var end ? bytes[..end] : bytes;

    private void ReadVias(ReadOnlySpan<byte> value)
    {
        for (Extent rest = Extent.All(value); rest.IsPresent && Via.TryParse(value, rest, out Via via); rest = via.Next)
        {
            Branches.Add(Encoding.Latin1.GetString(via.Branch.Of(value)));
        }
    }
}
