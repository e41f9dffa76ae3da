using System.Text;

namespace Tandem.Modules.SipTrace;

/// <summary>
/// The <c>X-Siptrace</c> headers, with which a plain copy tells a second server where it was captured.
/// </summary>
internal static class TraceHeaders
{
    private const long LastSecond = uint.MaxValue;

    private static ReadOnlySpan<byte> Prefix => "X-Siptrace-"u8;

    public static void Write(Message message, in Capture capture, MessageWriter writer)
    {
        string method = message.TryGetCSeq(out CSeq cseq) ? Encoding.UTF8.GetString(message[cseq.MethodName]) : "";
        string lines = $"X-Siptrace-Fromip: {capture.From}\r\nX-Siptrace-Toip: {capture.To}\r\n"
            + $"X-Siptrace-Time: {capture.Seconds} {capture.Microseconds}\r\nX-Siptrace-Method: {method}\r\n"
            + $"X-Siptrace-Dir: {capture.DirectionName}\r\n";
        writer.Clear();
        writer.Write(message.Bytes[..message.HeadersEnd]);
        writer.Write(Text.From(lines).Span);
        writer.Write(message.Bytes[message.HeadersEnd..]);
    }

    /// <summary>Null unless the message has them all. <paramref name="original"/> is the message without them.</summary>
    public static Capture? Read(Message message, out byte[] original)
    {
        var rest = new MessageWriter();
        rest.Write(message.Bytes[..message.HeadersStart]);
        foreach (Header header in message.Headers)
        {
            rest.Write(AsciiText.StartsWithIgnoreCase(message[header.Name], Prefix) ? default : message[header.Line]);
        }

        rest.Write(message.Bytes[message.HeadersEnd..]);
        original = rest.Written.ToArray();
        if (Terminal.Parse(ValueOf(message, "Fromip"u8)) is not { } from
            || Terminal.Parse(ValueOf(message, "Toip"u8)) is not { } to
            || ValueOf(message, "Dir"u8).ToString() is not (("in" or "out") and var direction)
            || ValueOf(message, "Time"u8).ToString().Split(' ') is not [var whole, var part]
            || !AsciiText.TryParseNumber(Text.From(whole).Span, out long seconds)
            || !AsciiText.TryParseNumber(Text.From(part).Span, out int microseconds)
            || seconds > LastSecond)
        {
            return null;
        }

        DateTimeOffset time = DateTimeOffset.FromUnixTimeSeconds(seconds) + TimeSpan.FromMicroseconds(microseconds);
        return new Capture(from, to, direction == "in" ? Direction.In : Direction.Out, time);
    }

    private static Text ValueOf(Message message, ReadOnlySpan<byte> name) =>
        message.IndexOf([.. Prefix, .. name]) is >= 0 and var index
            ? new Text(message[message.Headers[index].Value].ToArray(), Origin.Message)
            : Text.Empty;
}
